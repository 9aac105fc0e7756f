"""How far a standalone box can believe Wolfx: what it has lost, whether it is late, and what is only cached."""

from binascii import crc32

from eewbox.clock import Clock
from eewbox.framing import BODY
from eewbox.telegram import Telegram

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

SOURCE = "wolfx"  # of the time

_OLD_S = const(180)  # rule 11
_LATE_S = const(60)
_LATE_SHOWN_MS = const(300_000)  # reports come hours apart, and one late one must not lead to a chirp
_JUST_NOW_S = const(30)
QUERY_GAP_MS = const(2000)  # Wolfx ignores a query that comes sooner
_MAX_QUERY_GAP_MS = const(30_000)
_ANSWER_MS = const(5000)  # nothing marks the answer to a query: it is the first report within this time


class Watch:
    """Outlasts the connections. A hole is open while a report that might still matter has not been read."""

    def __init__(self, clock: Clock) -> None:
        self._time_ms = self.heartbeat_ms = 0  # the time in the last heartbeat, and when that came
        self._clock = clock
        self._beats_late = False
        self._late_until_ms = 0
        self._answer_until_ms = 0  # 0 once the query has been answered
        self._last_read = 0  # the checksum of that report

        self._hole_until_ms = 0
        self._needed = 0  # the issue time of a report that closes the hole
        self._lost_pushed = False
        self._last_lost: int | None = 0  # its issue time, or None if unknown; 0 once a later one is read
        self._ask_ms = self._gap_ms = 0

    def feed_time_ms(self, now_ms: int) -> int:
        """By Wolfx's own clock."""
        return self._time_ms + now_ms - self.heartbeat_ms

    def trouble(self, now_ms: int) -> str:
        """Why the feed does not count, as the screen shows it, or nothing."""
        if now_ms < self._hole_until_ms:
            return "unreadable"
        return "late" if self._beats_late or now_ms < self._late_until_ms else ""

    def wants_query(self, now_ms: int) -> bool:
        """One at a time, and none so late that an unreadable answer could pass for a new loss."""
        return (
            self._ask_ms <= now_ms < self._hole_until_ms - _MAX_QUERY_GAP_MS
            and now_ms >= self._answer_until_ms
        )

    def expect_cached(self, now_ms: int) -> None:
        """The next report may be Wolfx's last one, of any age."""
        self._answer_until_ms = now_ms + _ANSWER_MS

    def asked(self, now_ms: int) -> None:
        """While a hole stays open, each query waits twice as long as the one before."""
        self.expect_cached(now_ms)
        self._ask_ms = now_ms + max(self._gap_ms, QUERY_GAP_MS)
        self._gap_ms = min(2 * (self._ask_ms - now_ms), _MAX_QUERY_GAP_MS)

    def heartbeat(self, time_ms: int, now_ms: int) -> None:
        self._time_ms, self.heartbeat_ms = time_ms, now_ms
        self._clock.set(time_ms, now_ms, True, SOURCE)
        _, latest = self._clock.span(now_ms)
        self._beats_late = latest - time_ms // 1000 > _LATE_S

    def lost(self, issued: int | None, now_ms: int) -> None:
        """A report could not be read. `issued` is None if not even that could."""
        retried = self._answer_until_ms > 0 and now_ms < self._hole_until_ms  # however slow the answer
        pushed = self._is_pushed(now_ms)
        if issued == self._last_lost and (retried or not pushed):
            return  # asking has only brought the same one again
        if now_ms >= self._hole_until_ms:
            self._needed, self._lost_pushed = 0, False
            self._ask_ms, self._gap_ms = min(self._ask_ms, now_ms + QUERY_GAP_MS), 0
        earliest, _ = self._clock.span(now_ms)
        age = max(earliest - issued, 0) if issued and not pushed else 0
        self._hole_until_ms = max(self._hole_until_ms, now_ms + (_OLD_S - min(age, _OLD_S)) * 1000)
        self._needed = max(self._needed, issued or (earliest - _LATE_S if pushed else 0))
        self._lost_pushed, self._last_lost = self._lost_pushed or pushed, issued

    def admits(self, telegram: bytes, now_ms: int) -> bool:
        """A report has been read. Return whether the box may have it."""
        report, checksum = Telegram(telegram[:BODY]), crc32(telegram)
        pushed, repeat = self._is_pushed(now_ms), checksum == self._last_read
        self._last_read, self._last_lost = checksum, 0
        recovered = False
        if (
            now_ms < self._hole_until_ms
            and report.issued >= self._needed
            and not (repeat and self._lost_pushed)
        ):
            self._hole_until_ms, recovered = 0, self._lost_pushed
        if report.cancelled:  # it may bear the time of the report that it cancels, and starts no alarm
            return True
        if not pushed:
            return recovered or not self._would_pass_for_new(report.issued, now_ms)
        if not repeat:
            earliest, _ = self._clock.span(now_ms)
            self._late_until_ms = now_ms + _LATE_SHOWN_MS if earliest - report.issued > _LATE_S else 0
        return True

    def _is_pushed(self, now_ms: int) -> bool:
        """Call once for each report, since a query has one answer."""
        until_ms, self._answer_until_ms = self._answer_until_ms, 0
        return now_ms >= until_ms

    def _would_pass_for_new(self, issued: int, now_ms: int) -> bool:
        """The box judges by the earliest time that it can be. A cached report must be new by the latest too."""
        _, latest = self._clock.span(now_ms)
        trusted_ms = self._clock.trusted_ms(now_ms)
        if latest - issued <= _OLD_S or (trusted_ms is not None and trusted_ms // 1000 - issued > _OLD_S):
            return False
        # Two clocks disagree. If by the one that the box had first the shaking is yet to come, that comes first.
        return abs((self._clock.time(now_ms) or 0) - issued) > _JUST_NOW_S
