"""What the build knew, for use before the settings have been read or when they cannot be.

The build writes FILE: {"crc": {path: its CRC-32}, "outputs": {"buzzer" or "relay": [GPIO, "high" or "low"]}}.
A box drops this module once it has started.
"""

import json
from binascii import crc32

from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from eewbox.defaults import Settings

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_FILE = "built.json"
_SETTINGS = "settings.toml"
_PIECE_BYTES = const(1024)


def _recorded(section: str) -> "dict[str, Any]":
    try:
        with open(_FILE) as file:
            return dict(json.load(file)[section])
    except Exception:  # whatever became of the file, the box starts without it
        return {}


def _crc(path: str) -> int | None:
    crc, piece = 0, memoryview(bytearray(_PIECE_BYTES))
    try:
        with open(path, "rb") as file:
            while count := file.readinto(piece):
                crc = crc32(piece[:count], crc)
    except OSError:
        return None
    return crc


def idle_outputs() -> None:
    """Switch the buzzer and the relay off, unless the settings have been edited since and may say otherwise."""
    if _recorded("crc").get(_SETTINGS, -1) == _crc(_SETTINGS):
        for pin, on in _recorded("outputs").values():
            Pin(pin, Pin.OUT, value=on == "low")


def recall_levels(settings: "Settings") -> None:
    """A mistake may have cost the line that says "low", and the default would then leave that module on."""
    if settings.mistakes:
        for part, (_, on) in _recorded("outputs").items():
            if part + "_on" not in settings.__dict__:
                setattr(settings, part + "_on", on)


def damaged_files() -> list[str]:
    """Otherwise, damage to a phrase that only an alarm draws would not be noticed until then."""
    checked = _recorded("crc").items()
    return [path.split("/")[-1] for path, crc in checked if path != _SETTINGS and _crc(path) != crc]
