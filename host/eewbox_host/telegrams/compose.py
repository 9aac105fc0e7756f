"""What only the host writes: public warnings, and the notices of docs/link.md. Times are those of eewbox.jst."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime

from eewbox import heartbeat, jst
from eewbox.notice import NANKAI_GRADES, TSUNAMI_GRADES
from eewbox.readers.volcano import ASH_GRADES, VOLCANO_GRADES, ash_code
from eewbox.translate import compose
from eewbox_host.japan import tables


def seconds(time: datetime) -> int:
    """An aware datetime as eewbox.jst counts it."""
    return int(time.timestamp()) - jst.UNIX_OFFSET


def warning(
    event_id: str,
    serial: int,
    short_epicentre: str | None,
    position: list[str],
    warned: Iterable[str],
    added: Iterable[str] = (),
    change: str = "/////",
) -> list[str]:
    """The warning body from ND to the end of PBI. Type 47 has the origin before it, then NCP and a forecast."""
    tokens = [
        f"ND{event_id}",
        f"NCPN{compose.number(serial)}",
        short_epicentre or "////",
        *position,
        f"PRC{change}",
    ]
    for tag, areas in (("C", list(added)), ("P", list(warned))):
        known = tables.table("areas")
        prefectures = list(dict.fromkeys(known[area]["prefecture"] for area in areas if area in known))
        regions = list(dict.fromkeys(tables.table("prefectures")[code]["region"] for code in prefectures))
        tokens += [f"{tag}AI", *(regions or ["0000"]), f"{tag}PI", *(prefectures or ["0000"])]
        tokens += [f"{tag}BI", *(areas or ["000"])]
    return tokens


def _notice(kind: str, status: str, cancelled: bool, issued: int, tokens: list[str]) -> bytes:
    return compose.telegram(kind, heartbeat.OFFICE, status, cancelled, issued, tokens)


def tsunami(
    status: str,
    issued: int,
    coasts: Mapping[str, tuple[str, str | None, int | str | None]],
    cancelled: bool = False,
) -> bytes:
    """The whole forecast. Each coast has a grade, a height and an arrival, as in eewbox.notice.Notice."""
    tokens = ["TSU"]
    for coast, (grade, height, arrival) in coasts.items():
        when = jst.stamp(arrival) if isinstance(arrival, int) else arrival or "/"
        tokens += [coast, f"G{TSUNAMI_GRADES.index(grade) + 1}", f"H{height or '/'}", when]
    return _notice("71", status, cancelled, issued, tokens)


def nankai(status: str, issued: int, grade: str | None, cancelled: bool = False) -> bytes:
    """No grade ends the one in force."""
    return _notice("72", status, cancelled, issued, [f"G{NANKAI_GRADES.index(grade) + 1 if grade else 0}"])


def subsequent_quake(status: str, issued: int, cancelled: bool = False) -> bytes:
    return _notice("73", status, cancelled, issued, [f"G{not cancelled:d}"])


def volcano(
    status: str,
    issued: int,
    code: str,
    kind: str,
    in_force: bool,
    level: int | None = None,
    until: int | None = None,
    municipalities: Iterable[str] = (),
    cancelled: bool = False,
    residential: bool = False,
) -> bytes:
    """`residential` marks a warning for residential areas at a volcano that has no alert level to say so."""
    tokens = [
        f"V{code}",
        f"K{VOLCANO_GRADES.index(kind) + 1}",
        "G0" if not in_force else "G2" if residential else "G1",
        f"L{compose.digits(level, 1)}",
    ]
    tokens += ["/" if until is None else jst.stamp(until), "CITY", *municipalities]
    return _notice("74", status, cancelled, issued, tokens)


def ash(status: str, issued: int, grades: Mapping[str, str], cancelled: bool = False) -> bytes:
    """The ash warnings of the whole country: one of ASH_GRADES by municipality."""
    tokens = ["V000", "K4", f"G{bool(grades):d}", "L/", "/", "ASH"]
    for number, grade in reversed(list(enumerate(ASH_GRADES, 1))):
        prefectures: dict[str, list[str]] = {}
        for place in (place for place in grades if grades[place] == grade):
            prefectures.setdefault(place[:2], []).append(ash_code(place))
        if prefectures:
            tokens += [f"G{number}", *(f"{code}:{','.join(places)}" for code, places in prefectures.items())]
    return _notice("74", status, cancelled, issued, tokens)


def quake(
    status: str,
    issued: int,
    event_id: str,
    observed: Mapping[str, int],
    epicentre: str | None = None,
    depth_km: float | None = None,
    magnitude: float | None = None,
    tsunami: int | None = None,
    cancelled: bool = False,
    or_more: Collection[str] = (),
) -> bytes:
    """`observed` is the intensity class by area, and `or_more` the areas where that is only a floor."""
    tokens = [f"ND{event_id}", epicentre or "///", compose.digits(depth_km, 3)]
    tokens += [
        compose.digits(None if magnitude is None else magnitude * 10, 2),
        f"T{compose.digits(tsunami, 1)}",
        "OBS",
    ]
    for area, value in observed.items():
        tokens += [area, f"S{compose.intensity_code(value)}", *(["OVER"] if area in or_more else [])]
    return _notice("75", status, cancelled, issued, tokens)
