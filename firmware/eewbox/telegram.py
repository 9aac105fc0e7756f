"""One framed telegram into values. Only the heading is read at once; rows are found when asked for."""

import re

from eewbox import intensity, jst
from eewbox.framing import BODY, Damaged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

# Where each field of the basic group starts, in "aa bb nn YYMMDDhhmmss Cnf". The first three are pairs of digits.
_PAIR = const(2)
_OFFICE_AT = const(3)
_STATUS_AT = const(6)
_CANCELLING = const(0x31)  # "1" opens the statuses 10 and 11
_ISSUED_AT = const(9)
_STAMP = const(12)  # the length of YYMMDDhhmmss

# The tokens of Report.body, and of Report.heading.
_JN = const(3)
_EPICENTRE = const(4)
_LATITUDE = const(5)
_LONGITUDE = const(6)
_DEPTH = const(7)
_MAGNITUDE = const(8)
_HEADING_NUMBER = const(1)
_HEADING_PRC = const(6)

# Where a flag is in its token, the tag included, and after each the values that matter.
_NCN_STATE = const(3)
_FINAL = const(0x39)  # "9"
_FINAL_CORRECTION = const(0x38)  # "8", in older editions
_RK_EPICENTRE = const(2)
_ONE_STATION = const(0x31)  # "1"
_RK_MAGNITUDE = const(4)
_UNMEASURED = const(0x38)  # "8": the level method, or an assumed hypocentre
_RT_WARNING = const(3)
_ROW_WARNING = const(0)
_YES = const(0x31)  # "1"
_RT_METHOD = const(4)
_PRC_METHOD = const(7)
_ROW_STATE = const(1)
_ARRIVED = const(0x31)  # "1"
_PLUM = const(0x39)  # "9"

_LAST_ASCII = const(0x7F)
_QUOTED = const(16)  # how much of a wrong token an error shows
_TAIL = const(64)  # what `thin` leaves of the end: more than any row
_READING = const(5)  # the length of " station Pxx" without the station

FORECASTS = ("35", "36", "37", "39")
WARNINGS = ("47", "48")
REALTIME = ("61", "62")
_LEVEL_METHOD = "35"
_LINE_TEST = "38"
_PUBLIC_WARNING = "47"
_CANCELS = ("39", "48")
# Making a str searches all of MicroPython's names, which is slow on a Pico. These are ready made.
_REPORTS = {kind.encode(): kind for kind in FORECASTS + WARNINGS + REALTIME}

_STATUS = {b"00": "live", b"10": "live", b"01": "drill", b"11": "drill", b"20": "test", b"30": "test"}
_BARE_TEST = b"30"  # the status of a test that is the basic group alone
_NUMBER_TENS = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_CLASSES = {"#": "[0-9]", "?": "[0-9/]", "*": "[0-9A-Z/]", "%": "[-+0-9/]", "^": "[NS/]", "<": "[EW/]"}


class Fields:
    """A run of tokens of fixed widths, each with a shape and a name: "S%%%% intensity, ** flags".

    In a shape, # is a digit, ? a digit or a slash, * a flag (any digit, capital or slash, since spare values
    must pass), % a character of an intensity, ^ N or S, and < E or W.
    """

    def __init__(self, fields: str) -> None:
        self._fields = fields  # one string, since each piece would cost a board 32 bytes for good
        shape = "".join([field.split()[0] + " " for field in fields.split(", ")])
        self.width = len(shape)
        self._match = _compile(shape).match

    def read(self, code: bytes, at: int) -> list[bytes]:
        text = code[at : at + self.width]
        if self._match(text):
            return text.split()
        # Only a damaged telegram pays for finding out which field is wrong.
        tokens = code[at : at + self.width + _QUOTED].split()
        fields = [field.split(" ", 1) for field in self._fields.split(", ")]
        for number, (shape, name) in enumerate(fields):
            if number >= len(tokens):
                raise Damaged(name, "it is missing")
            if not _compile(shape + " ").match(tokens[number] + b" "):
                raise Damaged(name, "%s is not in the right form" % repr(tokens[number])[1:])
        raise Damaged(fields[0][1], "it is out of place")


def _compile(shape: str) -> "re.Pattern[bytes]":
    return re.compile("".join(_CLASSES.get(mark, mark) for mark in shape).encode())


_FORECAST = Fields(
    "ND############## event ID, NCN*** report number, JD************** JD, JN*** JN, ??? epicentre, "
    "^??? latitude, <???? longitude, ??? depth, ?? magnitude, %% highest intensity, RK***** RK, "
    "RT***** RT, RC***** RC"
)
_WARNING = Fields(
    "ND############## event ID, NCPN*# warning number, ???? short epicentre, ^??? latitude, "
    "<???? longitude, ??? depth, PRC***** PRC"
)
_ORIGIN = Fields("???????????? origin time")
_ROW = Fields("S%%%% intensity, ?????? arrival time, ** flags")
ROW_BYTES = _ROW.width
# JMA's code has no long-period class. With this in place of JN, eewbox's rows come in groups by class, from
# the highest down to none, and each group opens with EBI. A reader that knows nothing of it sees the same rows.
BY_LONG_PERIOD = b"JNLPG"
MAX_LONG_PERIOD = 4


class Telegram:
    """The basic group, which every type has."""

    def __init__(self, code: bytes) -> None:
        self.code = code
        self.type = _REPORTS.get(code[:_PAIR]) or code[:_PAIR].decode()
        status = code[_STATUS_AT : _STATUS_AT + _PAIR]
        if status not in _STATUS:
            raise Damaged("status", "%s is not one of JMA's" % status.decode())
        self.status = "test" if self.type == _LINE_TEST else _STATUS[status]
        self.cancelled = code[_STATUS_AT] == _CANCELLING or self.type in _CANCELS
        self.issued = read_time("issue time", code[_ISSUED_AT : _ISSUED_AT + _STAMP])

    @property
    def office(self) -> str:
        return self.code[_OFFICE_AT : _OFFICE_AT + _PAIR].decode()


class Row:
    """The forecast for one area, municipality or station."""

    def __init__(self, place: str, code: bytes, at: int, issued: int, long_period: int | None = None) -> None:
        self.place = place
        self.long_period = long_period  # the class, from 1 to 4
        field = "intensity"
        try:
            classes, time, flags = _ROW.read(code, at)
            upper, lower = intensity.FROM_CODE[classes[1:-_PAIR]], intensity.FROM_CODE[classes[-_PAIR:]]
            field = "arrival time"
            # For PLUM, this is when the prediction was made.
            self.time = None if time == b"//////" else jst.nearest(time, issued)
        except Damaged as damage:
            raise Damaged("%s in the row of %s" % (damage.args[0], place), damage.args[1])
        except (KeyError, ValueError):
            token = classes if field == "intensity" else time
            raise Damaged(
                "%s in the row of %s" % (field, place), "there is no such %s as %s" % (field, token.decode())
            )
        # Rule 1. With one value unknown, the other is a floor: "or more".
        self.intensity = lower if upper is None else upper
        self.lower = upper if lower is None else lower
        self.or_more = (upper is None) != (lower is None)
        self.warning = flags[_ROW_WARNING] == _YES
        self.arrived = flags[_ROW_STATE] == _ARRIVED
        self.plum = flags[_ROW_STATE] == _PLUM
        self.arrival = None if self.plum or self.arrived else self.time


class Report(Telegram):
    """A forecast, a warning, a real-time report, or the cancel of one."""

    def __init__(self, code: bytes) -> None:
        super().__init__(code)
        stamp = _ORIGIN.read(code, BODY)[0]
        self.origin = None if stamp == b"////////////" else read_time("origin time", stamp)
        at = self._lists_at = BODY + _ORIGIN.width
        heading = None
        if self.type in WARNINGS:
            heading = _WARNING.read(code, at)
            self._lists_at = at + _WARNING.width - 1
            at = code.find(b" NCP ", self._lists_at)
            if at >= 0:
                at += len(b" NCP ")
        self.heading = heading  # the tokens of _WARNING, in types 47 and 48
        if at >= 0:
            self.body = _FORECAST.read(code, at)
            self._lists_end, self.rows_at = at - 1, at + _FORECAST.width
        elif heading and self.cancelled:
            event, _, _, latitude, longitude, depth, _ = heading
            self.body = [
                event,
                b"NCN/00",
                b"",
                b"",
                b"///",
                latitude,
                longitude,
                depth,
            ] + _NO_FORECAST.split()
            self._lists_end = self.rows_at = len(code)
        else:
            raise Damaged("NCP", "it is missing")

        event, ncn, _, _, _, _, _, _, _, highest, rk, rt, _ = self.body
        self.event_id = event[len(b"ND") :].decode()
        # The forecast's, in a warning too. One that has no number comes before the others of its second.
        self.number = 0 if ncn.endswith(b"//") else _read_number("report number", ncn)
        self.serial = _read_number("warning number", heading[_HEADING_NUMBER]) if heading else self.number
        self.final = ncn[_NCN_STATE] in (_FINAL, _FINAL_CORRECTION)
        self.max_intensity = read_intensity("highest intensity", highest)
        self.warning = not self.cancelled and (rt[_RT_WARNING] == _YES or self.type == _PUBLIC_WARNING)
        self.plum_only = rt[_RT_METHOD] == _PLUM or bool(
            heading and heading[_HEADING_PRC][_PRC_METHOD] == _PLUM
        )
        self.level_method = self.type == _LEVEL_METHOD
        # Rules 4 and 5.
        self.assumed = self.plum_only or self.level_method or rk[_RK_MAGNITUDE] == _UNMEASURED
        self.low_accuracy = self.level_method or (rk[_RK_EPICENTRE] == _ONE_STATION and not self.plum_only)

    @property
    def epicentre(self) -> str | None:
        return None if b"/" in self.body[_EPICENTRE] else self.body[_EPICENTRE].decode()

    @property
    def latitude(self) -> float | None:
        return _degrees(self.body[_LATITUDE])

    @property
    def longitude(self) -> float | None:
        return _degrees(self.body[_LONGITUDE])

    @property
    def depth_km(self) -> int | None:
        return read_count(self.body[_DEPTH])

    @property
    def magnitude(self) -> int | None:
        """In tenths."""
        return read_count(self.body[_MAGNITUDE])

    def row(self, area: str) -> Row | None:
        """One area's row, found by a search: the others are neither built nor checked."""
        code = area.encode()
        opening = b" " + code + b" "
        at = self.code.find(opening, self.rows_at - 1)
        if at < 0:
            if (
                self.code.find(code + b"S", self.rows_at) > 0
                or self.code.find(b"EBI" + code, self.rows_at) > 0
            ):
                raise Damaged("row of " + area, "a space is missing")
            return None
        if self.code.find(b" ND", self.rows_at, at) >= 0:
            raise Damaged("end", "it runs on into another telegram")
        return Row(area, self.code, at + len(opening), self.issued, self._long_period(at))

    def rows(self) -> "Iterator[Row]":
        """Every row, checked. The width of `place` tells an area (3), a municipality (5) and a station (7)."""
        for place, at in self.places():
            yield Row(place, self.code, at, self.issued, self._long_period(at))

    def _long_period(self, at: int) -> int | None:
        """The class of the group in which a row lies."""
        if self.body[_JN] != BY_LONG_PERIOD:
            return None
        found = MAX_LONG_PERIOD + 1 - self.code.count(b"EBI", self.rows_at, at)
        return found if 1 <= found <= MAX_LONG_PERIOD else None

    def places(self) -> "Iterator[tuple[str, int]]":
        """The code that opens each row, and where the other ROW_BYTES of that row begin."""
        from eewbox import listing

        return listing.places(self.code, self.rows_at, ROW_BYTES)

    def warns(self, area: str) -> bool:
        """Whether a warning's list of all warned areas holds this one."""
        if not self.heading:
            return False
        at = self.code.find(b" PBI ", self._lists_at, self._lists_end)
        if at < 0:
            raise Damaged("PBI", "it is missing")
        return self.code.find(b" " + area.encode() + b" ", at, self._lists_end) >= 0

    def lists(self) -> dict[str, list[str]]:
        """A warning's six lists of regions, prefectures and areas, checked, by their tags."""
        from eewbox import listing

        return listing.lists(self.code[self._lists_at : self._lists_end]) if self.heading else {}


_NO_FORECAST = b"// // RK///// RT///// RC/////"  # type 48 has no forecast body


def is_prose(code: bytes) -> bool:
    """JMA's prose form opens with the same basic group, and goes on in Japanese."""
    return code[BODY] > _LAST_ASCII and b" NCN" not in code


def decode(code: bytes) -> Telegram:
    """A Report where the type is one, else the basic group alone. Raises Damaged."""
    if len(code) <= BODY or is_prose(code) or code.startswith(_BARE_TEST, _STATUS_AT):
        return Telegram(code)  # a part that is all text, the prose form, or a bare test
    return Report(code) if code[:_PAIR] in _REPORTS else Telegram(code)


def read_time(field: str, stamp: bytes) -> int:
    try:
        if len(stamp) == _STAMP and stamp.isdigit():
            return jst.parse(stamp)
    except ValueError:
        pass
    raise Damaged(field, "%s is not a date and time" % _quote(stamp))


def read_intensity(field: str, code: bytes) -> int | None:
    if code not in intensity.FROM_CODE:
        raise Damaged(field, "%s is not an intensity" % _quote(code))
    return intensity.FROM_CODE[code]


def read_grade(token: bytes, grades: tuple[str, ...]) -> str | None:
    """In eewbox's own telegrams, G1 is the first of `grades`, and G0 is none."""
    number = read_count(token[len(b"G") :])
    if not token.startswith(b"G") or number is None or number > len(grades):
        raise Damaged("grade", "%s is not a grade" % repr(token)[1:])
    return grades[number - 1] if number else None


def read_count(digits: bytes) -> int | None:
    return int(digits) if digits.isdigit() else None


def _read_number(field: str, token: bytes) -> int:
    """The last two characters: 01 to 99, then A0 for 100 to Z9 for 359."""
    tens, units = _NUMBER_TENS.find(token[-_PAIR:-1]), token[-1:]
    if tens < 0 or not units.isdigit():
        raise Damaged(field, "%s is not a number" % token[-_PAIR:].decode())
    return tens * 10 + int(units)


def _quote(token: bytes) -> str:
    return repr(token[:_QUOTED]).lstrip("b")


def _degrees(token: bytes) -> float | None:
    tenths = read_count(token[1:])
    if tenths is None:
        return None
    return (-tenths if token[:1] in (b"S", b"W") else tenths) / 10


def thin(code: bytes, stations: tuple[str, ...]) -> bytes:
    """Drop from an overlong telegram what a box never reads. The code may end in mid-token, so its tail stays."""
    tail = code.find(b" ", len(code) - _TAIL)
    realtime = _REPORTS.get(code[:_PAIR]) in REALTIME
    marks = [code.find(tag, 0, tail) for tag in ((b" EIP ",) if realtime else (b" ECI ", b" EII "))]
    if tail < 0 or max(marks) < 0:
        return code
    start = min(at for at in marks if at >= 0) + len(b" EIP")
    kept = []
    for station in stations if realtime else ():
        at = code.find(b" " + station.encode() + b" ", start, tail + 1)
        if at >= 0:
            kept.append(code[at : at + len(station) + _READING])
    return code[:start] + b"".join(kept) + code[tail:]
