"""A simulated stretch of life on MicroPython: the board's own loop, under a tick counter that wraps.

    micropython year.py DAYS EARTHQUAKES SEED     in a folder that holds the compiled firmware and cases

Between earthquakes the clock moves ten minutes at a time. It prints one line of JSON.
"""

import gc
import json
import random
import sys

sys.path.insert(0, "")
sys.modules["machine"] = type("machine", (), {})  # only a crash would reach for it

from cases import writing  # noqa: E402
from cases.writing import cancel, forecast, heartbeat, ours, row, split, tsunami, warning  # noqa: E402
from eewbox import jst, settings  # noqa: E402
from eewbox.box import Box  # noqa: E402
from eewbox.edge import loop  # noqa: E402

PERIOD = 1 << 30
NOON = jst.parse(b"300101120000")
CLASSES = ("02", "03", "04", "5-", "5+", "6-", "6+", "07")
SOUNDS = (None, "caution", "alarm")

writing.stamp = lambda at: jst.stamp(NOON + at)  # its own knows only January


class World:
    """The time module, the link, the pins, the console and the watchdog of a board, and the judge of them."""

    name, trouble, silence_ms, heard_ms, oled = "uart", "", 35_000, 0, None

    def __init__(self, days, quakes):
        self.ms, self.data, self.hz, self.closed, self.down = 0, b"", 0, False, False
        self.counts = dict.fromkeys(("earthquakes", "sounded", "missed", "false", "failures", "wraps"), 0)
        self.heap = [0, 0, 0, 0]  # the most in use at rest, in each quarter of the run
        self.life = self.live(days, quakes)

    def ticks_ms(self):
        return (self.ms - 5000) % PERIOD

    def ticks_diff(self, new, old):
        self.counts["wraps"] += new < old
        return (new - old + PERIOD // 2) % PERIOD - PERIOD // 2

    def sleep_ms(self, ms):
        """The loop has nothing left to do, so the world moves on."""
        for wait_s, data in self.life:
            self.ms += wait_s * 1000
            self.data = heartbeat(self.ms // 1000) + data
            return
        raise SystemExit

    def read(self, now_ms):
        size = random.randint(60, 400)  # the heartbeat at its head comes whole
        data, self.data = self.data[:size], self.data[size:]
        return data

    def buzz(self, hz, volume):
        self.hz = hz

    def relay(self, closed):
        self.closed = closed

    def pressed(self):
        return self.down

    def say(self, record):
        self.counts["failures"] += record["record"] == "failure"

    def nothing(self, *values):
        pass

    lamps = show = step = feed = nothing

    def live(self, days, quakes):
        yield 0, b""
        for number in range(quakes):
            while self.ms < number * days * 86_400_000 // quakes:
                yield 600, b""
                self.expect(None)
            yield from self.earthquake(number)
            if number % 25 == 0:
                yield from self.notices()
            yield 200, b""
            self.expect(None)
            self.counts["false"] += self.closed
            gc.collect()
            quarter = number * 4 // quakes
            self.heap[quarter] = max(self.heap[quarter], gc.mem_alloc())

    def expect(self, sound, begins=False):
        heard = self.box.view.sound
        if sound:
            self.counts["missed"] += heard != sound or (begins and not self.hz)
        else:
            self.counts["false"] += bool(heard or self.hz)

    def earthquake(self, number):
        """Reports that wander in strength, with repeats, damage and noise between them."""
        self.counts["earthquakes"] += 1
        event_id = ("ND%014d" % number).encode()
        status = random.choice(("00",) * 18 + ("01", "20"))
        arrival = self.ms // 1000 + random.randint(0, 40)
        strength, level = random.randint(0, 3), 0
        for serial in range(1, random.randint(2, 7)):
            at = self.ms // 1000 + 1
            strength = min(max(strength + random.randint(-1, 1), 0), len(CLASSES) - 1)
            rows = [row("6+", arrival, "10", str(300 + area)) for area in range(random.randint(0, 30))]
            rows.insert(random.randint(0, len(rows)), row(CLASSES[strength], arrival))
            warned = random.randint(0, 30) == 0
            if warned:
                report = warning(at, "220 222", *rows, status=status, number=serial)
            else:
                report = forecast(at, *rows, status=status, number=serial)
            report = report.replace(b"ND20300101120001", event_id)
            before = level
            if status != "20":
                level = max(level, 2 if warned or strength > 2 else strength // 2)
            harm = random.choice((b"", b"", report[: random.randint(1, 90)] + b"\n", b"\x00\xff\x03 9999=\n"))
            parts = b"".join(split(report, 300)) if serial == 2 else report
            yield 1, harm + parts + report * random.randint(0, 1)
            self.expect(SOUNDS[level], level > before)
            self.counts["missed"] += level == 2 and status == "00" and not self.closed
        self.counts["sounded"] += level > 0
        ending = random.randint(0, 9)
        if ending == 0 and status == "00":
            yield 1, cancel(self.ms // 1000 + 1).replace(b"ND20300101120001", event_id)
            self.expect("cancel" if level else None, True)
        elif ending == 1:
            for self.down in (True, False):
                yield 1, b""
            self.expect(None)
        yield 130, report  # a late repeat
        self.expect(None)

    def notices(self):
        at = self.ms // 1000
        yield 0, tsunami(at, "220 G2 H3 NOW")
        self.expect("tsunami", True)
        volcano = "V%d K1 G1 L3 / CITY 0410100" % random.randint(505, 506)
        yield 60, tsunami(at + 60, "") + ours("74", at + 60, volcano)
        yield 5, ours("72", at + 60, "G%d" % random.randint(0, 3))


def main(days, quakes, seed):
    random.seed(seed)
    world = loop.time = World(days, quakes)
    values = {"area": "222", "coast": "220", "municipality": "0410100"}
    world.box = Box(settings.from_values(values), world, [world])
    try:
        loop.Loop("simulated", world.box, world, world, None).run(world, [world])
    except SystemExit:
        print(json.dumps(dict(world.counts, days=world.ms // 86_400_000, heap=world.heap)))


main(*map(int, sys.argv[1:]))
