"""All that touches a board: its pins, buses, console and flash, and the loop. `start` joins them to the box."""

import sys


def unload(name: str) -> None:
    """A module that has done its work gives its heap to what is loaded next."""
    del sys.modules[name]
    if "." in name:
        package, module = name.rsplit(".", 1)
        delattr(sys.modules[package], module)
