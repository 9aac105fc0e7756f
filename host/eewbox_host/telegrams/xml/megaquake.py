"""Advisories of a great earthquake to come: Nankai Trough, and Hokkaido and Sanriku."""

import re

from eewbox_host.telegrams import compose
from eewbox_host.telegrams.xml.document import Element
from eewbox_host.telegrams.xml.parts import Content, seconds

_GRADES = {
    "調査中": "investigating",
    "巨大地震注意": "attention",
    "巨大地震警戒": "alert",
    "調査終了": "ended",
}
_CODES = {
    "111": "investigating",
    "112": "investigating",
    "113": "investigating",
    "120": "alert",
    "130": "attention",
    "190": "ended",
}
_TITLE = re.compile(r"南海トラフ地震(?:(臨時情報)(?:\s?[（(](\w{1,10})[）)])?|関連解説情報)")


def is_transitional(report: Element) -> bool:
    """Whether a VXSE56 is a Nankai Trough bulletin in the form that it had before VYSE50."""
    return "南海トラフ地震に関連する情報" in report["Head/Headline/Text"].text


def read(report: Element, heading: Content) -> Content:
    information = report["Body/EarthquakeInfo"]
    return {
        "text": information["Text"].string() or heading["text"],
        "appendix": information["Appendix"].string(),
    }


def read_nankai(report: Element, heading: Content) -> Content:
    serial = report["Body/EarthquakeInfo/InfoSerial"]
    transitional = heading["type"] == "VXSE56"
    # The transitional form has only prose, which opens with the title.
    title = _TITLE.search((heading["text"] or "") if transitional else heading["title"])
    extra = heading["type"] == "VYSE50" or bool(transitional and title and title[1])
    keyword = serial["Name"].string() or (title[2] if title else None)
    grade = _CODES.get(serial["Code"].text) or _GRADES.get(keyword or "")
    return read(report, heading) | {
        "title": title[0] if title and transitional else heading["title"],
        "extra": extra,
        "grade": grade if extra and not heading["cancelled"] else None,
        "keyword": keyword,
        "keyword_code": serial["Code"].string(),
    }


def nankai_for_box(content: Content) -> bytes:
    """Rule 15: commentary, and the cancel of commentary, change nothing."""
    if not content["extra"] or not (content["grade"] or content["cancelled"]):
        return b""
    grade = None if content["grade"] == "ended" else content["grade"]
    return compose.nankai(content["status"], seconds(content["sent"]), grade, content["cancelled"])


def subsequent_quake_for_box(content: Content) -> bytes:
    return compose.subsequent_quake(content["status"], seconds(content["sent"]), content["cancelled"])
