"""The stations of a real-time report: observed at bedrock in type 61, predicted by JMA in type 62."""

import re

from eewbox.framing import Damaged
from eewbox.telegram import Report

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_TAG = b"EIP "
_MAX_CODE = 16  # JMA fixes no width; its own sample has 7 and 8
_CODE = re.compile(rb"[0-9][0-9A-Z]*$")
_VALUE = re.compile(rb"P([-0-9A-H][0-9]|//) ")


def stations(report: Report) -> "Iterator[tuple[str, float | None]]":
    """Every station's code and instrumental intensity (None if unknown), checked. Raises Damaged."""
    code, at = report.code, _start(report)
    while at < len(code):
        station = code[at : at + _MAX_CODE + 1].split(b" ")[0]
        if len(station) > _MAX_CODE or not _CODE.match(station):
            raise Damaged("stations", "%s is not a station's code" % repr(station)[1:])
        at += len(station) + 1
        yield station.decode(), _value(code, at, station.decode())
        at += 4


def highest(report: Report, wanted: tuple[str, ...]) -> float | None:
    """The highest value among these stations, found by a search: the others are neither built nor checked."""
    code, start = report.code, _start(report) - 1
    found = None
    for station in wanted:
        at = code.find(b" " + station.encode() + b" ", start)
        value = None if at < 0 else _value(code, at + len(station) + 2, station)
        if value is not None and (found is None or value > found):
            found = value
    if found is not None and code.find(b" ND2", start) >= 0:
        raise Damaged("end", "it runs on into another telegram")
    return found


def _start(report: Report) -> int:
    """Where the first station is. With none to report, JMA leaves out the tag too."""
    tag = report.code[report.rows_at : report.rows_at + len(_TAG)]
    if tag and tag != _TAG:
        raise Damaged("EIP", "it is missing")
    return report.rows_at + len(tag)


def _value(code: bytes, at: int, station: str) -> float | None:
    """P56 is 5.6 and P-1 is -0.1. A to H stand for -1 to -8, so PA4 is -1.4."""
    text = code[at : at + 4]
    if not _VALUE.match(text):
        raise Damaged(
            "intensity of station %s" % station, "%s is not in the right form" % repr(text.strip())[1:]
        )
    units, tenths = text[1], text[2] - 48
    if units == 47:  # a slash
        return None
    if 48 <= units <= 57:
        return ((units - 48) * 10 + tenths) / 10
    return -(max(units - 64, 0) * 10 + tenths) / 10
