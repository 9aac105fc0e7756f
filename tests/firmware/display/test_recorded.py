"""After a change that was meant, run tools/record_screens.py and review the diff."""

import subprocess
import sys
from pathlib import Path

import pytest

import eewbox

HERE = Path(__file__).parent
TABLES = Path(eewbox.__file__).parent / "tables"


def check(command, tool, **options):
    printed = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert printed.returncode == 0, printed.stdout[-500:] + printed.stderr
    rows = [line.split() for line in printed.stdout.splitlines()]
    for language in ("ja", "en"):
        frames = {name: bytes.fromhex(frame) for tongue, name, frame in rows if tongue == language}
        drawn = tool("record_screens").recording(frames).split("\n\n")
        recorded = (HERE / f"{language}.txt").read_text(encoding="utf-8").split("\n\n")
        for screen, expected in zip(drawn, recorded, strict=True):
            if screen != expected:
                pytest.fail(f"{language}: drawn\n{screen}\nrecorded\n{expected}", pytrace=False)


def test_cpython_draws_the_recorded_screens(tool):
    check([sys.executable, HERE / "scenes.py"], tool)


def test_micropython_draws_them_from_compiled_files_in_a_small_heap(tool, micropython, compiled):
    # The data files would not fit in what the modules leave of this heap.
    command = [micropython, "-X", "heapsize=176k", HERE / "scenes.py"]
    check(command, tool, env={"MICROPYPATH": str(compiled)})


@pytest.mark.parametrize("generator", ["make_names", "make_glyphs"])
def test_the_data_files_are_what_their_generators_write(tool, generator):
    if generator == "make_glyphs" and not (tool(generator).FONTS / "shnmk12.pcf.gz").exists():
        pytest.skip("xfonts-shinonome is not installed")
    stale = [name for name, data in tool(generator).files().items() if (TABLES / name).read_bytes() != data]
    assert not stale, f"run tools/{generator}.py"


def test_the_data_files_fit_their_share_of_flash():
    files = ("names.bin", "glyphs.bin", "spare_areas.py")
    assert sum((TABLES / name).stat().st_size for name in files) < 130_000
