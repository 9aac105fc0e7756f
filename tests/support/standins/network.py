"""Stands in for a board's `network`. Sockets are the desktop's own."""

import wires

STA_IF, AP_IF = 0, 1
STAT_IDLE, STAT_CONNECTING, STAT_GOT_IP = 0, 1, 3
STAT_CONNECT_FAIL, STAT_NO_AP_FOUND, STAT_WRONG_PASSWORD = -1, -2, -3

_STATUS = {"up": STAT_GOT_IP, "down": STAT_NO_AP_FOUND, "wrong_password": STAT_WRONG_PASSWORD}


def country(code=None):
    wires.tell("wifi_country", code)


def hostname(name=None):
    pass


def ipconfig(name):
    return {"dns": wires.given["dns"]}[name]


class WLAN:
    IF_STA, IF_AP = STA_IF, AP_IF
    PM_NONE = 0x10
    _active = _asked = False

    def __init__(self, interface=STA_IF):
        if wires.given["wifi"] == "broken":
            raise OSError("the radio does not answer")

    def active(self, on=None):
        if on is not None:
            WLAN._active, WLAN._asked = bool(on), WLAN._asked and bool(on)
        return WLAN._active

    def config(self, **values):
        wires.tell("wifi_config", values)

    def connect(self, ssid, key=None):
        WLAN._asked = WLAN._active
        wires.tell("wifi_connect", ssid, key)

    def disconnect(self):
        WLAN._asked = False

    def status(self):
        return _STATUS[wires.given["wifi"]] if WLAN._asked else STAT_IDLE

    def isconnected(self):
        return self.status() == STAT_GOT_IP

    def ifconfig(self):
        return "127.0.0.1", "255.0.0.0", "127.0.0.1", wires.given["dns"]
