"""A box's settings on the host: the owner's file, and what the command line sets on top of it."""

import argparse
import unicodedata
from pathlib import Path

from eewbox import settings
from eewbox.settings import Settings
from eewbox_host.errors import Refused, UsageError
from eewbox_host.japan import places, tables
from eewbox_host.telegrams import reading

_NAMED = {"area": "areas", "coast": "coasts"}  # a person may give these by name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--area", help="the box's forecast area, by code or name, such as 222 or 宮城県中部")
    parser.add_argument("--coast", help="its tsunami coast, by code or name")
    parser.add_argument("--settings", type=Path, metavar="FILE", help="a settings file from eewbox init")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="any one setting")


def overrides(args: argparse.Namespace) -> dict[str, str]:
    """What the options of `add_arguments` set."""
    values = {}
    for assignment in args.set:
        key, equals, value = assignment.replace("＝", "=", "=" not in assignment).partition("=")
        if not equals:
            raise UsageError("--set takes KEY=VALUE, such as min_intensity=3")
        values[key.strip().lower()] = value.strip()
    return values | {key: getattr(args, key) for key in _NAMED if getattr(args, key) is not None}


def load(path: Path | None, values: dict[str, str]) -> Settings:
    """Raises UsageError, naming every mistake."""
    values = dict(values)
    for key, value in values.items():
        if key in _NAMED and value:
            values[key] = tables.find(_NAMED[key], value, key)
        elif not key.startswith("wifi_"):
            values[key] = unicodedata.normalize("NFKC", value)
    try:
        text = reading.decode_text(path.read_bytes()) if path else ""
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from None
    except Refused as error:
        raise UsageError(f"{path}: {error}") from None
    loaded = settings.parse(text, values)
    if loaded.mistakes:
        mistakes = (
            f"{path}: {said}" if path and key not in values else said for key, said in loaded.mistakes
        )
        raise UsageError("; ".join(mistakes))
    if loaded.estimate and loaded.latitude is not None and loaded.longitude is not None:
        loaded.stations = places.stations(loaded.latitude, loaded.longitude)
    return loaded
