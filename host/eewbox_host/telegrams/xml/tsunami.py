"""Tsunami warnings, information and offshore observations, and the notice that carries the forecast."""

import unicodedata

from eewbox.notice import TSUNAMI_GRADES
from eewbox_host.telegrams import compose
from eewbox_host.telegrams.xml import parts
from eewbox_host.telegrams.xml.document import Element
from eewbox_host.telegrams.xml.parts import Content, seconds

_GRADES = {
    "00": "none",
    "50": "lifted",
    "60": "lifted",
    "71": "forecast",  # a slight change of sea level
    "72": "forecast",
    "73": "forecast",
    "62": "advisory",
    "51": "warning",
    "52": "major_warning",
    "53": "major_warning",
}
# For a code that JMA adds later: the first of these words in its name.
_GRADE_WORDS = {
    "解除": "lifted",
    "大津波": "major_warning",
    "警報": "warning",
    "注意報": "advisory",
    "予報": "forecast",
}
_ARRIVALS = {
    "ただちに津波来襲と予測": "NOW",
    "津波到達中と推測": "NOW",
    "既に津波到達と推測": "NOW",
    "第１波の到達を確認": "ARRIVED",
}
_QUALIFIERS = {"巨大": "huge", "高い": "high", "超": "over", "以上": "or_more", "未満": "under"}


def read(report: Element, heading: Content) -> Content:
    tsunami = report["Body/Tsunami"]
    # A forecast with its coasts missing would read as the lifting of every warning.
    if tsunami["Forecast"] or (heading["type"] == "VTSE41" and not heading["cancelled"]):
        tsunami["Forecast/Item"].required()
    return {
        "event_ids": (heading["event_id"] or "").split(),
        "earthquakes": [report.spare(parts.earthquake, quake) for quake in report.all("Body/Earthquake")],
        "coasts": [_coast(report, item) for item in tsunami.all("Forecast/Item")],
        "observations": report.spare(_observations, tsunami["Observation"]),
        "estimates": report.spare(_estimates, tsunami["Estimation"]),
    }


def _grade(kind: Element) -> str:
    by_name = (grade for word, grade in _GRADE_WORDS.items() if word in kind["Name"].text)
    grade = _GRADES.get(kind["Code"].text) or next(by_name, None)
    if not grade:
        raise kind["Code"].wrong("a tsunami grade")
    return grade


def _first_wave(first: Element) -> Content:
    return {"arrival": first["ArrivalTime"].time(), "arrival_condition": first["Condition"].string()}


def _waves(item: Element) -> Content:
    highest, height = item["MaxHeight"], item["MaxHeight/TsunamiHeight"]
    metres, description = height.number(), height.attribute("description")
    if metres is not None and not 0 <= metres < 100:
        raise height.wrong("a wave's height in metres")
    return _first_wave(item["FirstHeight"]) | {
        "height_m": metres,
        "height_qualifier": next((name for word, name in _QUALIFIERS.items() if word in description), None),
        "height_text": description or None,
        "height_time": highest["DateTime"].time(),
        "height_condition": unicodedata.normalize("NFKC", highest["Condition"].text) or None,
        "rising": height.attribute("condition") == "上昇中",
    }


def _coast(report: Element, item: Element) -> Content:
    last_grade = _GRADES.get(item["Category/LastKind/Code"].text)
    grade = report.spare(_grade, item["Category/Kind"])
    return {
        **parts.place(item["Area"], 3),
        "grade": grade or last_grade,  # damage never lifts a warning
        **({} if grade else {"grade_unread": True}),
        "last_grade": last_grade,
        **(report.spare(_waves, item) or _waves(item["Absent"])),
        "stations": report.spare(_stations, item),
    }


def _stations(coast: Element) -> list[Content]:
    return [
        parts.place(station)
        | {"high_tide": station["HighTideDateTime"].time()}
        | _first_wave(station["FirstHeight"])
        for station in coast.all("Station")
    ]


def _observations(observation: Element) -> list[Content]:
    return [
        {
            **parts.place(station),
            "coast": item["Area/Code"].string(),
            "sensor": station["Sensor"].string(),
            "initial": station["FirstHeight/Initial"].string(),
            **_waves(station),
        }
        for item in observation.all("Item")
        for station in item.all("Station")
    ]


def _estimates(estimation: Element) -> list[Content]:
    return [parts.place(item["Area"]) | _waves(item) for item in estimation.all("Item")]


def for_box(content: Content) -> bytes:
    """Rule 15: only a forecast changes a grade, and only the cancel of a warning bulletin lifts one."""
    status, sent = content["status"], seconds(content["sent"])
    if content["cancelled"]:
        return compose.tsunami(status, sent, {}, cancelled=True) if content["type"] == "VTSE41" else b""
    if content["type"] == "VTSE52" or not content["coasts"]:
        return b""
    graded = [coast for coast in content["coasts"] if coast["grade"] in TSUNAMI_GRADES]
    rows = {coast["code"]: (coast["grade"], _height(coast), _arrival(coast)) for coast in graded}
    return compose.tsunami(status, sent, rows)


def _height(coast: Content) -> str | None:
    qualifier = coast["height_qualifier"]
    if qualifier in ("huge", "high"):
        return str(qualifier.upper())
    if coast["height_m"] is None:
        return None
    return f"{round(coast['height_m'], 1):g}{'+' if qualifier in ('over', 'or_more') else ''}"


def _arrival(coast: Content) -> int | str | None:
    return _ARRIVALS.get(coast["arrival_condition"]) or (coast["arrival"] and seconds(coast["arrival"]))
