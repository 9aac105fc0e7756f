"""Every setting, its default and its check: the one definition for the box and the host.

The file is the part of TOML that needs no parser: `key = value` lines and comments.
"""

import json
import re

from eewbox import intensity, names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Check = tuple[Callable[[str], Any], str]  # converts or raises ValueError; says what is allowed

VERSION = 1
FILE = "settings.toml"
MAX_BYTES = 16_384
PINS = ("buzzer", "green", "amber", "red", "button", "relay", "sda", "scl", "uart_rx", "uart_tx")
ABSENT = -1  # a pin set to "none"


class Settings:
    """The defaults. An instance holds what its owner changed."""

    version = VERSION
    area: str | None = None
    coast: str | None = None
    municipality: str | None = None
    volcanoes: tuple[str, ...] = ()
    language = "ja"

    min_intensity = intensity.FOUR
    low_accuracy = False
    drill_relay = False
    nankai = True
    subsequent_quake = True
    volume = 70
    quiet_hours: tuple[int, int] | None = None  # from and until, in minutes of the day

    estimate = False
    latitude: float | None = None
    longitude: float | None = None
    amplification: float | None = None
    stations: tuple[str, ...] | None = (
        None  # not a key: the host fills it, and a board reads its file (see site)
    )

    wifi_ssid: str | None = None
    wifi_password = ""
    servers: tuple[tuple[str, int], ...] = ()
    key: str | None = None
    no_key = False
    wolfx_url: str | None = None
    ntp_server: str | None = None
    uart_baud = 115_200

    buzzer = "passive"

    def __init__(self) -> None:
        self.pins: dict[str, int] = {}  # overrides of the board's own, from the keys pin_buzzer and so on
        self.mistakes: list[tuple[str, str]] = []  # (key, message); each such key keeps its default


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _one_of(*choices: str) -> "Check":
    return lambda text: choices[choices.index(text.lower())], " or ".join(choices)


def _number(kind: "Callable[[str], float]", low: float, high: float) -> "Check":
    def convert(text: str) -> float:
        value = kind(text)
        _require(low <= value <= high)
        return value

    return convert, "a %s from %s to %s" % ("whole number" if kind is int else "number", low, high)


def _text(pattern: str, shortest: int, longest: int, allowed: str) -> "Check":
    def convert(text: str) -> str:
        _require(shortest <= len(text.encode()) <= longest and re.match(pattern, text))
        return text

    return convert, allowed


def _code(table: str, example: str) -> "Check":
    def convert(text: str) -> str:
        _require(names.name(table, text, "ja"))
        return text

    return convert, "one of JMA's %s codes, such as %s" % (table, example)


def _list(check: "Check", longest: int) -> "Check":
    def convert(text: str) -> "tuple[Any, ...]":
        items = text.replace(",", " ").split()
        _require(len(items) <= longest)
        return tuple(check[0](item) for item in items)

    return convert, "a list of at most %d, each %s" % (longest, check[1])


_HOST = _text(r"[-.\w]+$", 1, 253, "a host name or an IPv4 address")
_FLAG = (
    lambda text: ("false", "true", "no", "yes", "off", "on", "0", "1").index(text.lower()) % 2 == 1,
    "true or false",
)


def _server(text: str) -> tuple[str, int]:
    host, port = text.split(":")
    _require(0 < int(port) < 65_536)
    return _HOST[0](host), int(port)


def _hours(text: str) -> tuple[int, int]:
    minutes = []
    for clock in text.split("-"):
        hour, minute = map(int, clock.split(":"))
        _require(0 <= minute < 60 and 0 <= hour * 60 + minute <= 1440)
        minutes.append(hour * 60 + minute)
    start, end = minutes
    _require(start != end)
    return start, end


def _pin(text: str) -> int:
    if text.lower() == "none":
        return ABSENT
    _require(0 <= int(text) <= 48)
    return int(text)


def checks() -> "dict[str, Check]":
    """The check of every key. Built on demand, so that it does not stay in a board's memory."""
    table: dict[str, Check] = {
        "version": (_number(int, 1, VERSION)[0], "%d; a later file needs later firmware" % VERSION),
        "area": _code("area", "222"),
        "coast": _code("coast", "320"),
        "municipality": _text(r"\d+$", 7, 7, "JMA's 7-digit municipality code, such as 0410100"),
        "volcanoes": _list(_code("volcano", "506"), 16),
        "language": _one_of("ja", "en"),
        "min_intensity": (
            lambda text: intensity.NAMES.index(text.replace("弱", "-").replace("強", "+")),
            "one of " + ", ".join(intensity.NAMES),
        ),
        "volume": _number(int, 0, 100),
        "quiet_hours": (_hours, "two different times, such as 22:00-07:00"),
        "latitude": _number(float, 20, 50),
        "longitude": _number(float, 120, 155),
        "amplification": _number(float, 0.1, 10),
        "wifi_ssid": _text("", 1, 32, "a network name of 1 to 32 bytes"),
        "wifi_password": _text("", 8, 64, "8 to 64 characters, or nothing for an open network"),
        "servers": _list((_server, "HOST:PORT"), 2),
        "key": _text("[0-9a-fA-F]+$", 64, 64, "64 hexadecimal digits, as eewbox init makes"),
        "wolfx_url": _text(r"wss://[-.\w]+(:\d+)?(/[!-~]*)?$", 7, 200, "an address that begins with wss://"),
        "ntp_server": _text(r"[-.\w]+(:\d+)?$", 1, 253, "HOST or HOST:PORT"),
        "uart_baud": _number(int, 1200, 921_600),
        "buzzer": _one_of("passive", "active"),
    }
    for key in ("low_accuracy", "drill_relay", "nankai", "subsequent_quake", "estimate", "no_key"):
        table[key] = _FLAG
    for pin in PINS:
        table["pin_" + pin] = (_pin, "a GPIO number or none")
    return table


def _value(text: str) -> str:
    """The text of a value, without its quotes, brackets or comment."""
    if text.startswith("'"):
        return text[1 : text.index("'", 1)]
    if text.startswith('"'):
        end = text.replace("\\\\", "..").replace('\\"', "..").index('"', 1)
        return str(json.loads(text[: end + 1]))
    text = text.split("#")[0].strip()
    return text.strip("[]").replace('"', "").replace("'", "") if text.startswith("[") else text


def parse(text: str, overrides: dict[str, str] | None = None) -> Settings:
    """Read a settings file. It never raises: what is wrong goes into `mistakes`, and the rest holds."""
    values = {}
    mistakes = []
    if len(text) > MAX_BYTES:
        mistakes.append((FILE, "%s is longer than %d bytes" % (FILE, MAX_BYTES)))
    for number, line in enumerate(text[:MAX_BYTES].replace("\ufeff", "").split("\n"), 1):
        line = line.strip()
        if not line or line.startswith("#"):
            continue
        key = "line %d" % number  # the line itself may hold a secret, so no message quotes it
        try:
            name, value = line.split("=", 1)
            _require(re.match(r"\w+$", name.strip()[:64]))
            key = name.strip().lower()
            if key in values:
                mistakes.append((key, "%s is set twice; keep one" % key))
            values[key] = _value(value.strip())
        except ValueError:
            mistakes.append((key, '%s must read key = value or key = "text"' % key))
    values.update(overrides or {})
    settings = from_values(values)
    settings.mistakes = mistakes + settings.mistakes
    return settings


def from_values(values: dict[str, str]) -> Settings:
    """Check each value, then how they fit together. An empty value leaves the default."""
    settings = Settings()
    table = checks()
    for key in sorted(values):
        if key not in table:
            settings.mistakes.append((key, "%s is not a setting" % key))
        elif values[key]:
            convert, allowed = table[key]
            try:
                value = convert(values[key])
            except ValueError:
                settings.mistakes.append((key, "%s must be %s" % (key, allowed)))
                continue
            if key.startswith("pin_"):
                settings.pins[key[4:]] = value
            else:
                setattr(settings, key, value)
    _check_together(settings)
    return settings


def _check_together(settings: Settings) -> None:
    def need(key: str, reason: str) -> None:
        if getattr(settings, key) is None and not any(key == wrong for wrong, _ in settings.mistakes):
            settings.mistakes.append((key, "%s must be set %s" % (key, reason)))

    need("area", "to the box's forecast area")
    if settings.estimate:
        for key in ("latitude", "longitude", "amplification"):
            need(key, "when estimate is on")
        settings.estimate = None not in (settings.latitude, settings.longitude, settings.amplification)
    if settings.servers or settings.wolfx_url or settings.ntp_server:
        need("wifi_ssid", "to reach a server")
    if settings.wolfx_url:
        need("ntp_server", "with wolfx_url, to check the certificate's dates")
    if settings.key and settings.no_key:
        settings.mistakes.append(("no_key", "no_key must be false when a key is set"))
        settings.no_key = False
    if settings.servers and not settings.no_key:
        need("key", "with servers, unless no_key is true")
        if not settings.key:
            settings.servers = ()  # never fall back to a link that anyone can write to
