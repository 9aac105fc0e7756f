"""QZSS's disaster reports (災危通報, L1S message type 43) into telegrams, whose forms are in docs/link.md.

A message is 32 bytes, of which the first 250 bits count. Bit 0 is the top bit of the first byte.
"""

from binascii import crc32

from eewbox import heartbeat, jst
from eewbox.tables import groups
from eewbox.translate import compose
from eewbox.translate.gnss import UTC_TO_JST_S

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

REPORT_TYPE = const(43)
EEW = const(1)
NANKAI = const(4)
TSUNAMI = const(5)

# Where each field starts. Its length is given where it is read.
_TYPE = const(8)
_CLASSIFICATION = const(14)
_CATEGORY = const(17)
_ISSUE_MONTH = const(21)
_ISSUE_DAY = const(25)
_INFORMATION = const(41)
_NOTICES = const(53)
_VERSION = const(214)
_NANKAI_KIND = const(53)
_ORIGIN = const(80)
_DEPTH = const(96)
_MAGNITUDE = const(105)
_EPICENTRE = const(112)
_LOWEST = const(122)
_HIGHEST = const(126)
_PREFECTURES = const(130)
_GRADE = const(80)
_COASTS = const(84)
_COAST_BITS = const(26)
_HEIGHT = const(12)  # within a coast's bits
_COAST = const(16)
_REPEATED = const(27)  # the bytes from 1 up to this are the same in every repeat of a report

_DRILL = const(7)
_CORRECTION = const(1)
_CANCEL = const(2)
_DEEPEST_KM = const(501)  # "over 500"
_GREATEST = const(101)  # "over 10", in tenths
_ASSUMED = (10, 10)  # M1.0 at 10 km
_NOTHING_ANYWHERE = const(107)  # the notice that no coast has a warning or an advisory
_ARRIVING = const(0x7FF)  # hour 31, minute 63
_LIFTED = const(2)
_ANOTHER_COAST = "1000"

_NANKAI_GRADES = {1: "G1", 2: "G1", 3: "G1", 4: "G3", 5: "G2", 6: "G0"}
# A lifted warning leaves an advisory. 15 is "another warning".
_TSUNAMI_GRADES = {1: "G0", _LIFTED: "G1", 3: "G2", 4: "G3", 5: "G3", 15: "G2"}
_HEIGHTS = {2: "H1", 3: "H3", 4: "H5", 5: "H10", 6: "H10+"}

_MINUTE_S = const(60)
_MAX_SEEN = const(64)  # a tsunami bulletin for every coast takes 14 messages
_MAX_QUAKES = const(8)
_FIRST_SECOND = const(99)  # of an event ID. JMA's end in a real second, so none is taken for one of these
_NO_DATE = const(16_000_000)  # July 2020: see satellite.GUESSED_BEFORE. That year has a leap day


def field(message: bytes, start: int, length: int) -> int:
    """Of at most 16 bits, which keeps it a small integer on a board."""
    at = start >> 3
    window = message[at] << 16 | message[at + 1] << 8 | message[at + 2]
    return (window >> (24 - start % 8 - length)) & ((1 << length) - 1)


def category(message: bytes) -> int | None:
    """None for any message that is not one of JMA's reports."""
    return field(message, _CATEGORY, 4) if field(message, _TYPE, 6) == REPORT_TYPE else None


def is_of_another_version(message: bytes) -> bool:
    return category(message) is not None and field(message, _VERSION, 6) != 1


class Report:
    """One message of type 43. Times are those of jst, and `near` is any time within half a year.

    Raises ValueError for a version or an issue time that cannot be read.
    """

    def __init__(self, message: bytes, near: int) -> None:
        if is_of_another_version(message):
            raise ValueError("version: only version 1 is known")
        self.message = message
        self.category = category(message)
        self.drill = field(message, _CLASSIFICATION, 3) == _DRILL
        information = field(message, _INFORMATION, 2)
        self.cancelled, self.correction = information == _CANCEL, information == _CORRECTION
        year, now, _, _, _, _ = jst.split(near)
        month = field(message, _ISSUE_MONTH, 4)
        self._year, self._month = year + (now - month > 6) - (month - now > 6), month
        issued = self.time(_ISSUE_DAY)
        if issued is None or not 1 <= month <= 12:
            raise ValueError("issue time: there is no such date and time")
        self.issued = issued  # the start of the minute: the satellite gives no seconds

    def time(self, start: int) -> int | None:
        """A day, an hour and a minute in UTC, in the month that puts them nearest to the issue."""
        message = self.message
        day, hour, minute = (
            field(message, start, 5),
            field(message, start + 5, 5),
            field(message, start + 10, 6),
        )
        ahead = day - field(message, _ISSUE_DAY, 5)
        year, month = divmod(self._year * 12 + self._month - 1 + (ahead < -15) - (ahead > 15), 12)
        try:
            stamp = "%02d%02d%02d%02d%02d00" % (year % 100, month + 1, day, hour, minute)
            return jst.parse(stamp.encode()) + UTC_TO_JST_S
        except ValueError:
            return None

    def notices(self) -> list[int]:
        """The codes of JMA's standard sentences."""
        return [code for code in [field(self.message, _NOTICES + 9 * n, 9) for n in range(3)] if code]

    def source(self) -> tuple[int | None, str | None, int | None, int | None, bool]:
        """The origin, the epicentre, the depth in km, the magnitude in tenths, and whether those are assumed."""
        message = self.message
        epicentre, depth_km = field(message, _EPICENTRE, 10), field(message, _DEPTH, 9)
        magnitude = field(message, _MAGNITUDE, 7)
        return (
            self.time(_ORIGIN),
            "%03d" % epicentre if 0 < epicentre < 1000 else None,
            depth_km if depth_km <= _DEEPEST_KM else None,
            magnitude if 0 < magnitude <= _GREATEST else None,
            (magnitude, depth_km) == _ASSUMED,
        )

    def highest(self) -> tuple[int | None, bool]:
        """An EEW's highest intensity anywhere, as a class, and whether that is "or more"."""
        lowest, highest = field(self.message, _LOWEST, 4), field(self.message, _HIGHEST, 4)
        if 1 <= highest <= 10:
            return highest - 1, False
        return (lowest - 1, True) if 1 <= lowest <= 10 else (None, False)

    def prefectures(self) -> list[bytes]:
        """Those that an EEW warns, as rows of tables.groups. The bits after them name regions, which say less."""
        rows = groups.PREFECTURES.split(b",")
        return [row for number, row in enumerate(rows) if field(self.message, _PREFECTURES + number, 1)]

    def nankai_kind(self) -> int:
        return field(self.message, _NANKAI_KIND, 4)

    def tsunami_grade(self) -> int:
        return field(self.message, _GRADE, 4)

    def is_all_clear(self) -> bool:
        """Whether a tsunami message says that no warning or advisory is left anywhere."""
        return _NOTHING_ANYWHERE in self.notices() and self.tsunami_grade() <= _LIFTED and not self.cancelled

    def coasts(self) -> list[tuple[str, int, int | str | None]]:
        """A tsunami message's coasts or groups of coasts, each with its height's code and its arrival."""
        message, found = self.message, []
        for start in range(_COASTS, _COASTS + 5 * _COAST_BITS, _COAST_BITS):
            if not (field(message, start, _COAST) or field(message, start + _COAST, 10)):
                break
            hour, minute = field(message, start + 1, 5), field(message, start + 6, 6)
            arrival: int | str | None = None
            if field(message, start + 1, 11) == _ARRIVING:
                arrival = "NOW"
            elif hour < 24 and minute < 60 and self.tsunami_grade() > _LIFTED:  # a lifting may say 00:00
                midnight = self.issued - (self.issued - UTC_TO_JST_S) % jst.DAY
                arrival = midnight + field(message, start, 1) * jst.DAY + (hour * 60 + minute) * _MINUTE_S
            found.append(
                ("%03d" % field(message, start + _COAST, 10), field(message, start + _HEIGHT, 4), arrival)
            )
        return found


class Translator:
    """A report is repeated for minutes or for a day, by every satellite, and is translated once."""

    def __init__(self, near: int = 0) -> None:
        """Until there is a clock, a report gets the year that is nearest to the last report's, or to `near`."""
        self._seen: list[int] = []
        # Each earthquake's minute of origin, warned prefectures, first epicentre and event ID.
        self._quakes: list[tuple[str, set[int], str | None, str]] = []
        self._near = near or _NO_DATE

    def news(self, message: bytes, now: int | None) -> Report | None:
        """The report in a message, if a box has a use for it and has not had it. This checks no CRC."""
        if category(message) not in (EEW, NANKAI, TSUNAMI):
            return None
        try:
            report = Report(message, self._near if now is None else now)
        except ValueError:
            return None
        return None if _digest(report) in self._seen else report

    def translate(self, report: Report, now: int | None) -> bytes:
        """The telegram for a report from `news` that has passed its CRC, heard at `now`. It may be empty."""
        issued = self._near = report.issued
        if report.category == EEW:
            kind, tokens = "48" if report.cancelled else "47", self._warning(report)
            # The latest that it can have been issued, so that it is never taken for older than it is.
            issued += 0 if now is None else min(max(now - issued, 0), _MINUTE_S - 1)
        else:
            issued += report.cancelled  # which may have the minute of what it withdraws
            kind, tokens = (
                ("72", _nankai(report)) if report.category == NANKAI else ("71", _tsunami(report, issued))
            )
        # A drill goes as a test, since an older box would let it close the relay.
        status, cancelled = "test" if report.drill else "live", kind == "48"
        data = compose.telegram(kind, heartbeat.OFFICE, status, cancelled, issued, tokens) if tokens else b""
        self._seen = self._seen[1 - _MAX_SEEN :] + [_digest(report)]
        return data

    def _warning(self, report: Report) -> list[str]:
        """A warning for every area of each prefecture, with no rows."""
        origin, epicentre, depth_km, magnitude, assumed = report.source()
        rows = report.prefectures()
        event_id = self._event_id(
            origin, epicentre, report, set([int(row[: groups.AREAS_AT]) for row in rows])
        )
        prefectures = b" ".join([row[: groups.AREAS_AT] for row in rows]).decode()
        areas = b"".join([row[groups.AREAS_AT :] for row in rows]).decode().strip()
        position = compose.place(None, None, depth_km)
        heading = "%s ND%s NCPN00 //// %s PRC///// CAI 0000 CPI 0000 CBI 000 PAI 0000 PPI %s PBI %s NCP" % (
            (compose.origin(origin), event_id, " ".join(position), prefectures or "0000", areas or "000")
        )
        return [heading] + compose.forecast(
            event_id,
            0,
            epicentre=epicentre,
            position=position,
            magnitude=None if magnitude is None else magnitude / 10,
            highest=report.highest()[0],
            accuracy="//8//" if assumed else "/////",
            kind="/1///",
            change="/QZSS",
        )

    def _event_id(self, origin: int | None, epicentre: str | None, report: Report, warned: set[int]) -> str:
        """The satellite gives none. Later warnings of an earthquake keep its minute and repeat its prefectures."""
        stamp = jst.stamp(report.issued if origin is None else origin)[: -len("ss")]
        minute, second = stamp[len("YY") :], _FIRST_SECOND  # the year is a guess until there is a clock
        # A cancel may name no prefecture, so those with its epicentre are tried first, and otherwise the latest.
        quakes = self._quakes + [quake for quake in self._quakes if epicentre and epicentre in quake]
        for its_minute, prefectures, _, event_id in reversed(quakes):
            if its_minute == minute or (origin is None and report.cancelled):
                if prefectures <= warned or warned <= prefectures:
                    prefectures.update(warned)
                    return event_id
                second = min(second, int(event_id[-len("ss") :]) - 1)
        event_id = "20%s%d" % (stamp, second)
        self._quakes = self._quakes[1 - _MAX_QUAKES :] + [(minute, warned, epicentre, event_id)]
        return event_id


def members(code: str) -> list[str]:
    """The coasts of a group, or else the coast itself. "Another coast" has none."""
    at = groups.COASTS.find(code.encode() + b":")
    if at < 0:
        return [code] * (code != _ANOTHER_COAST)
    return groups.COASTS[at + len("000:") :].split(b",", 1)[0].decode().split()


def _digest(report: Report) -> int:
    """A Nankai Trough bulletin's pages all say the same to a box. The year counts, since a clock may correct it."""
    message = report.message
    if report.category == NANKAI:
        message = message[: _NANKAI_KIND // 8] + bytes((report.nankai_kind(),))
    return (crc32(message[1:_REPEATED]) ^ report.issued) & 0x3FFFFFFF


def _nankai(report: Report) -> list[str]:
    grade = _NANKAI_GRADES.get(report.nankai_kind())
    return ["G0" if report.cancelled else grade, "QZSS"] if grade else []


def _tsunami(report: Report, issued: int) -> list[str]:
    grade = _TSUNAMI_GRADES.get(report.tsunami_grade())
    warns = grade in ("G2", "G3")
    all_clear = report.is_all_clear()
    if not grade or (report.cancelled and not warns):  # what a withdrawn lifting leaves in force is not known
        return []
    if all_clear or report.cancelled:
        grade = "G0"
    tokens = ["TSU"]
    for code, height, arrival in report.coasts():
        when = jst.stamp(arrival) if isinstance(arrival, int) else arrival
        wave = "H/ /" if grade == "G0" else "%s %s" % (_HEIGHTS.get(height, "H/"), (warns and when) or "/")
        tokens += ["%s %s %s %s" % (coast, grade, wave, jst.stamp(issued)) for coast in members(code)]
    return tokens + ["CLEAR"] * all_clear + ["QZSS"]
