"""What the loop puts off while a telegram arrives, on a clock that moves a millisecond a turn."""

import json
import subprocess

SCRIPT = """
import json, sys
sys.path.insert(0, "")
sys.modules["machine"] = type("machine", (), {})
from cases.writing import forecast, row
from eewbox import settings
from eewbox.box import Box
from eewbox.edge import loop

class World:
    name, trouble, silence_ms, heard_ms, oled, ms = "uart", "", 35_000, 0, None, 0
    served, tones = [], []
    def ticks_ms(self): return self.ms
    def ticks_diff(self, new, old): return new - old
    def feed(self):
        self.ms += 1
        if self.ms > 1000:
            raise SystemExit
    def read(self, now_ms):
        if now_ms < 100:
            return b""
        self.heard_ms = now_ms
        return %s if now_ms == 200 else b"noise "
    def step(self, now_ms): self.served.append(now_ms)
    def buzz(self, hz, volume): self.tones.append((self.ms, hz))
    def nothing(self, *values): pass
    lamps = relay = show = say = pressed = sleep_ms = nothing

world = loop.time = World()
try:
    loop.Loop("", Box(settings.parse("area = 222"), world, [world]), world, world, None).run(world, [world])
except SystemExit:
    put_off = [ms for ms in range(50, 1000) if ms not in world.served]
    print(json.dumps([put_off[0], put_off[-1], [ms for ms, hz in world.tones if hz][:1]]))
"""


def run(micropython, compiled, telegram):
    output = subprocess.check_output([micropython, "-c", SCRIPT % telegram], cwd=compiled, timeout=60)
    return json.loads(output)


def test_noise_that_never_pauses_holds_the_rest_up_for_half_a_second(micropython, compiled):
    assert run(micropython, compiled, 'b""') == [101, 599, []]


def test_a_sound_starts_in_the_same_turn_and_only_its_picture_then_comes_first(micropython, compiled):
    assert run(micropython, compiled, 'forecast(0, row("6-", 30))') == [101, 299, [200]]
