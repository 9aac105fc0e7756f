"""Runs tests/micropython/year.py: a month of it, or for `make bench` the whole year."""

import json
import shutil
import subprocess
from pathlib import Path

from support import campaign

YEAR = Path(__file__).parents[1] / "micropython" / "year.py"
DAYS, EARTHQUAKES, WRAPS = (365, 10_000, 30) if campaign.LONG else (30, 400, 3)


def test_no_alarm_is_missed_or_false_and_the_heap_does_not_grow(micropython, compiled, tmp_path):
    flash = shutil.copytree(compiled, tmp_path / "flash")
    command = [micropython, "-X", "heapsize=320k", YEAR, str(DAYS), str(EARTHQUAKES), "1"]
    done = subprocess.run(command, cwd=flash, capture_output=True, text=True, timeout=1800)
    print(done.stdout)
    assert done.stderr == ""
    result = json.loads(done.stdout)
    assert (result["earthquakes"], result["wraps"]) == (EARTHQUAKES, WRAPS)
    assert result["sounded"] > EARTHQUAKES / 2
    assert (result["missed"], result["false"], result["failures"]) == (0, 0, 0)
    assert result["heap"][3] <= result["heap"][1] + 2000
