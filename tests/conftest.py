import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of JMA's samples and tables, which is kept beside the checkout and not in it."""
    folder = ROOT.parent / "shared"
    if not (folder / "samples").is_dir():
        pytest.skip("JMA's samples are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def micropython():
    """The path of a real MicroPython."""
    found = shutil.which("micropython", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if not found:
        pytest.skip("no micropython command: it has no wheel for this platform")
    return found
