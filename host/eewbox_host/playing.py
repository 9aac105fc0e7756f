"""What `sim` and `demo` share: the ways to watch a simulated box."""

import argparse
import json
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path

from eewbox.box import TICK_MS
from eewbox_host.errors import UsageError, complain, printable
from eewbox_host.simulator import Record, Simulator
from eewbox_host.timeline import Timeline


def number(low: float, high: float) -> Callable[[str], float]:
    """An option's type."""

    def convert(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"it must be a number from {low:,} to {high:,}")
        return value

    return convert


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the box's state as lines of JSON")
    parser.add_argument("--speed", type=number(0.1, 1000), default=1, help="how many times faster than life")
    parser.add_argument("--gif", type=Path, metavar="FILE", help="save what the box shows")
    parser.add_argument("--wav", type=Path, metavar="FILE", help="save what the box sounds")


def lead_in_s(args: argparse.Namespace) -> int:
    """A person sees the box at rest before the first report."""
    return 2 if not args.json and (args.gif or sys.stdout.isatty()) else 0


def play(simulator: Simulator, args: argparse.Namespace, real_time: bool = False) -> None:
    """Live if there is a terminal. Otherwise print what happens, at once unless the link is a real one."""
    for path in filter(None, (args.gif, args.wav)):
        if path.is_dir() or not path.parent.is_dir():
            raise UsageError(f"{path}: {'it is a folder' if path.is_dir() else 'its folder does not exist'}")
    live = sys.stdout.isatty() and not args.json
    step_ms = TICK_MS if live or real_time or args.gif or args.wav else 1000
    recording = None
    if args.gif or args.wav:
        from eewbox_host import film

        recording = film.Film()

    def step() -> None:
        at_ms = simulator.played_ms
        simulator.step(step_ms)
        if recording:
            recording.record(simulator.pins, bool(simulator.box.view.sound), at_ms)

    try:
        if live:
            from eewbox_host import terminal

            terminal.play(simulator, step, 1 if real_time else args.speed)
        else:
            simulator.observers.append(_print_json if args.json else _line_printer())
            started = time.monotonic()
            while not simulator.finished:
                step()
                if real_time:
                    sys.stdout.flush()
                    time.sleep(max(started + simulator.played_ms / 1000 - time.monotonic(), 0))
    finally:
        if recording and simulator.pins.frame:
            if simulator.played_ms > film.MAX_MS + step_ms:
                complain(f"only the first {film.MAX_MS // 60_000} minutes are saved")
            if args.gif:
                recording.save_gif(args.gif)
            if args.wav:
                recording.save_wav(args.wav)


def _print_json(record: Record) -> None:
    if record["record"] == "state":
        print(json.dumps({key: value for key, value in record.items() if key != "record"}))


def _line_printer() -> Callable[[Record], None]:
    timeline = Timeline()

    def show(record: Record) -> None:
        for line in timeline.lines(record):
            print(printable(line))

    return show
