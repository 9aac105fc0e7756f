"""Joins the Wi-Fi network, joins it again for ever, and says why it cannot."""

import sys

import network

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_CHECK_MS = const(200)
_JOIN_MS = const(25_000)  # for one attempt
_EXPLAINED_MS = const(50_000)  # a reason outlasts the next attempt, which may be with the other security
_USELESS_MS = const(300_000)  # a radio may say that it is joined and pass nothing
_RECONNECTS = const(3)  # within one attempt. Until it has given up, an ESP32 hides a failed handshake
_KNOWN_GOOD_TRIES = const(8)  # of the security that has worked, before the other is tried

# Values of status(). A Pico's are negative, and an ESP32's are ESP-IDF's reasons for a disconnection.
_NOT_FOUND = (-2, 201, 212)
_WRONG_PASSWORD = (-3, 15, 202, 204, 210, 211)  # the last two: one end has a password, and the other none


class Wifi:
    def __init__(self, ssid: str, password: str) -> None:
        self.up = False
        self.trouble = ""  # as the screen shows it; empty while it is up, or has only begun to try
        self.dns = ""  # the server's address
        self._ssid, self._password = ssid, password
        self._wlan: network.WLAN | None = None
        self._check_ms = self._join_ms = self._useful_ms = 0
        self._explained_ms = _EXPLAINED_MS
        self._wpa3, self._tries_left = False, 1

    def step(self, now_ms: int, useful: bool) -> None:
        """`useful` is False while no server can be reached. What the radio raises is raised on, for the log."""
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
                self.up, self._join_ms, self._tries_left = True, 0, _KNOWN_GOOD_TRIES
                self._explain("", now_ms)
                return
            status = self._wlan.status() if self._wlan else None
            if status in _NOT_FOUND:
                self._explain("wifi not found", now_ms)
            elif status in _WRONG_PASSWORD:
                self._explain("wifi password", now_ms)
            elif now_ms >= self._explained_ms:
                self.trouble = "wifi"
            if now_ms >= self._join_ms:
                self._join_ms = now_ms + _JOIN_MS
                self._join()
        except Exception as error:
            # An ESP32 raises "WiFi Out of Memory", or in older versions only that error's number.
            starved = "Memory" in repr(error) or "0x0101" in repr(error)
            self._explain("wifi memory" if starved else "wifi radio", now_ms)
            raise

    def _explain(self, trouble: str, now_ms: int) -> None:
        self.trouble, self._explained_ms = trouble, now_ms + _EXPLAINED_MS

    def _join(self) -> None:
        if self._wlan:
            try:
                self._wlan.disconnect()  # the ESP32 refuses to connect while it is still trying
            except OSError:
                pass  # it had not started, and what follows raises the reason
        else:
            network.country("JP")  # a Pico needs this for channels 12 and 13. An ESP32 always listens on them
            self._wlan = network.WLAN(network.STA_IF)
        self._wlan.active(True)
        security: dict[str, Any] = {}
        if sys.platform == "esp32":
            self._wlan.config(reconnects=_RECONNECTS)
        elif self._password and hasattr(self._wlan, "SEC_WPA2_WPA3"):  # from MicroPython 1.25
            # A Pico must be told which to use, so it tries each in turn.
            if not self._tries_left:
                self._wpa3, self._tries_left = not self._wpa3, 1
            self._tries_left -= 1
            if self._wpa3:
                security["security"] = self._wlan.SEC_WPA2_WPA3
        self._wlan.connect(self._ssid, self._password, **security)
