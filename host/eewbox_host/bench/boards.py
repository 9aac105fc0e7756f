"""The boards that the firmware runs on: one folder each under boards/."""

import runpy
from types import SimpleNamespace

from eewbox_host.bench import checkout


def names() -> list[str]:
    return sorted(path.parent.name for path in checkout.BOARDS.glob("*/board.py"))


def load(name: str) -> SimpleNamespace:
    """The same description that the firmware imports as `board`."""
    return SimpleNamespace(**runpy.run_path(str(checkout.BOARDS / name / "board.py")))
