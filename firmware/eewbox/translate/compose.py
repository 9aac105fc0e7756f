"""Values into code telegrams, for reports that arrive in another form. A box loads this only to read a feed."""

from eewbox import intensity, jst
from eewbox.telegram import BY_LONG_PERIOD

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

PART_BYTES = 3800
_LAST_NUMBER = const(359)  # Z9
_FINAL = const(9)  # in NCN
_PLUM = const(9)  # in a row's flags
_DATE = const(6)  # the length of YYMMDD
_EVENT_ID = const(14)  # digits
_PARTS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_STATUS = {"live": "0", "drill": "1"}


def telegram(kind: str, office: str, status: str, cancelled: bool, issued: int, tokens: list[str]) -> bytes:
    """The basic group and these tokens, one line a part. `status` is "live", "drill" or "test"."""
    code = "20" if status == "test" else "%d%s" % (cancelled, _STATUS[status])
    return split("%s %s %s %s" % (kind, office, code, jst.stamp(issued)), "".join([t + " " for t in tokens]))


def split(group: str, text: str) -> bytes:
    """As many parts as it takes. `group` lacks its part count, and each token of `text` ends in a space."""
    room = PART_BYTES - len(group + " C11 9999=\n")
    if len(text) <= room:
        return ("%s C11 %s9999=\n" % (group, text)).encode()
    from eewbox.translate.compose_large import in_parts

    return in_parts(group, text, room, _PARTS)


def digits(value: float | None, width: int) -> str:
    """A whole number with leading zeros, or slashes if it is unknown or does not fit."""
    fits = value is not None and 0 <= value < 10**width - 0.5
    return ("0" * width + str(int((value or 0) + 0.5)))[-width:] if fits else "/" * width


def number(serial: int) -> str:
    """A report's number: 01 to 99, then A0 to Z9, where it stays."""
    tens, units = divmod(min(max(serial, 0), _LAST_NUMBER), 10)
    return _PARTS[tens] + str(units)


def intensity_code(value: int | None) -> str:
    return "//" if value is None else intensity.CODES[value].decode()


def place(latitude: float | None, longitude: float | None, depth_km: float | None) -> list[str]:
    if latitude is None or longitude is None:
        return ["////", "/////", digits(depth_km, 3)]
    north = ("S" if latitude < 0 else "N") + digits(abs(latitude) * 10, 3)
    return [north, ("W" if longitude < 0 else "E") + digits(abs(longitude) * 10, 4), digits(depth_km, 3)]


def row(
    area: str,
    lower: int | None,
    upper: int | None,
    time: int | None,
    warning: bool,
    arrived: bool = False,
    plum: bool = False,
) -> str:
    """One area's forecast. An `upper` of None makes `lower` a floor: "or more"."""
    first, second = (lower, None) if upper is None else (upper, upper if lower is None else lower)
    clock = "//////" if time is None or (arrived and not plum) else jst.stamp(time)[_DATE:]
    state = _PLUM if plum else arrived
    return "%s S%s%s %s %d%d" % (area, intensity_code(first), intensity_code(second), clock, warning, state)


def origin(time: int | None) -> str:
    return "/" * 12 if time is None else jst.stamp(time)


def forecast(
    event_id: str,
    serial: int,
    final: bool = False,
    epicentre: str | None = None,
    position: list[str] | None = None,
    magnitude: float | None = None,
    highest: int | None = None,
    accuracy: str = "/////",
    kind: str = "/////",
    change: str = "/////",
    rows: list[str] | None = None,
    long_periods: list[int] | None = None,
) -> list[str]:
    """The forecast body from ND on. `position` is from `place`; the three codes are those of RK, RT and RC.

    `long_periods` has each row's long-period class, or 0 for none.
    """
    if len(event_id) != _EVENT_ID or not event_id.isdigit():
        raise ValueError("an event ID must be 14 digits")
    grouped = False
    if rows and long_periods and any(long_periods):
        from eewbox.translate.compose_large import by_long_period

        grouped, rows = True, by_long_period(rows, long_periods)
    tokens = [
        "ND" + event_id,
        "NCN%d%s" % (_FINAL * final, number(serial)),
        "JD" + "/" * 14,
        BY_LONG_PERIOD.decode() if grouped else "JN///",
        epicentre or "///",
    ]
    tokens += position or place(None, None, None)
    tokens += [digits(None if magnitude is None else magnitude * 10, 2), intensity_code(highest)]
    return tokens + ["RK" + accuracy, "RT" + kind, "RC" + change] + (["EBI"] + rows if rows else [])
