"""eewbox init: write a settings file, by questions or by flags."""

import argparse
import os
import secrets
import sys
import unicodedata
from pathlib import Path

from eewbox import settings
from eewbox_host.errors import Refused, UsageError, printable
from eewbox_host.japan import municipality, places, tables
from eewbox_host.settings import interview, settings_file
from eewbox_host.telegrams import reading

_PASSWORD_VARIABLE = "EEWBOX_WIFI_PASSWORD"
_SECRETS = ("key", "wifi_password")
# The flags that are a setting under its own name.
_PLAIN = ("latitude", "longitude", "amplification", "language", "wifi_ssid", "estimate", "no_key", "qzss")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no place given, it asks questions. It contacts nothing."
    add = parser.add_argument
    add("--out", type=Path, default=Path(settings.FILE), metavar="FILE", help="default: %(default)s")
    add("--force", action="store_true", help="replace the file, keeping only its key and Wi-Fi password")
    add("--language", help="of the screen: ja or en")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="any other setting")

    add = parser.add_argument_group("place").add_argument
    add("--municipality", metavar="NAME", help="in kanji or kana, or its code")
    add("--area", help="a forecast area's code or name")
    add("--latitude", metavar="N")
    add("--longitude", metavar="E")
    add("--coast", help="a tsunami coast's code or name")
    add("--volcano", action="append", metavar="NAME", help="one to follow; may be repeated")

    add = parser.add_argument_group("network").add_argument
    add("--wifi-ssid", metavar="NAME", help=f"its password is asked for, or read from {_PASSWORD_VARIABLE}")
    add("--gateway", action="append", metavar="HOST:PORT", help="up to two; a key is made for the link")
    add("--key-from", type=Path, metavar="FILE", help="share the key of another box's settings file")
    add("--no-key", action="store_const", const="true", help="plain TCP, which anyone can forge")
    add("--standalone", action="store_true", help="read the free, unofficial Wolfx feed with no gateway")

    add = parser.add_argument_group("satellite", interview.SATELLITE).add_argument
    add("--qzss", action="store_const", const="true", help="the box has a u-blox M8 or M10, or the like")

    add = parser.add_argument_group("estimate for the site", interview.LAW).add_argument
    add("--estimate", action="store_const", const="true", help="needs the position and the amplification")
    add("--amplification", metavar="ARV", help="of the ground, from the J-SHIS map")


def run(args: argparse.Namespace) -> int:
    path: Path = args.out
    values = _from_flags(args)
    asking = "area" not in values
    old = settings.Settings()
    if path.exists():
        if not path.is_file():
            raise UsageError(f"{path} is not a file")
        if not args.force and not (asking and interview.may_replace(path)):
            raise Refused(f"{path} exists, and is unchanged; edit it, or replace it with --force")
        old = _read(path)
    elif not path.parent.is_dir():
        raise UsageError(f"there is no folder {path.parent}")
    shared_key = _shared_key(args.key_from) if args.key_from else None

    if "estimate" in values:
        print(interview.LAW)
    if asking:
        interview.ask_all(values)
    if values.get("wifi_ssid"):
        values["wifi_password"] = _password(
            old.wifi_password if old.wifi_ssid == values["wifi_ssid"] else "", asking
        )
    if not settings.from_values(values).no_key:
        values["key"] = shared_key or old.key or (secrets.token_hex(32) if values.get("servers") else "")
    elif shared_key:
        raise UsageError("give --key-from or --no-key, not both")

    text = settings_file.render(values, _notes(values))
    result = settings.parse(text)
    if result.mistakes:
        raise UsageError("; ".join(message for _, message in result.mistakes))
    settings_file.write(path, text)
    print(
        "\n" * asking
        + printable("\n".join(_summary(path, result, _notes(values), result.key in (old.key, shared_key))))
    )
    return 0


def _from_flags(args: argparse.Namespace) -> interview.Values:
    values = dict(interview.STANDALONE) if args.standalone else {}
    for pair in args.set:
        key, equals, text = pair.partition("=")
        values[key] = text
        if not equals or key not in settings.checks():
            raise UsageError(
                f"--set takes KEY=VALUE, and {key[:24]!r} is no setting"
                if equals
                else "--set takes KEY=VALUE"
            )
        if key in _SECRETS:
            raise UsageError(f"a command line is no place for {key}; use {_PASSWORD_VARIABLE} or --key-from")
    values |= {key: getattr(args, key) for key in _PLAIN if getattr(args, key) is not None}
    if args.gateway:
        values["servers"] = " ".join(args.gateway)
    if args.volcano:
        values["volcanoes"] = " ".join(tables.find("volcanoes", name, "--volcano") for name in args.volcano)
    if args.coast is not None:
        values["coast"] = tables.find("coasts", args.coast, "--coast")
    if args.area is not None:
        values["area"] = tables.find("areas", args.area, "--area")
    for key, text in values.items():
        values[key] = interview.checked(
            key, text if key == "wifi_ssid" else unicodedata.normalize("NFKC", text)
        )

    if ("latitude" in values) != ("longitude" in values):
        raise UsageError("--latitude and --longitude go together")
    if args.municipality is not None:
        found = municipality.find(args.municipality)
        if values.get("area", found.area) != found.area:
            raise UsageError(f"--area is {values['area']}, but the municipality is {found}")
        values |= interview.place(found)
    elif "latitude" in values and "area" not in values:
        values |= interview.place(municipality.nearest(float(values["latitude"]), float(values["longitude"])))
    return values


def _read(path: Path) -> settings.Settings:
    """An old file may be wrong in any other way, and still have a key to keep."""
    with path.open("rb") as file:
        data = file.read(4 * settings.MAX_BYTES)
    try:
        return settings.parse(reading.decode_text(data))
    except Refused:
        return settings.parse(data.decode(errors="replace"))


def _shared_key(path: Path) -> str:
    if key := path.is_file() and _read(path).key:
        return key
    raise UsageError(f"--key-from: {path} is not a settings file with a key")


def _password(kept: str, asking: bool) -> str:
    if (given := os.environ.get(_PASSWORD_VARIABLE)) is not None:
        return given and interview.checked("wifi_password", given)
    if asking or sys.stdin.isatty():
        return interview.ask_password(kept)
    if not kept:
        raise UsageError(
            f"put the Wi-Fi password in {_PASSWORD_VARIABLE}; leave that empty for an open network"
        )
    return kept


def _notes(values: interview.Values) -> dict[str, str]:
    """The names behind the codes."""
    notes = {}
    for key, table in (
        ("area", "areas"),
        ("municipality", "municipalities"),
        ("coast", "coasts"),
        ("volcanoes", "volcanoes"),
    ):
        names = [tables.name(table, code) for code in values.get(key, "").replace(",", " ").split()]
        if known := ", ".join(filter(None, names)):
            notes[key] = known
    return notes


def _summary(path: Path, result: settings.Settings, notes: dict[str, str], key_is_old: bool) -> list[str]:
    lines = [f"Wrote {path}."] + [f"  {key:13} {names}" for key, names in notes.items()]
    if result.key:
        lines.append(
            "The key is the one you had."
            if key_is_old
            else f"It holds a new key, which the gateway needs too:\n  eewbox gateway --key-file {path}"
        )
    if not result.coast:
        lines.append("No coast is set, so the box will show no tsunami warning.")
    elif result.wolfx_url and not result.servers:
        lines.append("Tsunami warnings will come from Wolfx, while the internet is up.")
    if result.qzss:
        lines.append("The GNSS module's antenna needs open sky, and a blackout needs a USB battery.")
    if result.qzss and result.wolfx_url:
        lines.append(
            "Standalone with a GNSS module is too much for a Pico W or a plain ESP32: use a Pico 2 W."
        )
    if result.estimate and result.latitude and result.longitude:
        km = places.area_distances(result.latitude, result.longitude)[result.area or ""][0]
        if km > municipality.MAX_KM:
            lines.append(f"Check the position: it is {km:.0f} km from the area's nearest station.")
    return [*lines, "Next: eewbox flash"]
