"""Sets the satellite's reports beside those of the other links, on their way to the alert state."""

from eewbox import jst, notice
from eewbox.notice import TSUNAMI_GRADES
from eewbox.satellite import GUESSED_BEFORE, coasts
from eewbox.satellite.quakes import Quakes
from eewbox.tables import groups
from eewbox.telegram import REALTIME, Report, read_time
from eewbox.view import ALARM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.alert import Alerts
    from eewbox.defaults import Settings
    from eewbox.telegram import Telegram

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_FUTURE_MS = const(600_000)  # as on the noticeboard, a bulletin this far ahead of the clock has a wrong date
_ROW_TOKENS = const(5)  # a coast, its grade, height and arrival, and when those were issued
_KNOWN = "satellite, already heard, ignored"


class Rules:
    def __init__(self, settings: "Settings", alerts: "Alerts") -> None:
        self._settings, self._alerts = settings, alerts
        area = (" %s" % settings.area).encode()
        self._quakes = Quakes([row for row in groups.PREFECTURES.split(b",") if area in row], thinned=True)
        self._unnoted = False

    def take(self, message: "Telegram", now_ms: int, time_ms: int | None) -> str | None:
        """Say what became of a telegram, or None if it is left to the usual rules. Raises Damaged."""
        satellite, self._unnoted = message.code.endswith(b"QZSS "), False
        if satellite and message.status == "test":
            message.status = "drill"  # rule 22
        if not isinstance(message, Report):
            return self._notice(message, now_ms, time_ms) if satellite else None
        if message.status == "test":
            return None
        self._unnoted = not (satellite or self._quakes.may_pair(message))
        if self._unnoted:
            return None
        own_id = message.event_id
        try:
            return (self._warning if satellite else self._report)(message, now_ms, time_ms)
        finally:
            message.event_id = own_id

    def note(self, message: "Telegram") -> None:
        """Once the buzzer has been driven, keep what a report that was left to the usual rules has said."""
        if self._unnoted and isinstance(message, Report) and message.type not in REALTIME:
            self._quakes.take(message, False)

    def _warning(self, report: Report, now_ms: int, time_ms: int | None) -> str:
        """Rule 20, for the satellite's warning or cancel."""
        track = self._quakes.take(report, True)
        report.event_id = track.event_id
        key = (track.event_id, report.status == "drill")
        event = self._alerts.events.get(key)
        if track.is_known() or (event and event.level == ALARM and not (event.satellite or report.cancelled)):
            return _KNOWN
        outcome = self._alerts.report(report, now_ms, time_ms)
        if event := self._alerts.events.get(key):
            event.satellite = event.warned or not track.partner
            for side in (track, track.partner) if event.warned else ():
                if side:
                    side.alarmed = side.alarmed or report.issued
        return "satellite, " + outcome

    def _report(self, report: Report, now_ms: int, time_ms: int | None) -> str:
        """Rule 20, for another link's report of what the satellite may have brought first."""
        area = self._settings.area
        realtime = report.type in REALTIME
        row = report.row(area) if area and not (report.cancelled or realtime) else None  # damage shows first
        track = self._quakes.find(report, False) if realtime else self._quakes.take(report, False)
        heard = track and track.partner
        if not (track and heard):
            return self._alerts.report(report, now_ms, time_ms)
        drill = report.status == "drill"
        if track.event_id != report.event_id and (apart := self._alerts.events.get((report.event_id, drill))):
            apart.displace(min(now_ms, apart.ends_ms))  # its first reports had seemed another earthquake's
        report.event_id = track.event_id
        event = self._alerts.events.get((track.event_id, drill))
        if report.cancelled:  # the satellite's warning is dated as late as can be, perhaps after its cancel
            report.issued = max(report.issued, heard.issued)
        if not event:
            return self._alerts.report(report, now_ms, time_ms)
        # The first figure for here is no rise, and nor is any that JMA had before the warning that has sounded.
        alarmed = track.alarmed or heard.alarmed
        has_sounded = (
            alarmed and event.level == ALARM and (event.intensity is None or report.issued <= alarmed)
        )
        sound, rose_ms = event.sound, event.rose_ms
        outcome = self._alerts.report(report, now_ms, time_ms)
        if has_sounded and sound and event.level == ALARM:
            event.sound, event.rose_ms = sound, rose_ms
        if not event.warned or (row and row.warning) or (area and report.warns(area)):
            event.satellite = False
        return outcome

    def _notice(self, message: "Telegram", now_ms: int, time_ms: int | None) -> str | None:
        bulletin = notice.decode(message, self._settings)
        if not bulletin:
            return None
        bulletin.satellite = True
        if bulletin.kind == "tsunami" and not self._revise(bulletin, message.code, time_ms):
            return "satellite, no change for this coast"
        return "satellite, " + self._alerts.noticeboard.post(bulletin, now_ms, time_ms)

    def _revise(self, bulletin: notice.Notice, code: bytes, time_ms: int | None) -> bool:
        """Rule 21. Date the bulletin as the noticeboard is to keep it, unless it changes nothing."""
        at, grade = code.find((" %s " % bulletin.subject).encode()), None
        if at >= 0:
            grade = _number(bulletin)
            row = code[at:].split(None, _ROW_TOKENS)
            bulletin.issued = read_time("issue time of a row", row[:_ROW_TOKENS][-1])
            if row[-1].startswith(b"WHOLE "):  # a gateway has it from another feed
                return True
        postings, key = self._alerts.noticeboard.postings, ("tsunami", "", bulletin.drill)
        posting = postings.get(key)
        if posting and bulletin.urgent and GUESSED_BEFORE < posting.notice.issued < bulletin.issued - jst.DAY:
            del postings[key]  # another tsunami, which must sound though the last one's end was never heard
            posting = None
        held = (_number(posting.notice), posting.notice.issued, posting.notice.until) if posting else None
        if posting and time_ms is not None and posting.notice.issued * 1000 > time_ms + _FUTURE_MS:
            held = held if bulletin.issued * 1000 > time_ms + _FUTURE_MS else None
        standing = coasts.revise(held, grade, bulletin.issued, code.endswith(b" CLEAR QZSS "))
        if standing:
            _, bulletin.issued, bulletin.until = standing
        return bool(standing)


def _number(bulletin: notice.Notice) -> int:
    return TSUNAMI_GRADES.index(bulletin.grade) + 1 if bulletin.grade else 0
