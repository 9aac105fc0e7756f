"""Stands in for a board's `network`. Sockets are the desktop's own.

It follows MicroPython's extmod/network_cyw43.c for a Pico, and ports/esp32/network_wlan.c for an ESP32.
"""

import sys

import wires

STA_IF, AP_IF = 0, 1

_ESP32 = wires.given["platform"] == "esp32"
_IDLE, _CONNECTING, _GOT_IP, _NOT_FOUND = (1000, 1001, 1010, 201) if _ESP32 else (0, 1, 3, -2)
_FAILED, _BAD_AUTH, _HANDSHAKE_TIMEOUT = -1, -3, 15
_RADIO_BYTES, _PACKET_BYTES = 50_000, 12_000
_country = ["XX"]


def country(code):
    _country[0] = code


class WLAN:
    PM_NONE = 0x10
    if not _ESP32 and wires.given["version"] >= [1, 25]:
        SEC_WPA2_WPA3 = 0x01400004
    _made = _active = _asked = _gives_up = False
    _security = _country = None

    def __init__(self, interface):
        if wires.given["wifi"] == "broken":
            raise OSError("the radio does not answer")
        if _ESP32 and not WLAN._made and not sys.modules["esp32"].take(_RADIO_BYTES):
            raise OSError("WiFi Out of Memory")
        WLAN._made = True

    def active(self, on):
        WLAN._active, WLAN._asked, WLAN._country = on, WLAN._asked and on, WLAN._country or _country[0]

    def config(self, **values):
        if _ESP32 and "reconnects" in values:
            WLAN._gives_up = values.pop("reconnects") >= 0
        if values:
            wires.tell("wifi_config", values)

    def connect(self, ssid, key, **options):
        WLAN._security = None if _ESP32 else options.pop("security", None)
        if options:
            raise TypeError("extra keyword arguments given")
        WLAN._asked = WLAN._active
        wires.tell("wifi_connect", ssid, key)

    def disconnect(self):
        WLAN._asked = False

    def status(self):
        wifi = wires.given["wifi"]
        if not WLAN._asked:
            return _IDLE
        if wifi == "down" or (wifi == "channel_13" and not _ESP32 and WLAN._country != "JP"):
            return _NOT_FOUND
        if not _ESP32 and (wifi == "wpa3") != bool(WLAN._security):
            return _FAILED
        if wifi == "wrong_password":
            return (_HANDSHAKE_TIMEOUT if WLAN._gives_up else _CONNECTING) if _ESP32 else _BAD_AUTH
        if wifi == "no_dhcp" or (_ESP32 and not self._has_room_for_packets()):
            return _CONNECTING
        return _GOT_IP

    def _has_room_for_packets(self):
        esp32 = sys.modules["esp32"]
        esp32.take(0)
        return sum(free for _, free, _, _ in esp32.idf_heap_info(esp32.HEAP_DATA)) >= _PACKET_BYTES

    def isconnected(self):
        return self.status() == _GOT_IP

    def ifconfig(self):
        return "127.0.0.1", "255.0.0.0", "127.0.0.1", wires.given["dns"]
