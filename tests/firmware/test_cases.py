"""The shared cases, on both interpreters."""

import subprocess

import pytest

from cases import run

CASES = {f"{suite}.{name}": case for suite in run.SUITES for name, case in run.load(suite)}


@pytest.mark.parametrize("name", CASES)
def test_on_cpython(name):
    CASES[name]()


def test_on_micropython_under_a_capped_heap(micropython, compiled):
    # A Pico W has 198 kB, but a desktop's objects are nearly twice the size.
    command = [micropython, "-X", "heapsize=256k", "-c", "from cases import run; run.main()"]
    done = subprocess.run(command, cwd=compiled, capture_output=True, text=True, timeout=120)
    assert done.stdout + done.stderr == f"{len(CASES)} passed, 0 failed\n"
