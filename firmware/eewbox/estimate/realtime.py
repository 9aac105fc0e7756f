"""The stations of a real-time report: observed at bedrock in type 61, predicted by JMA in type 62."""

import re

from eewbox.framing import Damaged
from eewbox.telegram import Report

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_TAG = b"EIP "
VALUE_BYTES = const(4)  # "Pxx "
_MINUS = const(0x2D)
_SLASH = const(0x2F)
_ZERO = const(0x30)
_NINE = const(0x39)
_A = const(0x41)
_VALUE = re.compile(rb"P([-0-9A-H][0-9]|//) ")


def highest(report: Report, wanted: tuple[str, ...]) -> float | None:
    """The highest value among these stations, found by a search: the others are neither built nor checked."""
    code, start = report.code, first_station(report) - 1
    found = None
    for station in wanted:
        opening = b" " + station.encode() + b" "
        at = code.find(opening, start)
        value = None if at < 0 else read_value(code, at + len(opening), station)
        if value is not None and (found is None or value > found):
            found = value
    if found is not None and code.find(b" ND2", start) >= 0:
        raise Damaged("end", "it runs on into another telegram")
    return found


def first_station(report: Report) -> int:
    """Where the first station is. With none to report, JMA leaves out the tag too."""
    tag = report.code[report.rows_at : report.rows_at + len(_TAG)]
    if tag and tag != _TAG:
        raise Damaged("EIP", "it is missing")
    return report.rows_at + len(tag)


def read_value(code: bytes, at: int, station: str) -> float | None:
    """P56 is 5.6 and P-1 is -0.1. A to H stand for -1 to -8, so PA4 is -1.4."""
    text = code[at : at + VALUE_BYTES]
    if not _VALUE.match(text):
        raise Damaged(
            "intensity of station %s" % station, "%s is not in the right form" % repr(text.strip())[1:]
        )
    _, units, tenths, _ = text
    if units == _SLASH:
        return None
    tenths -= _ZERO
    if _ZERO <= units <= _NINE:
        return ((units - _ZERO) * 10 + tenths) / 10
    below_zero = 0 if units == _MINUS else units - _A + 1
    return -(below_zero * 10 + tenths) / 10
