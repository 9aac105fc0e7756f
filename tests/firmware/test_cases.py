"""The shared cases, on both interpreters."""

import os
import subprocess
from pathlib import Path

import pytest

from cases import run

ROOT = Path(__file__).parents[2]
CASES = {f"{suite}.{name}": case for suite in run.SUITES for name, case in run.load(suite)}


@pytest.mark.parametrize("name", CASES)
def test_on_cpython(name):
    CASES[name]()


def test_on_micropython_under_a_capped_heap(micropython):
    # A desktop's pointers are twice as wide as a board's, and here the source is compiled in the same heap.
    command = [micropython, "-X", "heapsize=256k", "-c", "from cases import run; run.main()"]
    env = {"MICROPYPATH": f"{ROOT / 'firmware'}{os.pathsep}{ROOT / 'tests'}"}
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    assert done.stdout + done.stderr == f"{len(CASES)} passed, 0 failed\n"
