"""The parts that the types share: the heading, places, intensities and the earthquake."""

import re
from datetime import datetime
from typing import Any

from eewbox import intensity
from eewbox_host.telegrams import compose
from eewbox_host.telegrams.xml.document import Element

Content = dict[str, Any]

UNKNOWN = {"": None, "不明": None}
INTENSITIES: dict[str, str | None] = {name: name for name in intensity.NAMES} | UNKNOWN
LONG_PERIODS: dict[str, str | None] = {name: name for name in "01234"} | UNKNOWN

_STATUS = {"通常": "live", "訓練": "drill", "試験": "test"}
_INFO_TYPES = {"発表": "new", "遅延": "new", "訂正": "correction", "取消": "cancel"}
_ANGLE = r"([-+])([0-9]{1,5})(\.[0-9]{1,20})?"
_COORDINATE = re.compile(rf"{_ANGLE}{_ANGLE}([-+][0-9]{{1,7}})?/?")


def heading(report: Element) -> Content:
    """What every bulletin has, whatever its type."""
    control, head, body = report["Control"], report["Head"], report["Body"]
    info_type = head["InfoType"].choice(_INFO_TYPES, "発表, 訂正 or 取消")
    comments = [body["Notice"], *(each["Text"] or each for each in body["Comments"].children)]
    return {
        "status": control["Status"].choice(_STATUS, "通常, 訓練 or 試験"),
        "cancelled": info_type == "cancel",
        "issued": head["ReportDateTime"].required().time(),
        "correction": info_type == "correction",
        "sent": control["DateTime"].required().time(),
        "expires": head["ValidDateTime"].time(),
        "editorial_office": control["EditorialOffice"].string(),
        "title": head["Title"].string() or control["Title"].text,
        "event_id": head["EventID"].string(),
        "serial": head["Serial"].count(),
        "headline": head["Headline/Text"].string(),
        "text": body["Text"].string(),
        "comments": [comment.text for comment in comments if comment.text],
        "next_advisory": body["NextAdvisory"].string(),
    }


def place(element: Element, digits: int | None = None) -> Content:
    """A code that goes to the box must have its number of `digits`."""
    code = element["Code"]
    return {"code": code.code(digits) if digits else code.string(), "name": element["Name"].string()}


def position(coordinate: Element, point: str = "") -> tuple[float | None, float | None, int | None]:
    """Latitude, longitude and height in metres, from ISO 6709 in degrees or in degrees and minutes.

    `point` picks one out of an element that holds several.
    """
    if not coordinate.value():
        return None, None, None
    match = _COORDINATE.fullmatch(point or coordinate.text)
    if not match:
        raise coordinate.wrong("a position")
    angles = []
    for (sign, whole, fraction), limit in ((match.group(1, 2, 3), 90), (match.group(4, 5, 6), 180)):
        degrees, minutes = float(whole + (fraction or "")), 0.0
        if len(whole) > 3:
            degrees, minutes = divmod(degrees, 100)
        if minutes >= 60 or degrees + minutes / 60 > limit:
            raise coordinate.wrong("a position on Earth")
        angles.append(round((degrees + minutes / 60) * (-1 if sign == "-" else 1), 4))
    return angles[0], angles[1], int(match[7]) if match[7] else None


def _focus(coordinate: Element) -> Content:
    latitude, longitude, height = position(coordinate)
    depth_km = None if height is None else round(-height / 1000)
    return {"latitude": latitude, "longitude": longitude, "depth_km": depth_km}


def earthquake(element: Element) -> Content:
    area, magnitude = element["Hypocenter/Area"], element["Magnitude"]
    value = magnitude.number()
    hypocenter = {
        "code": area["Code"].code(3) if area["Code"].text else None,
        "name": area["Name"].string(),
        **_focus(area["Coordinate"]),
        "magnitude": None if value is None else float(value),
    }
    coordinates = area.all("Coordinate")
    details = {
        "magnitude_over_8": value is None and "巨大" in magnitude.attribute("description"),
        "detail": area["DetailedName"].string() or area["NameFromMark"].string(),
        "source": element["Hypocenter/Source"].string(),
        "precise": len(coordinates) > 1 and _focus(coordinates[1]),
    }
    hypocenter |= {key: detail for key, detail in details.items() if detail}
    return {
        "origin": element["OriginTime"].time(),
        "detected": element["ArrivalTime"].time(),
        "hypocenter": hypocenter,
    }


def seconds(time: str) -> int:
    """A time of the content, as eewbox.jst counts it."""
    return compose.seconds(datetime.fromisoformat(time))


def intensity_class(name: str | None) -> int | None:
    return intensity.NAMES.index(name) if name in intensity.NAMES else None
