"""Finds the files that lie outside the two packages in a checkout, and inside this one in a wheel."""

from pathlib import Path

_HERE = Path(__file__).parents[1]
ROOT = _HERE / "_checkout" if (_HERE / "_checkout").is_dir() else _HERE.parents[1]

BOARDS = ROOT / "boards"
MAIN = ROOT / "firmware" / "main.py"
CASES = ROOT / "tests" / "cases"
