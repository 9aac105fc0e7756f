"""All that the box does over Wi-Fi."""

from eewbox.borrowing import borrow
from eewbox.defaults import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from eewbox.box import Box
    from eewbox.net.ntp import Ntp
    from eewbox.net.standalone import WolfxLink
    from eewbox.net.wifi import Wifi

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_RENEW_MS = const(3_600_000)  # the time, from NTP
_RELOAD_MS = const(15_000)  # if there was no room for its code


class Network:
    """Give `links` to the Box, and call `step` each turn."""

    def __init__(self, settings: Settings) -> None:
        self.links: list[Any]  # each a box.Link that also has `up`
        self._wifi: Wifi | None
        self._wolfx: WolfxLink | None
        self._wifi, self.links, self._wolfx = borrow("eewbox.net.links").make(settings)
        self._ntp_server, self._ntp_due_ms, self._had_time = settings.ntp_server, 0, False
        self._ntp: Ntp | None = None  # only while it asks
        self._told = ""
        self._keyed = bool(settings.servers and settings.key)

    def step(self, box: "Box", now_ms: int) -> None:
        if not self._wifi:
            return
        useful, gateway = not self.links, False
        for link in self.links:
            useful = useful or link.up
            gateway = gateway or (link is not self._wolfx and link.up and not link.trouble)
        self._wifi.step(now_ms, useful)
        if self._wifi.trouble != self._told:  # which no fault shows while another link works
            self._told = self._wifi.trouble
            failure = {"record": "failure", "part": "wifi", "cause": self._told}
            for observer in box.observers:
                observer(failure if self._told else {"record": "recovery", "part": "wifi"})
        if self._ntp_server and not self._ntp and now_ms >= self._ntp_due_ms:
            self._ntp_due_ms = now_ms + _RELOAD_MS
            self._ntp = borrow("eewbox.net.ntp").Ntp(self._ntp_server, self._had_time)
        time_ms = self._ntp.step(self._wifi.dns, now_ms) if self._ntp and self._wifi.up else None
        if time_ms is not None:
            self._ntp, self._ntp_due_ms, self._had_time = None, now_ms + _RENEW_MS, True
            # Anyone on the way can forge NTP, and a trusted clock that is ahead makes every report look old.
            # So with a keyed gateway NTP's time is only shown, and checks Wolfx's.
            box.clock.set(time_ms, now_ms, not self._keyed, "ntp")
            if self._keyed and self._wolfx:
                box.clock.vote(time_ms, now_ms, "ntp")
        if self._wolfx:
            self._wolfx.step(box.view, box.clock, gateway and box.view.forecasts, now_ms)


def start(settings: Settings) -> Network:
    """It returns at once: the radio starts with the first step."""
    return Network(settings)
