"""A code telegram into the values that `eewbox decode --json` prints. Unlike the box, this checks every row."""

from functools import lru_cache
from typing import Any

from eewbox import intensity, jst, telegram
from eewbox.framing import BODY, Damaged
from eewbox.telegram import FORECASTS, REALTIME, ROW_BYTES, WARNINGS, Report, Row, Telegram
from eewbox_host.japan import tables
from eewbox_host.telegrams.stations import readings

_CLASSES: dict[int | None, str | None] = {None: None, **dict(enumerate(intensity.NAMES))}
_DIGITS = {ord(str(digit)): digit for digit in range(10)}
_AT_SEA: dict[int | None, bool] = {0: False, 1: True}
_SETTLED = 9
_FLAG_TOKENS = slice(-3, None)  # of Report.body
_SHORT_EPICENTRE = 2  # of Report.heading
_ROWS = {3: ("areas", ""), 5: ("municipalities", "00"), 7: ("stations", "")}  # by the width of the code


def decode(code: bytes) -> Telegram:
    """As the box decodes, but a report that is its basic group alone is damaged unless it is a test."""
    decoded = telegram.decode(code)
    if len(code) == BODY and decoded.status != "test" and decoded.type in FORECASTS + WARNINGS + REALTIME:
        raise Damaged("origin time", "it is missing")
    return decoded


@lru_cache(1024)
def _iso(time: int | None) -> str | None:
    return None if time is None else jst.iso(time)


def content(decoded: Telegram) -> dict[str, Any]:
    """Raises Damaged."""
    values: dict[str, Any] = {
        "kind": "test" if decoded.status == "test" else None,
        "type": decoded.type,
        "status": decoded.status,
        "cancelled": decoded.cancelled,
        "issued": _iso(decoded.issued),
        "office": decoded.office,
    }
    if not isinstance(decoded, Report):
        return values
    values |= _heading(decoded)
    if decoded.type in REALTIME:
        values["kind"] = "realtime"
        values["stations"] = [
            {"code": code, "name": tables.name("realtime_stations", code), "intensity": value}
            for code, value in readings(decoded)
        ]
        return values
    areas = values["areas"] = []
    known = tables.table("areas")
    forecasts: dict[bytes, dict[str, Any]] = {}  # most of a report's rows say the same as another
    for place, at in decoded.places():
        text = decoded.code[at : at + ROW_BYTES]
        if text in forecasts:
            row = forecasts[text].copy()
            row["code"] = place
        else:
            row = forecasts[text] = _row(Row(place, decoded.code, at, decoded.issued))
        if place in known:
            row["name"] = known[place]["name"]
            areas.append(row)
        else:
            table, padding = _ROWS[len(place)]
            row["name"] = tables.name(table, place + padding)
            values.setdefault(table, []).append(row)
    lists = decoded.lists() if decoded.heading else {}
    flagged = [area["code"] for area in areas if area["warning"]]
    values["warned_areas"] = list(dict.fromkeys(lists.get("PBI", []) + flagged))
    if decoded.heading:
        values |= _warning(decoded, decoded.heading, lists)
    return values


def _heading(report: Report) -> dict[str, Any]:
    code, magnitude = report.epicentre, report.magnitude
    rk, rt, rc = report.body[_FLAG_TOKENS]
    epicentre, depth, method, stations, settled = map(_DIGITS.get, rk.removeprefix(b"RK"))
    at_sea, *_ = map(_DIGITS.get, rt.removeprefix(b"RT"))
    trend, reason, *_ = map(_DIGITS.get, rc.removeprefix(b"RC"))
    return {
        "kind": "eew",
        "event_id": report.event_id,
        "serial": report.serial,
        "final": report.final,
        "origin": _iso(report.origin),
        "warning": report.warning,
        "assumed_hypocenter": report.assumed,
        "plum_only": report.plum_only,
        "low_accuracy": report.low_accuracy,
        "max_intensity": _CLASSES[report.max_intensity],
        "hypocenter": {
            "code": code,
            "name": tables.name("epicentres", code),
            "latitude": report.latitude,
            "longitude": report.longitude,
            "depth_km": report.depth_km,
            "magnitude": None if magnitude is None else magnitude / 10,
        },
        "at_sea": _AT_SEA.get(at_sea),
        "accuracy": {
            "epicenter": epicentre,
            "depth": depth,
            "magnitude": method,
            "stations": stations,
            "settled": settled == _SETTLED,
        },
        "change": {"max_intensity": trend, "reason": reason},
    }


def _row(row: Row) -> dict[str, Any]:
    return {
        "code": row.place,
        "name": None,
        "from": _CLASSES[row.lower],
        "to": "over" if row.or_more else _CLASSES[row.intensity],
        "warning": row.warning,
        "arrival": _iso(row.arrival),
        "arrived": row.arrived,
        "plum": row.plum,
    }


def _warning(report: Report, heading: list[bytes], lists: dict[str, list[str]]) -> dict[str, Any]:
    code = heading[_SHORT_EPICENTRE].decode()
    return {
        "forecast_serial": report.number or None,
        "short_epicenter": {"code": code, "name": tables.name("short_epicentres", code)}
        if code.isdigit()
        else None,
        "warned_regions": lists["PAI"],
        "warned_prefectures": lists["PPI"],
        "added_regions": lists["CAI"],
        "added_prefectures": lists["CPI"],
        "added_areas": lists["CBI"],
    }
