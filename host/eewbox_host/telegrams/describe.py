"""Any decoded telegram or bulletin, in lines for a person. Names and JMA's own prose stay in Japanese."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from eewbox import intensity
from eewbox_host.errors import printable
from eewbox_host.japan import tables

Content = dict[str, Any]

_NAMES_A_LINE = 6
_PROSE = ("headline", "text", "activity", "prevention", "other")
_GRADES = {
    "major_warning": "MAJOR WARNING",
    "warning": "WARNING",
    "advisory": "advisory",
    "forecast": "slight change",
    "lifted": "lifted",
    "none": "no tsunami",
    None: "?",
}
_HEIGHTS = {
    "huge": "huge (巨大)",
    "high": "high (高い)",
    "over": "over {} m",
    "or_more": "{} m or more",
    "under": "under {} m",
    None: "{} m",
}
_TSUNAMI = {
    "none": "none expected",
    "slight": "a slight change of sea level, no damage expected",
    "warning": "a warning or advisory is in force",
}


def describe(content: Content) -> str:
    """Several lines, with no line end after the last and nothing that a terminal would obey."""
    name, details = _KINDS.get(content["kind"], ("Other", None))
    if content["kind"] == "eew":
        warning = content.get("warning") or content["type"] in ("48", "VXSE40", "VXSE43")
        name = "EEW WARNING" if warning else "EEW forecast"
    marks = [
        content["status"] != "live" and content["kind"] != "test" and f"[{content['status'].upper()}]",
        content["cancelled"] and "[CANCELLED]",
        content.get("correction") and "[CORRECTION]",
        content.get("satellite") and "[QZSS]",
    ]
    number = content.get("serial") is not None and content["kind"] != "test" and f"#{content['serial']}"
    title = _join(*marks, name, number, content.get("final") and "(final)", separator=" ")
    lines = [
        _field("Title", content["kind"] not in ("eew", "realtime") and content.get("title")),
        _field("Event", content["kind"] != "test" and content.get("event_id")),
        _field("Expires", _time(content.get("expires"))),
        *(details(content) if details else ()),
    ]
    prose = [*(content.get(key) for key in _PROSE), *content.get("comments", ())]
    prose.append(not content.get("final") and content.get("next_advisory"))
    for paragraph in dict.fromkeys(filter(None, prose)):
        lines += [f"| {line}".rstrip() for line in paragraph.splitlines()]
    first = f"{_time(content['issued'])} JST  {title}  (type {content['type'] or 'unknown'})"
    # A line end inside a name must not be able to pose as a line of ours.
    shown = [first, *(f"  {line}" for line in lines if line)]
    return printable("\n".join(line.replace("\n", " ") for line in shown))


def _join(*pieces: object, separator: str = ", ") -> str:
    return separator.join(str(piece) for piece in pieces if piece)


def _field(label: str, *pieces: object) -> str:
    text = _join(*pieces)
    return text and f"{label:<13} {text}"


def _with(form: str, value: object) -> str:
    return "" if value is None else form.format(value)


def _time(time: str | None) -> str:
    return time[:19].replace("T", " ") if time else ""


def _day_and_minute(time: str | None) -> str:
    return _time(time)[5:16]


def _name(place: Content) -> str:
    return str(place.get("name") or place.get("code") or "?")


def _list(label: str, names: Iterable[str]) -> Iterator[str]:
    listed = list(names)
    for at in range(0, len(listed), _NAMES_A_LINE):
        yield _field("" if at else label, "、".join(listed[at : at + _NAMES_A_LINE]))


def _grouped(places: Iterable[Content], key: Callable[[Content], str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for place in places:
        groups.setdefault(key(place), []).append(_name(place))
    return groups


def _earthquake(content: Content) -> Iterator[str]:
    hypocenter = content.get("hypocenter") or {}
    focus = hypocenter.get("precise") or hypocenter
    latitude, longitude, depth = (focus.get(key) for key in ("latitude", "longitude", "depth_km"))
    position = None
    if latitude is not None and longitude is not None:
        position = f"{abs(latitude)}°{'NS'[latitude < 0]} {abs(longitude)}°{'EW'[longitude < 0]}"
    place = _join(hypocenter.get("name") or hypocenter.get("code"), hypocenter.get("detail"), position)
    if content.get("origin"):
        yield _field("Origin", _time(content["origin"]))
    else:
        yield _field("Detected", _time(content.get("detected")))
    if content.get("assumed_hypocenter"):  # its depth and magnitude are placeholders
        yield _field("Near", place, "hypocentre and magnitude not known")
    else:
        size = "M over 8" if hypocenter.get("magnitude_over_8") else _with("M{}", hypocenter.get("magnitude"))
        deep = _with("{} km deep or more" if hypocenter.get("depth_or_more") else "{} km deep", depth)
        deep = "very shallow" if depth == 0 else deep
        yield _field("Hypocentre", place, deep, size, _with("from {}", hypocenter.get("source")))


def _range(values: Content | None) -> str:
    lower, upper = (values["from"], values["to"]) if values else (None, None)
    if upper == "over":
        return f"{lower or '?'} or more"
    return f"{lower} to {upper}" if lower and upper and lower != upper else upper or lower or ""


def _eew(content: Content) -> Iterator[str]:
    if content["cancelled"]:
        return
    yield from _earthquake(content)
    or_more = content.get("max_intensity_or_more") or content["type"] == "35"
    yield _field(
        "Highest",
        _with("intensity {} or more" if or_more else "intensity {}", content.get("max_intensity")),
        _with("long-period class {}", _range(content.get("max_long_period")) or None),
    )
    areas = content.get("areas") or []
    if areas:
        long_period = any(area.get("long_period") for area in areas)
        row = "{:<8} {:<11} " + ("{:<12} " if long_period else "{:.0}") + "{:<11} {}"
        yield row.format("", "Intensity", "Long-period", "Arrival", "Area")
        for area in areas:
            arrival = (
                "PLUM" if area["plum"] else "arrived" if area["arrived"] else _time(area["arrival"])[11:]
            )
            yield row.format(
                "WARNING" if area["warning"] else "",
                _range(area) or "?",
                _range(area.get("long_period")),
                arrival or "?",
                _join(area["code"], area["name"], separator=" "),
            )
    if content.get("satellite"):
        yield from _list(
            "Warned", (tables.name("prefectures", code) or code for code in content["warned_prefectures"])
        )
        return
    flagged = {area["code"] for area in areas if area["warning"]}
    others = [code for code in content.get("warned_areas") or () if code not in flagged]
    yield from _list(
        "Also warned", (_join(code, tables.name("areas", code), separator=" ") for code in others)
    )


def _realtime(content: Content) -> Iterator[str]:
    yield from _eew(content)
    stations = content.get("stations") or []
    if stations:
        yield "Intensity  Station"
    for station in sorted(stations, key=lambda each: 99 if each["intensity"] is None else -each["intensity"]):
        value = _with("{:.1f}", station["intensity"]) or "?"
        yield f"{value:>9}  {_join(station['code'], station['name'], separator=' ')}"


def _observed(place: Content) -> str:
    return str(place["intensity"] or ("5- or more?" if place.get("not_received") else "?"))


def _quake(content: Content) -> Iterator[str]:
    yield _field("Named", content.get("naming"))
    yield from _earthquake(content)
    yield _field(
        "Highest",
        _with("intensity {}", content.get("max_intensity")),
        _with("long-period class {}", content.get("max_long_period")),
    )
    yield _field("Tsunami", _TSUNAMI.get(content.get("tsunami") or ""))
    for count in content.get("counts", ()):
        period = f"{_day_and_minute(count['start'])} to {_day_and_minute(count['end'])}"
        yield _field(
            "Count", period, _with("{} in all", count["earthquakes"]), _with("{} felt", count["felt"])
        )
    order = [*reversed(intensity.NAMES), "?"]
    order.insert(order.index("4"), "5- or more?")
    for level in ("prefectures",) if content.get("satellite") else ("areas", "municipalities", "stations"):
        places = content.get(level) or []
        if places:
            yield f"Intensity in {level}" if level != "stations" else "Intensity at stations"
        groups = _grouped(places, _observed)
        for value in order:
            yield from _list(f"  {value}", groups.get(value, ()))
        groups = _grouped((each for each in places if each.get("long_period")), lambda p: p["long_period"])
        if groups:
            yield f"Long-period class in {level}" if level != "stations" else "Long-period class at stations"
        for value in sorted(groups, reverse=True):
            yield from _list(f"  {value}", groups[value])


def _waves(place: Content) -> str:
    qualifier, metres = place.get("height_qualifier"), place.get("height_m")
    height = _HEIGHTS[qualifier].format(metres) if metres is not None or qualifier in ("huge", "high") else ""
    return _join(
        _join(height, _with("at {}", _day_and_minute(place.get("height_time")) or None), separator=" "),
        place.get("rising") and "rising",
        place.get("height_condition"),
        _with("first wave {}", _day_and_minute(place["arrival"]) or None),
        place.get("initial"),
        place["arrival_condition"],
        _with("high tide {}", _day_and_minute(place.get("high_tide")) or None),
    )


def _tsunami(content: Content) -> Iterator[str]:
    for quake in content["earthquakes"]:
        yield from _earthquake(quake)
    for coast in sorted(content["coasts"], key=lambda coast: list(_GRADES).index(coast["grade"])):
        yield _field(
            _GRADES[coast["grade"]], _join(f"{coast['code']} {_name(coast)}", _waves(coast), separator=": ")
        )
        for station in coast["stations"]:
            yield _field("", _join(f"    {_name(station)}", _waves(station), separator=": "))
    yield _field("All clear", content.get("all_clear") and "no warning or advisory is in force anywhere")
    for label, key in (("Observed", "observations"), ("Estimated", "estimates")):
        for place in content[key]:
            yield _field(label, _join(_name(place), _waves(place), separator=": "))


def _graded(content: Content) -> Iterator[str]:
    yield _field("Grade", content.get("grade"))
    yield _field("Page", content.get("pages") and f"{content['page']} of {content['pages']}")


def _volcano(content: Content) -> Iterator[str]:
    for volcano in content.get("volcanoes", ()):
        yield _field(
            "Volcano",
            _join(volcano["code"], volcano["name"], volcano.get("crater"), separator=" "),
            volcano.get("state"),
            volcano.get("change"),
            _with("activity level {}", volcano.get("activity_level")),
            _time(volcano.get("time")),
        )
    yield _field("Timing", content.get("timing"))
    places = [*content.get("municipalities", ()), *content.get("sea_areas", ())]
    for state, names in _grouped(places, lambda each: _join(each["state"], each["change"])).items():
        yield _field("Covers", state or "?")
        yield from _list(
            "", (f"  {name}" if at % _NAMES_A_LINE == 0 else name for at, name in enumerate(names))
        )
    observation = content.get("observation") or {}
    yield _field("Observed", _time(observation.get("time")))
    for label, key in (("Ash plume", "colored_plume"), ("White plume", "white_plume")):
        if plume := observation.get(key):
            height = _with("{} m above the crater", plume["above_crater_m"])
            yield _field(label, height, plume["height_condition"], _with("direction {}", plume["direction"]))
    for wind in observation.get("winds", ()):
        speed, source = _with("{} kt", wind["knots"]), _with("from {}°", wind["from_degrees"])
        yield _field("Wind", _with("at {} ft", wind["height_ft"]), speed, source)
    yield from (_field("Noted", line.strip()) for line in (observation.get("other") or "").splitlines())
    for fall in content.get("ashfall", ()):
        period = f"{_day_and_minute(fall['start'])} to {_day_and_minute(fall['end'])}"
        yield _field(
            "Forecast", period, fall["state"], fall["direction"], _with("to {} km", fall["distance_km"])
        )
        yield from _list("", map(_name, fall["municipalities"]))


_KINDS: dict[str, tuple[str, Callable[[Content], Iterator[str]] | None]] = {
    "eew": ("EEW", _eew),
    "test": ("Line test", None),
    "realtime": ("Real-time intensity", _realtime),
    "quake": ("Earthquake information", _quake),
    "tsunami": ("Tsunami", _tsunami),
    "nankai": ("Nankai Trough", _graded),
    "subsequent_quake": ("Hokkaido and Sanriku subsequent-quake advisory", None),
    "tokai": ("Tokai earthquake", _graded),
    "volcano": ("Volcano", _volcano),
    "announcement": ("Announcement", None),
}
