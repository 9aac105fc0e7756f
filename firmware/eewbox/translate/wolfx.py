"""Wolfx's EEW into code telegrams. The gateway and the standalone box share this one translation."""

from eewbox import intensity, jst, telegram
from eewbox.framing import BODY, Damaged, Framer
from eewbox.tables import by_name
from eewbox.translate import compose

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Json = dict[str, Any]

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

FEED = "jma_eew"
MAX_ROWS = 200  # JMA has 188 areas

# All that is read here of a message, and of an entry of its WarnArea. A standalone box keeps nothing else.
KEYS = (
    "type Issue CodeType EventID Serial AnnouncedTime OriginTime Hypocenter Latitude Longitude Depth Magnitude "
    "Magunitude MaxIntensity Accuracy WarnArea isSea isTraining isAssumption isWarn isFinal isCancel OriginalText"
)
AREA_KEYS = "Chiiki Shindo1 Shindo2 Time Type Arrive"

# Wolfx spells JMA's codes out in prose. Each table gives a phrase and the code that it stands for.
_STATUS = (("訓練", "drill"), ("試験", "test"), ("テスト", "test"), ("参考情報", "test"))
_POSITION = (("1点", "1"), ("レベル", "1"), ("2点", "2"), ("3点", "3"), ("IPF法（5点", "4"))
_MAGNITUDE = (("レベル", "8"), ("仮定", "8"), ("防災科研", "2"), ("混在", "4"), ("全点全相", "5"))
_LEVEL_METHOD = "最大予測震度のみ"

# Places in a row: "222 S5+5- 000020 10".
_AREA_END = const(3)
_UPPER = const(5)
_LOWER = const(7)
_WARNED = const(17)
_ROW_END = const(19)
_CLOCK_DIGITS = const(6)  # hhmmss


def translate(message: "Json") -> bytes:
    """The telegram of one message; nothing for a heartbeat or another of Wolfx's feeds. Raises ValueError."""
    if not isinstance(message, dict):
        raise ValueError("the message is not a JSON object")
    if message.get("type", FEED) != FEED:
        return b""
    original, written = _original(message.get("OriginalText"))
    if original and _agrees(original, message):
        code = original.code if original.cancelled else _completed(original, written, message)
        return code[: BODY - len(b"C11 ")] + b"C11 " + code[BODY:] + b"9999=\n"
    return _build(message, original, written)


def _original(text: object) -> tuple[telegram.Report | None, list[str]]:
    """The text's one report and its areas' rows, if all are whole. Nothing else in the text may reach a box."""
    try:
        (code,) = Framer().feed(str(text).encode() + b" ")
        report = telegram.decode(code) if isinstance(code, bytes) else None
        if isinstance(report, telegram.Report) and report.type not in telegram.REALTIME:
            code, at, rows = report.code, report.rows_at, []
            if code.startswith(b"EBI ", at):
                at += len(b"EBI ")
                while code[at : at + _AREA_END].isdigit():
                    telegram.Row("", code, at + _AREA_END + 1, report.issued)  # which checks it
                    rows.append(code[at : at + _ROW_END].decode())
                    at += _ROW_END + 1
            if code[at : at + len(b"ECI ")] in (b"", b"ECI ", b"EII "):  # no box reads the finer rows
                return report, rows
    except (Damaged, ValueError):
        pass
    return None, []


def _agrees(report: telegram.Report, message: "Json") -> bool:
    """A cancel may come with the text of the report that it cancels, so the flags have the last word."""
    said: Json = {"isCancel": report.cancelled, "EventID": report.event_id}
    if report.status != "test":  # which no flag can say
        said["isTraining"] = report.status == "drill"
    if not report.cancelled and not report.heading:  # a type 47 has lists that the JSON cannot rebuild
        said.update({"isWarn": report.warning, "isFinal": report.final, "Serial": report.number})
    return all(message.get(key) is None or str(message[key]) == str(said[key]) for key in said)


def _completed(report: telegram.Report, written: list[str], message: "Json") -> bytes:
    """The text's code, with what only WarnArea says. Either may have areas that the other lacks."""
    code, at = report.code, report.rows_at
    listed = _listed_rows(message, report.issued) or []
    rows = _merge(written, listed)
    if rows != written:
        finer = at + len(b"EBI ") + len(written) * (_ROW_END + 1) if code.startswith(b"EBI ", at) else at
        code = code[:at] + ("EBI %s " % " ".join(rows)).encode() + code[finer:]
    start, end = code.find(b" PBI "), code.find(b" NCP ")
    if 0 < start < end:  # a type 47's list of all warned areas
        areas = code[start:end]
        for row in listed:
            area = b" " + row[:_AREA_END].encode()
            if row[_WARNED] == "1" and area not in areas:
                areas = areas.replace(b" 000", b"").replace(b" ///", b"") + area
        code = code[:start] + areas + code[end:]
    return code


def _listed_rows(message: "Json", issued: int) -> list[str] | None:
    """The rows in WarnArea, or None if that is no list of areas."""
    areas = message.get("WarnArea") or []
    if not isinstance(areas, list) or len(areas) > MAX_ROWS:
        return None
    return [row for row in [_row(area, issued) for area in areas if isinstance(area, dict)] if row]


def _merge(first: list[str], second: list[str]) -> list[str]:
    """One row an area: the stronger, or else the first, and warned if either is."""
    rows: list[str] = []
    places: dict[str, int] = {}
    for row in first + second:
        at = places.setdefault(row[:_AREA_END], len(rows))
        if at == len(rows):
            rows.append(row)
        elif row != rows[at]:
            best = row if _strength(row) > _strength(rows[at]) else rows[at]
            warned = "1" in (row[_WARNED], rows[at][_WARNED])
            rows[at] = best[:_WARNED] + "1" + best[_WARNED + 1 :] if warned else best
    return rows


def _strength(row: str) -> int:
    """The intensity that a box takes from a row, or -1."""
    upper, lower = [intensity.FROM_CODE[row[at : at + 2].encode()] for at in (_UPPER, _LOWER)]
    return upper if upper is not None else lower if lower is not None else -1


def _build(message: "Json", original: telegram.Report | None, written: list[str]) -> bytes:
    cancelled = message.get("isCancel") is True
    issued = read_time(message.get("AnnouncedTime"))
    if cancelled and original and original.event_id == str(message.get("EventID")):
        issued = max(issued or 0, original.issued)  # a cancel takes back only what is no later than itself
    if issued is None:
        raise ValueError("AnnouncedTime is not a date and time")
    issue = message.get("Issue")
    status = "drill" if message.get("isTraining") is True else phrase(issue, "Status", _STATUS, "live")
    office = phrase(issue, "Source", (("大阪", "04"),), "03")
    event_id, serial = str(message.get("EventID")), int(_number(message.get("Serial"), 0, 999) or 0)
    if cancelled:
        kind, body = "39", compose.forecast(event_id, serial)
    else:
        rows = _listed_rows(message, issued)
        if rows is None:
            raise ValueError("WarnArea is not a list of at most %d areas" % MAX_ROWS)
        if original and (original.event_id, original.issued, original.status) == (event_id, issued, status):
            rows = _merge(rows, written)
        kind, body = _forecast(message, event_id, serial, rows)
    origin = compose.origin(read_time(message.get("OriginTime")))
    return compose.telegram(kind, office, status, cancelled, issued, [origin] + body)


def _forecast(message: "Json", event_id: str, serial: int, rows: list[str]) -> tuple[str, list[str]]:
    level_method = _LEVEL_METHOD in str(message.get("CodeType"))
    assumed = message.get("isAssumption") is True
    accuracy = message.get("Accuracy")
    ranks = [phrase(accuracy, key, _POSITION, "/") for key in ("Epicenter", "Depth")]
    ranks.append(phrase(accuracy, "Magnitude", _MAGNITUDE, "/"))
    if level_method or assumed:
        ranks = ["1", "1", "8"]
    sea = message.get("isSea")
    sort = ("/" if sea is None else "01"[sea is True], message.get("isWarn") is True, "/9"[assumed])

    # Wolfx writes 0 for what is unknown. JMA's forecasts are never shallower than 10 km.
    latitude, longitude, depth, magnitude = [
        _number(value, -limit, limit) or None
        for value, limit in (
            (message.get("Latitude"), 90),
            (message.get("Longitude"), 180),
            (message.get("Depth"), 999),
            (message.get("Magnitude", message.get("Magunitude")), 10),
        )
    ]
    body = compose.forecast(
        event_id,
        serial,
        message.get("isFinal") is True,
        by_name.code("epicentre", str(message.get("Hypocenter"))),
        compose.place(latitude, longitude, depth),
        magnitude,
        _intensity(message.get("MaxIntensity")),
        "".join(ranks) + "//",
        "%s%d%s//" % sort,
        rows=rows,
    )
    return "35" if level_method else "36" if ranks[0] in "12" else "37", body


def _row(area: "Json", issued: int) -> str | None:
    """None for an area that JMA's table lacks: it must not cost the others their rows."""
    code = by_name.code("area", str(area.get("Chiiki")))
    if not code:
        return None
    upper, lower = _intensity(area.get("Shindo1")), _intensity(area.get("Shindo2"))
    if lower is None or "以上" in str(area.get("Shindo1")):  # "or more": the one value is a floor
        lower, upper = lower if upper is None else upper, None
    clock = str(area.get("Time"))
    date = "" if len(clock) > _CLOCK_DIGITS else "20" + jst.stamp(issued)[:-_CLOCK_DIGITS]
    time = read_time(date + clock)
    arrive = str(area.get("Arrive"))
    return compose.row(
        code, lower, upper, time, area.get("Type") == "警報", "既に" in arrive, "PLUM" in arrive
    )


def phrase(group: object, key: str, table: tuple[tuple[str, str], ...], default: str) -> str:
    """The code of the first phrase in the table that `group[key]` holds."""
    text = str(group.get(key)).replace(" ", "") if isinstance(group, dict) else ""
    for words, code in table:
        if words in text:
            return code
    return default


def _intensity(value: object) -> int | None:
    text = str(value).replace("弱", "-").replace("強", "+").replace("程度", "").replace("以上", "").strip()
    return intensity.NAMES.index(text) if text in intensity.NAMES else None


def _number(value: "Any", low: float, high: float) -> float | None:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if low <= number <= high else None


def read_time(value: object) -> int | None:
    """YYYY/MM/DD hh:mm:ss."""
    stamp = str(value).replace("/", "").replace(":", "").replace(" ", "").encode()
    try:
        return telegram.read_time("time", stamp[2:]) if stamp[:2] == b"20" else None
    except Damaged:
        return None
