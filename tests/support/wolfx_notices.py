"""Invented messages of Wolfx's other feeds, in their documented forms. Times are in seconds after noon."""

from datetime import UTC, datetime

from eewbox_host.japan import tables
from support.servers import NOON

EVENT = "20300101115500"
_KINDS = {"major_warning": "52", "warning": "51", "advisory": "62", "forecast": "71", "cleared": "60"}
_ADVICE = '高い所へ避難してください。［参考］ "[{\\ \n' * 40  # with what would mislead a careless search


def utc(at):
    return datetime.fromtimestamp(NOON + at, UTC).strftime("%Y-%m-%dT%H:%M:%S.000Z")


def bulletin(product, at, events=(EVENT,), **more):
    times = {"time": utc(at // 60 * 60)} | ({"issuedAt": utc(at)} if at % 60 else {})
    return {"id": "0" * 32, "product": product, **times, "status": "issued", "eventIds": list(events)} | more


def coast(code, level, **more):
    return {
        "code": code,
        "name": tables.name("coasts", code),
        "level": level,
        "kind": _KINDS.get(level, "99"),
        "previousKind": "00",
        "firstWave": {"time": utc(1800)},
        "maxWave": {"revise": "更新", "height": 3.0, "text": "３ｍ"},
    } | more


def snapshot(now, at=0, levels=None, events=(EVENT,), **more):
    """Just renewed at `now`, with a bulletin of `at` that gives each coast its level."""
    levels = {"220": "warning"} if levels is None else levels
    active = {"major_warning", "warning", "advisory"} & {*levels.values()}
    return {
        "type": "jma_tsunami",
        "status": "active" if active else "cleared",
        "reason": "official_snapshot",
        "trusted": True,
        "validUntil": utc(now + 90),
        "report": bulletin("VTSE41", at, events, title="津波警報・津波注意報・津波予報"),
        "areas": [coast(code, level) for code, level in levels.items()],
        "observations": [],
        "comments": {"warning": _ADVICE},
        "md5": f"{now % 2**32:032x}",
    } | more


def calm(now):
    """As on most days: the last bulletin is months old, and forecast only a slight change of sea level."""
    return snapshot(now, -90 * 86_400, {}, ["20291003120000"], status="expired")


def untrusted(at=0, levels=None):
    known = snapshot(0, at, levels)
    last = {"areas": known["areas"], "observations": []}
    doubt = {"status": "unknown", "reason": "source_unverified", "trusted": False, "validUntil": None}
    return known | doubt | {"areas": [], "lastKnown": last}


def whole_country(now, level="warning", ours="220", at=0):
    """All 66 coasts, ours the last, with observations that give each three stations and another level."""
    codes = [*(code for code in tables.table("coasts") if code != ours), ours]

    def stations(code, **values):
        return [{"code": f"{code}0{number}", "name": "どこかの港"} | values for number in (1, 2, 3)]

    arrival = {"highTide": utc(9000), "firstWave": {"time": utc(2000)}}
    wave = {"firstWave": {"time": utc(60), "initial": "押し"}, "maxWave": {"height": 1.2, "text": "１．２ｍ"}}
    observations = bulletin(
        "VTSE51",
        at + 60,
        areas=[coast(code, "major_warning", stations=stations(code, **arrival)) for code in codes],
        observed=[{"code": code, "name": "沿岸", "stations": stations(code, **wave)} for code in codes],
    )
    return snapshot(now, at, dict.fromkeys(codes, "advisory") | {ours: level}, observations=[observations])


def nankai(at, label="巨大地震注意", code="130", **more):
    return bulletin("VYSE50", at, code=code, label=label, text=_ADVICE, appendix=0) | more


def special(*reports):
    commentary = bulletin("VYSE52", -3600, code="200", label="定例解説", text=_ADVICE * 3, appendix=0)
    return {"type": "jma_special_eq", "reports": [commentary, *reports], "appendices": [_ADVICE], "md5": "0"}


def earthquakes():
    quake = {
        "Title": "震源・震度情報",
        "EventID": EVENT,
        "time": "2030/01/01 11:55",
        "time_full": "2030/01/01 11:55:00",
        "location": "宮城県中部",
        "magnitude": "5.1",
        "shindo": "5-",
        "depth": "10km",
        "latitude": "38.3",
        "longitude": "141.0",
        "info": "この地震による津波の心配はありません。",
    }
    return {"type": "jma_eqlist", **{f"No{number}": quake for number in range(1, 51)}, "md5": "0"}


def unknown_feed():
    """It uses the words of the feeds that are known, and says what it is only at its end."""
    rows = [coast("220", "major_warning", type="jma_eew", Chiiki="宮城県中部")] * 100
    return {"status": "active", "trusted": True, "rows": rows, "note": _ADVICE, "type": "jma_something_new"}
