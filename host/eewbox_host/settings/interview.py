"""The questions of `eewbox init`. Each fills in settings by key, and is skipped if a flag answered it."""

import getpass
import re
import sys
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from eewbox import settings
from eewbox_host.errors import UsageError, printable
from eewbox_host.japan import municipality, places, tables

T = TypeVar("T")
Values = dict[str, str]

STANDALONE = {"wolfx_url": "wss://ws-api.wolfx.jp/jma_eew", "ntp_server": "ntp.nict.jp"}
LAW = (
    "In Japan, giving other people a forecast of a site's intensity or arrival time needs a licence\n"
    "(Meteorological Service Act, Article 17). So the estimate is off unless you turn it on, and is for\n"
    "your own use only."
)

SATELLITE = (
    "A GNSS module on the box's UART hears earthquake and tsunami warnings from QZSS (みちびき), some 10 s\n"
    "late, with no internet. Its antenna needs open sky, and in a blackout the box needs a USB battery."
)

_MAX_CHOICES = 25
_LINKS = (
    "a cable from a computer (USB or UART)",
    "Wi-Fi to a gateway: a Raspberry Pi or PC that runs eewbox gateway",
    "Wi-Fi, standalone: the free, unofficial Wolfx feed of earthquakes, tsunami and Nankai Trough",
    "Wi-Fi, both a gateway and standalone",
    "satellite: a GNSS module on the UART, by itself or beside another choice, as in 3 5",
)


def checked(key: str, text: str) -> str:
    """The text, if the setting allows it. The message never quotes it, since it may be a secret."""
    convert, allowed = settings.checks()[key]
    try:
        convert(text)
    except ValueError:
        raise UsageError(f"{key} must be {allowed}") from None
    return text


def place(found: municipality.Municipality) -> Values:
    return {"area": found.area, "municipality": found.code}


def may_replace(path: Path) -> bool:
    return _yes(printable(f"{path} exists. Replace it, keeping only its key and Wi-Fi password?"), "no")


def ask_all(values: Values) -> None:
    print("Answer a few questions; Enter takes what is in [brackets]. Nothing is sent anywhere.")
    values |= _ask("Where is the box? A municipality in kanji or kana, or latitude, longitude", _read_place)
    print(f"Forecast area: {values['area']} {tables.name('areas', values['area'])}")
    if "coast" not in values:
        values["coast"] = _ask_coast(values["area"])
    if "volcanoes" not in values:
        print("\nEruption warnings and ashfall that cover your municipality need no setting.")
        values["volcanoes"] = _ask("Other volcanoes to follow, by name", _read_volcanoes, "none")
    if "language" not in values:
        values["language"] = _ask_setting("\nThe screen's language, ja or en", "language", "ja")
    _ask_links(values)
    _ask_estimate(values)


def ask_password(kept: str) -> str:
    """`kept` is the password that the old file had for this network."""
    while True:
        prompt = f"Wi-Fi password, not shown [{'as before' if kept else 'none'}]: "
        password = _line(prompt, getpass.getpass if sys.stdin.isatty() else input) or kept
        try:
            return password and checked("wifi_password", password)
        except UsageError as error:
            print(f"  {error}")


def _line(prompt: str, read: Callable[[str], str] = input) -> str:
    try:
        return read(prompt)
    except (EOFError, UnicodeDecodeError):
        raise UsageError(
            "no answer could be read, so nothing was written; see init --help for flags"
        ) from None


def _ask(question: str, read: Callable[[str], T], default: str = "", verbatim: bool = False) -> T:
    """Ask until `read` takes the answer."""
    while True:
        answer = _line(f"{question} [{default}]: " if default else f"{question}: ")
        try:
            return read(answer if verbatim else unicodedata.normalize("NFKC", answer).strip() or default)
        except UsageError as error:
            print(f"  {printable(str(error))}")


def _ask_setting(question: str, key: str, default: str = "") -> str:
    return _ask(question, lambda text: checked(key, text), default)


def _choose(question: str, choices: list[str], default: str = "") -> int:
    def read(text: str) -> int:
        if text not in map(str, range(1, len(choices) + 1)):
            raise UsageError(f"give a number from 1 to {len(choices)}")
        return int(text) - 1

    for number, choice in enumerate(choices, 1):
        print(f"  {number:2}  {choice}")
    return _ask(question, read, default)


def _yes(question: str, default: str) -> bool:
    def read(text: str) -> bool:
        if text.lower() not in ("y", "yes", "はい", "n", "no", "いいえ"):
            raise UsageError("answer yes or no")
        return text.lower() in ("y", "yes", "はい")

    return _ask(question, read, default)


def _read_position(text: str) -> Values:
    numbers = re.split(r"[\s,、]+", text)
    if len(numbers) != 2:
        raise UsageError("give latitude and longitude, such as 38.268, 140.869")
    return {key: checked(key, number) for key, number in zip(("latitude", "longitude"), numbers, strict=True)}


def _read_place(text: str) -> Values:
    if re.match(r"\d{1,3}[\s,、.]", text):
        position = _read_position(text)
        near = municipality.nearest(*map(float, position.values()))
        if not _yes(f"The nearest station is in {near}. Is that your area?", "yes"):
            return position | _ask("Then give the municipality", _read_municipality)
        return position | place(near)
    return _read_municipality(text)


def _read_municipality(text: str) -> Values:
    found = municipality.search(text)
    if 1 < len(found) <= _MAX_CHOICES:
        return place(found[_choose("Which one", [str(choice) for choice in found])])
    return place(municipality.find(text))


def _ask_coast(area: str) -> str:
    print("\nFor tsunami warnings the box needs a coast. Those in your part of Japan:")
    # Coasts are numbered in the same hundreds as areas, but for the middle of Honshu, which spans two.
    hundreds = "34" if area[0] in "34" else area[0]
    for code, row in tables.table("coasts").items():
        if code[0] in hundreds:
            print(f"  {code}  {row['name']}")
    return _ask(
        "Any coast's code or name", lambda t: "" if t == "none" else tables.find("coasts", t, "coast"), "none"
    )


def _read_volcanoes(text: str) -> str:
    names = [] if text == "none" else re.split(r"[\s,、]+", text)
    return checked("volcanoes", " ".join(tables.find("volcanoes", name, "volcano") for name in names))


def _read_links(text: str) -> set[str]:
    chosen = set(re.split(r"[\s,、+]+", text))
    if not chosen <= set(map(str, range(1, len(_LINKS) + 1))):
        raise UsageError(f"give a number from 1 to {len(_LINKS)}, or two with a space between")
    return chosen


def _ask_links(values: Values) -> None:
    if "servers" not in values and "wolfx_url" not in values:
        print("\nHow will reports reach the box?")
        for number, choice in enumerate(_LINKS, 1):
            print(f"  {number:2}  {choice}")
        print(SATELLITE)
        chosen = _ask("Choose", _read_links, "1")
        if chosen & {"2", "4"}:
            values["servers"] = _ask_setting("The gateway's HOST:PORT, such as 192.168.1.10:7700", "servers")
        if chosen & {"3", "4"}:
            values |= STANDALONE
        if "5" in chosen:
            values["qzss"] = "true"
    if "wifi_ssid" not in values and (values.get("servers") or values.get("wolfx_url")):
        values["wifi_ssid"] = _ask(
            "Wi-Fi network (2.4 GHz)", lambda t: checked("wifi_ssid", t), verbatim=True
        )


def _ask_estimate(values: Values) -> None:
    if "estimate" not in values:
        print(f"\nThe box can also estimate the intensity and the arrival at its own site.\n{LAW}")
        if not _yes("Turn the estimate on?", "no"):
            return
        values["estimate"] = "true"
    if not settings.checks()["estimate"][0](values["estimate"]):
        return
    if "latitude" not in values or "longitude" not in values:
        values |= _ask("The site's latitude, longitude", _read_position)
    if "amplification" not in values:
        print("Look up the ground's amplification (ARV, 地盤増幅率) at https://www.j-shis.bosai.go.jp/map/")
        typical = places.TYPICAL_AMPLIFICATION
        values["amplification"] = _ask_setting(
            f"Amplification (soft ground 2, typical {typical})", "amplification"
        )
