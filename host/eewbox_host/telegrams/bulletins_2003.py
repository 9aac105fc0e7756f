"""The code telegrams of JMA's Technical Information No. 147 (2003), which only the host reads."""

import re
from typing import Any

from eewbox import intensity, jst
from eewbox.framing import BODY, Damaged
from eewbox.telegram import Fields, Telegram, read_count, read_time
from eewbox_host.japan import tables
from eewbox_host.telegrams import compose
from eewbox_host.telegrams.message import Message

Content = dict[str, Any]

_TYPES = {
    "17": ("tokai", "東海地震予知情報"),
    "18": ("tokai", "東海地震注意情報"),
    "19": ("tokai", "東海地震観測情報"),
    "40": ("volcano", "緊急火山情報"),
    "41": ("volcano", "臨時火山情報"),
    "42": ("volcano", "火山観測情報"),
    "43": ("volcano", "定期火山情報"),
    "44": ("volcano", "統一見解等"),
    "89": ("quake", "震源に関する情報"),
    "91": ("quake", "各地の震度に関する情報"),
}
TYPES = tuple(_TYPES)
TSUNAMI_FLAGS = {"none": 0, "slight": 1, "warning": 2}  # a quake's "tsunami", as notice 75 writes it

# Codes that JMA has since dropped, or given another meaning, with the names that they had in these telegrams.
_FORMER_NAMES = {
    "areas": {"561": "鳥取県中・西部"},
    "epicentres": {"561": "鳥取県中・西部"},
    "volcanoes": {"332": "南硫黄島南東沖海底火山", "501": "鶴見岳", "900": "その他の火山"},
}

_QUAKE = Fields(
    "?????????? detection time, ??? epicentre, ??? landmark, ?? direction, ??? distance, "
    "???? latitude, ????? longitude, ??? depth, ?? magnitude, EI EI, ** spare"
)
_COMMENTS = Fields("A?????? comments")
_VOLCANO = Fields(
    "?????????? time of announcement, N???? number, F? timing, S???? announcing office, M??? volcano, "
    "L?*** activity level"
)
_TOKAI = Fields("?????????? time of announcement, ??? number, ??? content")

_DIRECTIONS = "北北東 北東 東北東 東 東南東 南東 南南東 南 南南西 南西 西南西 西 西北西 北西 北北西 北"
_DEEP = 999  # stands for 600 km or more
_LEVELS = {3: "areas", 5: "municipalities", 7: "stations"}
_TAG = re.compile(rb"[A-Z]I")
_TIMINGS = {b"F1": "before_eruption", b"F2": "after_eruption", b"F3": "field_report"}
_TOKAI_GRADES = {"17": "prediction", "18": "attention", "19": "observation"}


def read(telegram: Telegram, text: str) -> Message:
    """`telegram` has its parts joined, and `text` is the Japanese that follows 9999. Raises Damaged."""
    kind, title = _TYPES[telegram.type]
    content: Content = {
        "kind": kind,
        "type": telegram.type,
        "status": telegram.status,
        "cancelled": telegram.cancelled,
        "issued": jst.iso(telegram.issued),
        "office": telegram.office,
        "title": title,
        "text": text.strip() or None,
    }
    if len(telegram.code) <= BODY and (telegram.cancelled or telegram.status == "test"):
        return Message(content, bytes)  # the basic group alone does not say what it is about
    content |= _READERS[kind](telegram)
    telegrams = _for_box(content, telegram.issued)
    return Message(content, lambda: telegrams)


def _place(table: str, token: bytes) -> Content:
    code = token.decode() if token.isdigit() else None
    return {"code": code, "name": _FORMER_NAMES[table].get(code or "") or tables.name(table, code)}


def _minute(field: str, stamp: bytes) -> str | None:
    return jst.iso(read_time(field, stamp + b"00")) if stamp.strip(b"/") else None


def _degrees(field: str, token: bytes, limit: int) -> float | None:
    """A first digit of 1 means south or west."""
    if not token.isdigit():
        return None
    if token[:1] not in b"01" or int(token[1:]) > limit * 10:
        raise Damaged(field, f"{token.decode()} is not 0 or 1 and then at most {limit} degrees")
    return int(token[1:]) / (-10 if token.startswith(b"1") else 10)


def _quake(telegram: Telegram) -> Content:
    code = telegram.code
    time, epicentre, mark, direction, distance, north, east, depth, size, _, _ = _QUAKE.read(code, BODY)
    rows = code[BODY + _QUAKE.width :].split()
    last = rows.pop() if rows else b""
    flags = _COMMENTS.read(last + b" ", 0)[0].decode()
    no_tsunami, new_intensity, new_hypocentre, sea_level, forecast = list(flags[2:])
    depth_km, magnitude = read_count(depth), read_count(size)
    hypocenter = _place("epicentres", epicentre) | {
        "latitude": _degrees("latitude", north, 90),
        "longitude": _degrees("longitude", east, 180),
        "depth_km": 600 if depth_km == _DEEP else depth_km,
        "magnitude": None if magnitude is None else magnitude / 10,
    }
    if depth_km == _DEEP:
        hypocenter["depth_or_more"] = True
    if mark.isdigit():
        hypocenter["landmark"] = {
            "code": mark.decode(),
            "direction": dict(enumerate(_DIRECTIONS.split(), 1)).get(read_count(direction) or 0),
            "distance_km": read_count(distance),
        }
    outlooks = {"warning": forecast == "1", "slight": sea_level == "1", "none": no_tsunami == "7"}
    places = _observed(rows)
    classes = [place["intensity"] for level in places.values() for place in level if place["intensity"]]
    return {
        "correction": "1" in (new_intensity, new_hypocentre),
        "detected": _minute("detection time", time),
        "hypocenter": hypocenter,
        "tsunami": next((outlook for outlook, flagged in outlooks.items() if flagged), None),
        "no_tsunami": outlooks["none"],
        "sea_level_change": outlooks["slight"],
        "tsunami_forecast": outlooks["warning"],
        "intensity_corrected": new_intensity == "1",
        "hypocenter_corrected": new_hypocentre == "1",
        "max_intensity": max(classes, key=intensity.NAMES.index, default=None),
        **places,
    }


def _observed(tokens: list[bytes]) -> dict[str, list[Content]]:
    """Runs of places, each after its class.

    The paper's example leaves out how the lists of municipalities and of stations open, so a code's width
    tells its list. Those codes were then built on the area's, and today's tables would misname them.
    """
    found: dict[str, list[Content]] = {level: [] for level in _LEVELS.values()}
    value, width = None, None
    for token in tokens:
        if token.isdigit() and len(token) in _LEVELS:
            if width not in (None, len(token)):
                value = None  # a class never carries over from one list to the next
            width = len(token)
            place = _place("areas", token) if width == 3 else {"code": token.decode(), "name": None}
            found[_LEVELS[width]].append(place | {"intensity": value})
        elif _TAG.fullmatch(token):
            value, width = None, None
        elif token.startswith(b"S") and token[1:].zfill(2) in intensity.FROM_CODE and len(token) > 1:
            number = intensity.FROM_CODE[token[1:].zfill(2)]
            value, width = None if number is None else intensity.NAMES[number], None
        else:
            raise Damaged("intensities", f"{repr(token[:16])[1:]} is not a class or a place's code")
    return found


def _volcano(telegram: Telegram) -> Content:
    time, number, timing, office, volcano, level = _VOLCANO.read(telegram.code, BODY)
    if level[1:2] > b"5":
        raise Damaged("activity level", f"{level[1:2].decode()} is not a level from 0 to 5")
    return {
        "announced": _minute("time of announcement", time),
        "serial": read_count(number[1:]),
        "timing": _TIMINGS.get(timing),
        "announcing_office": office[1:4].decode() if office[1:4].isdigit() else None,
        "joint": office.endswith(b"1"),
        "volcanoes": [_place("volcanoes", volcano[1:]) | {"activity_level": read_count(level[1:2])}],
    }


def _tokai(telegram: Telegram) -> Content:
    time, number, state = _TOKAI.read(telegram.code, BODY)
    ended = "all_clear" if telegram.type == "19" else "ended"
    return {
        "announced": _minute("time of announcement", time),
        "serial": read_count(number),
        "grade": ended if state == b"900" else _TOKAI_GRADES[telegram.type],
        "first": state == b"001",
    }


_READERS = {"quake": _quake, "volcano": _volcano, "tokai": _tokai}


def _for_box(content: Content, issued: int) -> bytes:
    status, cancelled = content["status"], content["cancelled"]
    if content["kind"] == "quake" and content["detected"]:
        hypocenter = content["hypocenter"]
        felt = [area for area in content["areas"] if area["intensity"]]
        return compose.quake(
            status,
            issued,
            re.sub(r"\D", "", content["detected"])[
                :14
            ],  # there is no event ID, but 89 and 91 share this time
            {area["code"]: intensity.NAMES.index(area["intensity"]) for area in felt},
            hypocenter["code"],
            hypocenter["depth_km"],
            hypocenter["magnitude"],
            TSUNAMI_FLAGS.get(content["tsunami"]),
            cancelled,
        )
    if content["type"] == "40" and (code := content["volcanoes"][0]["code"]):
        # The forerunner of the eruption warning. No telegram lowers it, so it is given a day.
        return compose.volcano(status, issued, code, "warning", True, None, issued + jst.DAY, (), cancelled)
    return b""
