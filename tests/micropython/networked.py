"""A Box and its real network, on a clock that moves only when told. See ../support/networked.py."""

import json
import sys


class Radio:
    """Stands in for both `network` and its WLAN."""

    STA_IF, PM_NONE = 0, 16
    in_range, asked, joins, pm = True, False, 0, None

    def WLAN(self, interface):
        return self

    def country(self, code):
        pass

    def active(self, on):
        pass

    def config(self, pm):
        self.pm = pm

    def connect(self, ssid, password):
        self.asked, self.joins, self.pm = self.in_range, self.joins + 1, None

    def disconnect(self):
        self.asked = False

    def isconnected(self):
        self.asked = self.asked and self.in_range  # like a Pico W, it does not join again by itself
        return self.asked

    def status(self):
        return 1  # still joining

    def ifconfig(self):
        return "127.0.0.1", "255.0.0.0", "127.0.0.1", "127.0.0.1"


class Machine:
    """Stands in for both `machine` and its RTC. TLS here reads the desktop's clock."""

    date = None

    def RTC(self):
        return self

    def datetime(self, date):
        self.date = date


class Pins:
    def pressed(self, *_):
        return False

    buzz = lamps = relay = show = pressed


radio = sys.modules["network"] = Radio()
machine = sys.modules["machine"] = Machine()


def main():
    from eewbox import settings
    from eewbox.box import Box
    from eewbox.net import dns, network

    values, dns.PORT = json.loads(sys.stdin.readline())
    dns.MULTICAST = ("127.0.0.1", dns.PORT)
    checked = settings.from_values(values)
    assert not checked.mistakes, checked.mistakes
    net = network.start(checked)
    box = Box(checked, Pins(), net.links)
    records = []
    box.observers.append(records.append)
    while line := sys.stdin.readline():
        now_ms, code = json.loads(line)
        exec(code, {"radio": radio, "box": box})
        box.step(now_ms)
        net.step(box, now_ms)
        seen = {
            "faults": dict(box.view.faults),
            "troubles": [link.trouble for link in net.links],
            "trusted": box.clock.trusted_ms(now_ms) is not None,
            "damaged": box.damaged,
            "records": [record for record in records if record["record"] in ("telegram", "failure")],
            "joins": radio.joins,
            "pm": radio.pm,
            "rtc": machine.date,
        }
        seen.update(box.state())
        records.clear()
        print(json.dumps(seen))


main()
