"""Rule 20: which earthquake a satellite's warning is about, and whether another link has said as much.

The satellite gives no event ID and no seconds, and may be all that is left. So every doubt counts as news.
"""

from eewbox import jst
from eewbox.framing import Damaged
from eewbox.satellite import GUESSED_BEFORE
from eewbox.telegram import Report

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_MINUTE_S = const(60)
_DRIFT_S = const(2)  # an origin moves a little from report to report, perhaps into another minute
_SOONEST_S = const(7)  # the satellite has been seen to take 8 to 11 s
_LATEST_S = const(12)
_ONE_ROW = const(44)  # bytes, with its long-period class
_NEAR_S = const(300)  # no warning is issued further from its origin than this
# A forecast that has not warned is another earthquake if it is small, and falls short by this. Both are in tenths.
_SMALL = const(50)
_ALIKE = const(10)
_MAX_TRACKS = const(12)


class Track:
    """What the satellite, or else the other links, have said of one earthquake."""

    issued = magnitude = 0  # the latest and the greatest
    origin: int | None = None  # by the latest report that gave one; the satellite's is the start of a minute
    cancelled = warning = False  # whether it has been a warning, for anywhere
    vague = False  # a warning came with the other areas left out, as on a box's links over Wi-Fi
    late_s = _LATEST_S  # how long before the satellite's warning was heard another link may have brought it
    alarmed = 0  # the issue time of the satellite's warning, if that is what raised the alarm
    partner: "Track | None" = None  # the same earthquake from the other side

    def __init__(self, report: Report, satellite: bool) -> None:
        self.key = (report.event_id, report.status, satellite)
        self.satellite = satellite
        self.event_id = report.event_id  # a pair shares that of whichever came first
        self.epicentres: list[str] = []
        self.warned: list[bytes] = []  # prefectures

    def likeness(self, other: "Track") -> int:
        """0 unless both have one minute of origin, and an epicentre or a warned prefecture in common."""
        heard, told = (self, other) if self.satellite else (other, self)
        if heard.origin is None or told.origin is None:
            return 0
        if not -_DRIFT_S <= _after(told.origin, heard.origin) < _MINUTE_S + _DRIFT_S:
            return 0
        if not told.warning and told.magnitude < min(heard.magnitude - _ALIKE, _SMALL):
            return 0  # in a swarm, a small earthquake shares its minute and its epicentre with the great one
        shared = _overlap(self.epicentres, other.epicentres) + 2 * _overlap(self.warned, other.warned)
        return shared and 2 * shared + told.warning

    def is_known(self) -> bool:
        """Whether the other links have brought a report that is at least as new as the satellite's latest."""
        other = self.partner
        if not other:
            return False
        second = self.issued % _MINUTE_S
        theirs = _after(other.issued, self.issued - second)  # in seconds from the start of its minute
        if theirs < 0:
            return False
        if theirs >= _MINUTE_S or other.cancelled:
            return True
        # One that is dated at the very end of its minute was heard at any time after that.
        late_s = self.late_s if second < _MINUTE_S - 1 else 0
        # Within one minute, theirs must be recent enough to be this very warning, and say all that it says.
        return (
            not self.cancelled
            and theirs >= second - late_s
            and other.magnitude >= self.magnitude
            and (other.vague or all([prefecture in other.warned for prefecture in self.warned]))
        )


class Quakes:
    def __init__(self, prefectures: list[bytes], thinned: bool) -> None:
        """Only these rows of tables.groups are looked for. `thinned`: a report may lack all areas but one."""
        self._prefectures, self._thinned = prefectures, thinned
        self._tracks: list[Track] = []

    def take(self, report: Report, satellite: bool) -> Track:
        """Note a forecast, a warning or a cancel, and give its earthquake as that side knows it."""
        held = self.find(report, satellite)
        track = held or Track(report, satellite)
        had_warned = bool(track.warned)
        if report.issued >= track.issued:
            track.issued, track.cancelled = report.issued, report.cancelled
            track.origin = report.origin or track.origin
        track.warning = track.warning or report.warning
        if (epicentre := report.epicentre) and epicentre not in track.epicentres:
            track.epicentres.append(epicentre)
        # Only the time can tell a further warning from the last, unless its magnitude has grown.
        track.late_s = _SOONEST_S if held and (report.magnitude or 0) <= track.magnitude else _LATEST_S
        track.vague = self._thinned and report.warning and _names_no_area(report)
        track.magnitude = max(track.magnitude, report.magnitude or 0)
        for prefecture in self._prefectures if report.warning else ():
            if prefecture not in track.warned and _warns(report, prefecture):
                track.warned.append(prefecture)
        if other := None if track.partner else self._likest(track):
            track.partner, other.partner = other, other.partner or track
            # The ID that stays is that of the alarm that has sounded, or else of whichever came first.
            if had_warned if satellite else held and not other.warned:
                other.event_id = track.event_id
            else:
                track.event_id = other.event_id
        self._tracks = [other for other in self._tracks if other is not track][1 - _MAX_TRACKS :] + [track]
        return track

    def find(self, report: Report, satellite: bool) -> Track | None:
        key = (report.event_id, report.status, satellite)
        for track in self._tracks:
            if track.key == key:
                return track
        return None

    def may_pair(self, report: Report) -> bool:
        """Quickly, whether the satellite has told of an earthquake that another link's report may be about."""
        track = self.find(report, False)
        for other in self._tracks:
            if other.satellite and report.origin and abs(_after(report.origin, other.issued)) < _NEAR_S:
                return True
        return bool(track and track.partner)

    def _likest(self, track: Track) -> Track | None:
        event_id, status, satellite = track.key
        best, likest = None, 0
        for other in self._tracks:
            # A box may hear the satellite both itself and through a gateway, which may have found the event's ID.
            if other.key[1:] == (status, not satellite) and (satellite or not other.partner):
                likeness = track.likeness(other) + 8 * (other.key[0] == event_id)
                if likeness > likest:
                    best, likest = other, likeness
        return best


def _after(told: int, heard: int) -> int:
    """Seconds from the satellite's time to another link's. Where its year is a guess, the time of day must do."""
    return told - heard if heard >= GUESSED_BEFORE else (told - heard + jst.DAY // 2) % jst.DAY - jst.DAY // 2


def _overlap(some: "list[Any]", others: "list[Any]") -> bool:
    return any([value in others for value in some])


def _names_no_area(report: Report) -> bool:
    """Whether a warning has been cut down to the row of a box that it does not cover."""
    code = report.code
    if len(code) - report.rows_at > _ONE_ROW or (report.heading and b" PBI 000 " not in code):
        return False
    flags_at = len(code) - len(b"10 ")
    return len(code) == report.rows_at or not code.startswith(b"1", flags_at)


def _warns(report: Report, prefecture: bytes) -> bool:
    for area in prefecture.decode().split()[1:]:
        try:
            if report.warns(area) or ((row := report.row(area)) and row.warning):
                return True
        except Damaged:
            pass  # rule 13: another area's row costs nothing
    return False
