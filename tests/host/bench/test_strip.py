"""What the build takes out of a module. That the firmware still works is shown by every test on MicroPython."""

import ast
from pathlib import Path

import pytest

import eewbox
from eewbox_host.bench.strip import stripped

SOURCE = """
from fractions import Fraction
from math import floor, pi as pi
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
_greeting: str = "hello"
_count = 0

class Tally:
    _step: "Any" = 2
    def __init__(self, start: Fraction) -> None:
        self._total = start
    def _add(self, amount, twice=False):
        global _count
        _count += 1
        self._total += sum([amount for _ in range(1 + twice)]) * self._step
    def add(self, value):
        self._add(floor(value), twice=True)
        return _greeting, _count, self._total
"""


def test_it_does_the_same_without_types_or_private_names():
    lean = stripped(SOURCE)
    for gone in (
        "Fraction",
        "TYPE_CHECKING",
        "Any",
        "_greeting",
        "_count",
        "_step",
        "_total",
        "_add",
        "amount",
    ):
        assert gone not in lean
    module = {}
    exec(lean, module)
    assert module["Tally"](start=1).add(value=3.5) == ("hello", 1, 13)
    assert "pi" in module


def test_a_class_and_its_base_from_another_module_keep_their_attributes_apart():
    module = {}
    exec(stripped("class Base:\n def __init__(self): self._a = 1\n def first(self): return self._a"), module)
    exec(stripped("class Child(Base):\n def set(self): self._b = 2"), module)
    child = module["Child"]()
    child.set()
    assert child.first() == 1


@pytest.mark.parametrize(
    "path", sorted(Path(eewbox.__file__).parent.rglob("*.py")), ids=lambda path: path.stem
)
def test_no_firmware_module_reaches_for_a_name_that_is_private_to_another(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    defined |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    defined |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    foreign = {node.attr for node in attributes} - defined
    foreign |= {node.name for node in nodes if isinstance(node, ast.alias)}
    used = {node.attr for node in attributes} | {node.id for node in nodes if isinstance(node, ast.Name)}
    foreign |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)} - used  # for a base to call
    renamed = defined - {node.name for node in nodes if isinstance(node, ast.ClassDef)}
    foreign |= {node.value for node in nodes if isinstance(node, ast.Constant) and node.value in renamed}
    assert [name for name in foreign if name.startswith("_") and not name.endswith("_")] == []
