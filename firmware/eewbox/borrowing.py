"""Loads code that a box needs only now and then, and never on the way to an alarm."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def borrow(name: str) -> "Any":
    """A module that leaves the heap, with all that it brought in, once nothing refers to it. Its package stays."""
    held = list(sys.modules)
    try:
        __import__(name)
        return sys.modules[name]
    finally:
        for new in [each for each in sys.modules if each not in held and each.startswith("eewbox.")]:
            package, module = new.rsplit(".", 1)
            if hasattr(sys.modules[package], module):  # which it lacks if the import failed
                delattr(sys.modules[package], module)
            del sys.modules[new]
