"""The whole application on pins that only remember, for the cases of the alert rules."""

from cases.writing import heartbeat, same
from eewbox import settings
from eewbox.box import Box


class Wire:
    silence_ms = 35_000
    trouble = ""

    def __init__(self, name):
        self.name, self.data = name, b""

    def read(self, now_ms):
        data, self.data = self.data, b""
        return data


class Bench:
    """`beat` is the flags of the heartbeats on the first wire, or None for none; `ahead` is their error."""

    def __init__(self, beat="TV1 HF1 HW1 HT1", ahead=0, **values):
        self.beat, self.ahead = beat, ahead
        self.hz, self.volume, self.lit, self.closed, self.down = 0, 0, None, False, False
        self.wires = (Wire("first"), Wire("second"))
        values = dict({"area": "222"}, **values)
        self.box = Box(settings.from_values(values), self, self.wires)
        self.ms = 0
        self.at(0)

    def buzz(self, hz, volume):
        self.hz, self.volume = hz, volume

    def lamps(self, green, amber, red):
        self.lit = "green" * green + "amber" * amber + "red" * red

    def relay(self, closed):
        self.closed = closed

    def show(self, frame, dim):
        pass

    def pressed(self):
        return self.down

    def at(self, seconds, *telegrams):
        """Move the clock on to this time, and deliver these."""
        self.ms = max(self.ms, int(seconds * 1000))
        if self.beat and self.ms % 1000 == 0:
            self.wires[0].data += heartbeat(self.ms // 1000 + self.ahead, self.beat)
        self.wires[0].data += b"".join(telegrams)
        self.box.step(self.ms)
        return self

    def press(self, ms=100):
        for down, wait_ms in ((True, 10), (True, ms), (False, 50)):
            self.down = down
            self.ms += wait_ms
            self.box.step(self.ms)
        return self

    def shows(self, **wanted):
        """Check fields of the state, of the view and of the pins."""
        state = self.box.state()
        state["notices"] = [
            notice["kind"] + " " + notice["grade"] + " or more" * ("or_more" in notice)
            for notice in state["notices"]
        ]
        state.update({"lit": self.lit, "closed": self.closed, "damaged": self.box.damaged})
        same({key: state[key] if key in state else getattr(self.box.view, key) for key in wanted}, wanted)
        if state["sound"] is None:
            same(self.hz, 0)
        return self
