"""`eewbox decode --json` beside codeeew-parser, and how it grows with its input.

python tools/bench_decode.py ../shared/samples/code/real
"""

import contextlib
import importlib
import os
import re
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

from eewbox_host import cli

COPIES = 100
ROUNDS = 5


def fastest_s(*jobs: Callable[[], object]) -> list[float]:
    """Processor time, the jobs taking turns so that each meets the same machine."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(ROUNDS):
        for job, taken in zip(jobs, times, strict=True):
            started = time.process_time()
            job()
            taken.append(time.process_time() - started)
    return [min(taken) for taken in times]


def peak_kb(job: Callable[[], object]) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak // 1000


def decode(path: Path) -> None:
    if cli.main(["decode", "--json", str(path)]):
        raise SystemExit("eewbox refused a sample")


def main(samples: Path) -> None:
    parse = importlib.import_module("codeEEW_parser").parse_data
    # The other parser reads by position, so it is given each telegram as one bare line, already in memory.
    texts = [" ".join(path.read_text("latin-1").split()) for path in sorted(samples.glob("*.txt"))]
    lines = [line for text in texts for line in re.findall(r"\d\d \d\d \d\d \d{12} C11 .*9999=", text)]

    def theirs() -> None:
        for line in lines * COPIES:
            print(parse(line))

    with tempfile.TemporaryDirectory() as folder, Path(os.devnull).open("w", encoding="utf-8") as null:
        small, large = Path(folder, "small"), Path(folder, "large")
        small.write_text("\n".join(lines * COPIES))
        large.write_text("\n".join(lines * COPIES * 10))
        with contextlib.redirect_stdout(null):
            ours_s, theirs_s, large_s = fastest_s(lambda: decode(small), theirs, lambda: decode(large))
            small_kb, large_kb = peak_kb(lambda: decode(small)), peak_kb(lambda: decode(large))
    count = len(lines) * COPIES
    print(f"{len(lines)} telegrams, {COPIES} times over; the best of {ROUNDS} rounds")
    print(f"eewbox decode --json  {ours_s / count * 1e6:6.0f} us a telegram")
    print(f"codeeew-parser        {theirs_s / count * 1e6:6.0f} us a telegram")
    print(
        f"ten times the input   {large_s / ours_s:6.1f} times the time; peak {small_kb} kB, then {large_kb} kB"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
