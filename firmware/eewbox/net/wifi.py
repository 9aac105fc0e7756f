"""Joins the Wi-Fi network, and joins it again for ever."""

import network

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_CHECK_MS = const(200)
_JOIN_MS = const(25_000)  # for one attempt
_USELESS_MS = const(300_000)  # a radio may say that it is joined and pass nothing


class Wifi:
    def __init__(self, ssid: str, password: str) -> None:
        self.up = False
        self.dns = ""  # the server's address
        self._ssid, self._password = ssid, password
        self._wlan: network.WLAN | None = None
        self._check_ms = self._join_ms = self._useful_ms = 0

    def step(self, now_ms: int, useful: bool) -> None:
        """`useful` is False while no server can be reached."""
        if now_ms < self._check_ms:
            return
        self._check_ms = now_ms + _CHECK_MS
        was_up, self.up = self.up, False
        if useful or not was_up:
            self._useful_ms = now_ms
        try:
            if self._wlan and self._wlan.isconnected() and now_ms < self._useful_ms + _USELESS_MS:
                if not was_up:
                    self._wlan.config(pm=self._wlan.PM_NONE)  # power saving holds packets back
                _, _, _, self.dns = self._wlan.ifconfig()
                self.up, self._join_ms = True, 0
            elif now_ms >= self._join_ms:
                self._join_ms = now_ms + _JOIN_MS
                self._join()
        except (OSError, RuntimeError):  # the ESP32 raises both
            pass

    def _join(self) -> None:
        if self._wlan:
            try:
                self._wlan.disconnect()  # the ESP32 refuses to connect while it is still trying
            except OSError:
                pass
        else:
            network.country("JP")  # the default may leave out channels 12 and 13
            self._wlan = network.WLAN(network.STA_IF)
        self._wlan.active(True)
        self._wlan.connect(self._ssid, self._password)
