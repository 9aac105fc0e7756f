"""A short run of tests/micropython/year.py; `make bench` runs the whole year."""

import json
import shutil
import subprocess
from pathlib import Path

YEAR = Path(__file__).parents[1] / "micropython" / "year.py"


def test_a_month_of_earthquakes_across_the_ticks_wrap(micropython, compiled, tmp_path):
    flash = shutil.copytree(compiled, tmp_path / "flash")
    command = [micropython, "-X", "heapsize=320k", YEAR, "30", "400", "1"]
    done = subprocess.run(command, cwd=flash, capture_output=True, text=True, timeout=200)
    assert done.stderr == ""
    result = json.loads(done.stdout)
    assert (result["earthquakes"], result["wraps"]) == (400, 3)
    assert result["sounded"] > 200
    assert (result["missed"], result["false"], result["failures"]) == (0, 0, 0)
    assert result["heap"][3] <= result["heap"][1] + 2000
