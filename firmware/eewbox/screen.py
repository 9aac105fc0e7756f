"""The 128x64 picture of a View."""

from eewbox.settings import Settings
from eewbox.view import View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

FRAME_BYTES = 1024


def layout(view: View, settings: Settings) -> "tuple[Any, ...]":
    return view.level, view.countdown or 0


def draw(frame: bytearray, scene: "tuple[Any, ...]") -> "Iterator[None]":
    frame[:] = (b"\xff" * (scene[0] * 128) + b"\x3c" * min(scene[1], 128) + bytes(FRAME_BYTES))[:FRAME_BYTES]
    yield
