"""Earthquake information, from the intensity flash down to each station, and its notice."""

from eewbox.intensity import FIVE_LOWER
from eewbox_host.telegrams import compose
from eewbox_host.telegrams.bulletins_2003 import TSUNAMI_FLAGS
from eewbox_host.telegrams.xml import parts
from eewbox_host.telegrams.xml.document import Element
from eewbox_host.telegrams.xml.parts import Content, seconds

_SHOWN = ("VXSE51", "VXSE52", "VXSE53", "VXSE61")
_NOT_RECEIVED = "震度５弱以上未入電"  # thought to be 5- or more, but the station has not reported
_INTENSITIES = parts.INTENSITIES | {_NOT_RECEIVED: None}
# By the words of the fixed comments, since JMA has renumbered them. The gravest comes first.
_TSUNAMI = {
    "を発表中": "warning",
    "海面変動": "slight",
    "この地震による津波の心配はありません": "none",
    "日本への津波の影響はありません": "none",
}


def read(report: Element, heading: Content) -> Content:
    body = report["Body"]
    if heading["type"] in _SHOWN:
        report["Head/EventID"].code(14)
    observation = body["Intensity/Observation"]
    comments = body["Comments/ForecastComment/Text"].text
    content = parts.earthquake(body["Earthquake"])
    if heading["type"] == "VXSE51":
        content["detected"] = report["Head/TargetDateTime"].time()
    return content | {
        "max_intensity": observation["MaxInt"].choice(_INTENSITIES, "an intensity"),
        "max_long_period": _long_period(observation["MaxLgInt"]),
        "long_period_category": observation["LgCategory"].count(),
        "tsunami": next((outlook for words, outlook in _TSUNAMI.items() if words in comments), None),
        "naming": body["Naming"].string(),
        "counts": [_count(item) for item in body.all("EarthquakeCount/Item")],
        **_places(observation),
    }


def _long_period(element: Element) -> str | None:
    return element.choice(parts.LONG_PERIODS, "a long-period class")


def _observed(place: Element, digits: int | None = None, **parents: str | None) -> Content:
    value = place["Int"] or place["MaxInt"]
    content = parts.place(place, digits) | parents
    content["intensity"] = value.choice(_INTENSITIES, "an intensity")
    details = {
        "not_received": _NOT_RECEIVED in (value.text, place["Condition"].text),
        "revised": place["Revise"].string(),
        "long_period": _long_period(place["LgInt"] or place["MaxLgInt"]),
    }
    content |= {key: detail for key, detail in details.items() if detail}
    if place["Sva"]:
        content["sva_cm_s"] = place["Sva"].number()
        content["long_period_by_band"] = [_long_period(band) for band in place.all("LgIntPerPeriod")]
        content["sva_by_band"] = [band.number() for band in place.all("SvaPerPeriod")]
    return content


def _places(observation: Element) -> Content:
    """JMA's tree as four flat lists, each entry with the codes of the places that hold it."""
    prefectures, areas, municipalities, stations = [], [], [], []
    for prefecture in observation.all("Pref"):
        prefectures.append(_observed(prefecture))
        for area in prefecture.all("Area"):
            areas.append(_observed(area, 3, prefecture=prefecture["Code"].string()))
            code = area["Code"].text
            stations += [
                _observed(each, area=code, municipality=None) for each in area.all("IntensityStation")
            ]
            for city in area.all("City"):
                municipalities.append(_observed(city, area=code))
                within = {"area": code, "municipality": city["Code"].string()}
                stations += [_observed(each, None, **within) for each in city.all("IntensityStation")]
    return {
        "prefectures": prefectures,
        "areas": areas,
        "municipalities": municipalities,
        "stations": stations,
    }


def _count(item: Element) -> Content:
    return {
        "period": item.attribute("type") or None,
        "start": item["StartTime"].time(),
        "end": item["EndTime"].time(),
        "earthquakes": item["Number"].count(),
        "felt": item["FeltNumber"].count(),
    }


def for_box(content: Content) -> bytes:
    # A withdrawn revision of the hypocentre takes nothing away from what was felt.
    if content["type"] not in _SHOWN or (content["type"] == "VXSE61" and content["cancelled"]):
        return b""
    hypocenter = content["hypocenter"]
    classes = {area["code"]: parts.intensity_class(area["intensity"]) for area in content["areas"]}
    # JMA leaves a station that has not reported out of its area's highest value.
    silent = [area["code"] for area in content["areas"] if area.get("not_received")]
    silent += [
        place["area"]
        for place in content["municipalities"] + content["stations"]
        if place.get("not_received")
    ]
    floors = {area: FIVE_LOWER for area in silent if (classes[area] or 0) < FIVE_LOWER}
    return compose.quake(
        content["status"],
        seconds(content["sent"]),
        content["event_id"],
        {area: value for area, value in classes.items() if value is not None} | floors,
        hypocenter["code"],
        hypocenter["depth_km"],
        hypocenter["magnitude"],
        TSUNAMI_FLAGS.get(content["tsunami"]),
        content["cancelled"],
        or_more=floors,
    )
