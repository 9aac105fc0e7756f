import importlib
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def scenes():
    return SimpleNamespace(**runpy.run_path(str(HERE / "scenes.py")))


@pytest.fixture
def tool(monkeypatch):
    """Imports a module of tools/."""
    monkeypatch.syspath_prepend(HERE.parents[2] / "tools")
    return importlib.import_module
