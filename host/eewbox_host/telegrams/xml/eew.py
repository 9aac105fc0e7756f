"""Earthquake Early Warnings, real-time intensity and the line test, and their code telegrams."""

import re

from eewbox.translate import compose
from eewbox_host.telegrams import compose as host_compose
from eewbox_host.telegrams.xml import parts
from eewbox_host.telegrams.xml.document import Element
from eewbox_host.telegrams.xml.parts import Content, intensity_class, seconds

_WARNINGS = ("VXSE40", "VXSE43")
_OVER = {"over": "over"}
_UPPER_INTENSITIES = parts.INTENSITIES | _OVER
_UPPER_LONG_PERIODS = parts.LONG_PERIODS | _OVER
_AT_SEA = {"内陸": False, "海域": True}
_NO_MAGNITUDE = 8  # the magnitude's rank with the level method or an assumed hypocentre
_STATION = re.compile("[0-9][0-9A-Z]{4,15}")
_SHORT_EPICENTRE = re.compile("(?!9999)[0-9]{4}")  # 9999 would end the telegram


def read(report: Element, heading: Content) -> Content:
    head, body = report["Head"], report["Body"]
    head["EventID"].code(14)
    if heading["serial"] is None:
        raise head["Serial"].wrong("a report's number")
    quake, forecast = body["Earthquake"], body["Intensity/Forecast"]
    if not heading["cancelled"]:
        quake.required()
    content = parts.earthquake(quake)
    rows = forecast.all("Pref/Area")
    areas = [found for row in rows if (found := report.spare(lambda area: _area(report, area), row))]
    listed, added = _warned(head)
    warned = list(dict.fromkeys(listed + [area["code"] for area in areas if area["warning"]]))
    highest = _intensities(forecast["ForecastInt"])
    accuracy = _accuracy(quake["Hypocenter/Accuracy"])

    hypocenter, epicentre = content["hypocenter"], quake["Hypocenter/Area"]
    hypocenter["at_sea"] = _AT_SEA.get(epicentre["LandOrSea"].text)
    short = {"code": epicentre["ReduceCode"].string(), "name": epicentre["ReduceName"].string()}

    magnitude = hypocenter["magnitude"]
    unmeasured = accuracy["magnitude"] == _NO_MAGNITUDE
    plum_only = "仮定震源" in quake["Condition"].text or (unmeasured and magnitude == 1)
    level_method = bool(quake) and not (plum_only or rows or warned)
    level_method &= unmeasured or (content["origin"] is None and magnitude is None)
    is_warning = heading["type"] in _WARNINGS or "0201" in body["Comments/WarningComment/Code"].text.split()
    return content | {
        "final": "最終" in body["NextAdvisory"].text,
        "warning": not heading["cancelled"] and (is_warning or bool(warned)),
        "assumed_hypocenter": plum_only or level_method or unmeasured,
        "plum_only": plum_only,
        "level_method": level_method,
        "low_accuracy": level_method or (accuracy["epicenter"] == 1 and not plum_only),
        "accuracy": accuracy,
        "short_epicenter": short if short["code"] else None,
        "max_intensity": highest["from"] if highest["to"] in ("over", None) else highest["to"],
        "max_intensity_or_more": highest["to"] == "over",
        "max_long_period": report.spare(_long_periods, forecast["ForecastLgInt"]),
        "change": {
            "max_intensity": _rank(forecast["Appendix/MaxIntChange"].text),
            "reason": _rank(forecast["Appendix/MaxIntChangeReason"].text),
        },
        "areas": areas,
        "warned_areas": warned,
        "added_areas": added,
    }


def read_realtime(report: Element, heading: Content) -> Content:
    stations = report.all("Body/Intensity/Observation/Pref/Area/City/IntensityStation")
    return read(report, heading) | {"stations": [_station(station) for station in stations]}


def _intensities(element: Element) -> Content:
    return {
        "from": element["From"].choice(parts.INTENSITIES, "an intensity"),
        "to": element["To"].choice(_UPPER_INTENSITIES, "an intensity"),
    }


def _long_periods(element: Element) -> Content | None:
    if not element:
        return None
    return {
        "from": element["From"].choice(parts.LONG_PERIODS, "a long-period class"),
        "to": element["To"].choice(_UPPER_LONG_PERIODS, "a long-period class"),
    }


def _area(report: Element, area: Element) -> Content:
    kind = area["Category/Kind/Code"].code(2)
    plum = kind[1] == "9"
    arrived = not plum and (kind[1] == "1" or "到達と推測" in area["Condition"].text)
    time = area["ArrivalTime"].time()
    return {
        **parts.place(area, 3),
        **_intensities(area["ForecastInt"].required()),
        "warning": kind[0] == "1",
        "arrival": None if plum or arrived else time,
        "arrived": arrived,
        "plum": plum,
        "plum_time": time if plum else None,
        "long_period": report.spare(_long_periods, area["ForecastLgInt"]),
    }


def _warned(head: Element) -> tuple[list[str], list[str]]:
    """The areas that the headline warns, and those of them that this report adds to an earlier warning."""
    warned, added = [], []
    for information in head.all("Headline/Information"):
        for item in information.all("Item") if "細分区域" in information.attribute("type") else ():
            codes = [code.code(3) for code in item.all("Areas/Area/Code")]
            warned += codes
            added += codes if item["LastKind/Code"].text == "00" else []
    return warned, added if len(added) < len(warned) else []


def _rank(text: str) -> int | None:
    """JMA may change these for its own use, so one that is not understood must not stop an alert."""
    return int(text) if len(text) == 1 and "0" <= text <= "9" else None


def _accuracy(accuracy: Element) -> Content:
    return {
        "epicenter": _rank(accuracy["Epicenter"].attribute("rank")),
        "depth": _rank(accuracy["Depth"].attribute("rank")),
        "magnitude": _rank(accuracy["MagnitudeCalculation"].attribute("rank")),
        "stations": _rank(accuracy["NumberOfMagnitudeCalculation"].text),
        "settled": accuracy["Epicenter"].attribute("rank2") == "9",
    }


def _station(station: Element) -> Content:
    if not _STATION.fullmatch(station["Code"].text):
        raise station["Code"].wrong("a station's code")
    value = station["K"].number()
    if value is not None and not -8.9 <= value <= 9.9:
        raise station["K"].wrong("an instrumental intensity")
    return parts.place(station) | {"intensity": None if value is None else float(value)}


# --- To the box


def for_box(content: Content) -> bytes:
    kind = _code_type(content)
    issued = seconds(content["issued"])
    if content["cancelled"]:
        # Rule 8 spares reports issued after the cancel, so a cancel takes the later of its two times.
        issued = max(issued, seconds(content["sent"]))
    office = "04" if "大阪" in (content["editorial_office"] or "") else "03"
    tokens = [] if kind == "38" else _tokens(content, kind)
    return compose.telegram(kind, office, content["status"], content["cancelled"], issued, tokens)


def _code_type(content: Content) -> str:
    if content["kind"] != "eew":
        return "61" if content["kind"] == "realtime" else "38"
    if content["cancelled"]:
        return "48" if content["type"] in _WARNINGS else "39"
    flagged = {area["code"] for area in content["areas"] if area["warning"]}
    # Only type 47 has a list that can warn an area without a flagged row.
    if content["type"] in _WARNINGS or not flagged.issuperset(content["warned_areas"]):
        return "47"
    if content["level_method"]:
        return "35"
    return "36" if content["plum_only"] or content["accuracy"]["epicenter"] in (1, 2) else "37"


def _flags(*values: int | None) -> str:
    return "".join(compose.digits(value, 1) for value in values).ljust(5, "/")


def _tokens(content: Content, kind: str) -> list[str]:
    hypocenter, accuracy = content["hypocenter"], content["accuracy"]
    ranks = [accuracy[key] for key in ("epicenter", "depth", "magnitude", "stations")]
    position = compose.place(hypocenter["latitude"], hypocenter["longitude"], hypocenter["depth_km"])
    plum = 9 if content["plum_only"] else None
    origin = content["origin"] or (content["detected"] if kind == "35" else None)
    tokens = [compose.origin(origin and seconds(origin))]
    if kind in ("47", "48"):
        short = (content["short_epicenter"] or {}).get("code")
        tokens += host_compose.warning(
            content["event_id"],
            content["serial"],
            short if _SHORT_EPICENTRE.fullmatch(short or "") else None,
            position,
            content["warned_areas"],
            content["added_areas"],
            _flags(None, None, bool(content["added_areas"]), None, plum),
        )
        if kind == "48":
            return tokens
        tokens.append("NCP")
    # A warning does not say which forecast it goes with, so its own number stands in. That is never higher
    # than the forecast's, so within one second a warning never displaces a newer forecast's countdown.
    tokens += compose.forecast(
        content["event_id"],
        content["serial"],
        content["final"],
        hypocenter["code"],
        position,
        hypocenter["magnitude"],
        intensity_class(content["max_intensity"]),
        _flags(*ranks, 9 if accuracy["settled"] else None),
        _flags(hypocenter["at_sea"], content["warning"], plum),
        _flags(content["change"]["max_intensity"], content["change"]["reason"]),
        [] if kind == "61" else [_row(area) for area in content["areas"]],
        [_long_period_class(area) for area in content["areas"]],
    )
    observed = [_reading(each) for each in content.get("stations", ()) if each["intensity"] is not None]
    return tokens + (["EIP", *observed] if observed else [])


def _row(area: Content) -> str:
    time = area["arrival"] or area["plum_time"]
    lower, upper = intensity_class(area["from"]), intensity_class(area["to"])
    return compose.row(
        area["code"], lower, upper, time and seconds(time), area["warning"], area["arrived"], area["plum"]
    )


def _long_period_class(area: Content) -> int:
    """The top of the range, or its floor if it has no top (rule 1); 0 for none."""
    given = (area["long_period"] or {}).values()
    return max((int(value) for value in given if value not in (None, "over")), default=0)


def _reading(station: Content) -> str:
    """P56 is 5.6, P-1 is -0.1 and PA4 is -1.4."""
    value = round(station["intensity"] * 10)
    units, tenths = divmod(abs(value), 10)
    return f"{station['code']} P{'-ABCDEFGH'[units] if value < 0 else units}{tenths}"
