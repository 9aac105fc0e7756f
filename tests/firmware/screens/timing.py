"""A benchmark of the panel, for a board that has the firmware and scenes.py: mpremote run timing.py"""

import gc
import time

import scenes

from eewbox import names, panel, screen
from eewbox.settings import Settings


def measure(label, work, times=10):
    gc.collect()
    before, start = gc.mem_alloc(), time.ticks_us()
    for _ in range(times):
        work()
    spent = time.ticks_diff(time.ticks_us(), start)
    print(f"{label}: {spent // times} us, {(gc.mem_alloc() - before) // times} bytes")


def drawing(name, language):
    frame = bytearray(screen.FRAME_BYTES)
    settings = scenes.made(Settings(), language=language, area="222")
    steps, turns = screen.draw(frame, screen.layout(dict(scenes.VIEWS)[name], settings)), []
    gc.collect()
    before, more = gc.mem_alloc(), True
    while more:
        start = time.ticks_us()
        more = next(steps, False) is None
        turns.append(time.ticks_diff(time.ticks_us(), start))
    used = gc.mem_alloc() - before
    print(f"draw {name} {language}: {sum(turns)} us, {len(turns)} turns up to {max(turns)} us, {used} bytes")


alarm, idle, defaults = scenes.quake(sound="alarm"), scenes.view(), Settings()
scenes.frame(idle)  # opens the files
measure("tone", lambda: panel.tone(alarm, defaults))
measure("layout alarm", lambda: screen.layout(alarm, defaults))
measure("layout idle", lambda: screen.layout(idle, defaults))
areas = iter([names.name("area", str(code), "ja") for code in (100, 222, 350, 390, 520, 621, 741, 800)])
names.code("area", "")  # reads the index
measure("names.code", lambda: names.code("area", next(areas)), 8)
for shown in ("alarm", "tsunami-major", "idle"):
    for tongue in scenes.LANGUAGES:
        drawing(shown, tongue)
