"""The clocks that a gateway consults. Times of day are seconds from the zero of eewbox.jst."""

import sys
import time
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone

from eewbox import jst

AGREE_S = 5  # two clocks this close bear each other out
LATE_S = 60  # one that lags by more than this is not merely delayed on its way
READING_LASTS_S = 3600

_JST = timezone(timedelta(hours=9))


def host() -> float:
    """This computer's clock, which may be wrong by any amount."""
    return time.time() - jst.UNIX_OFFSET


def steady() -> float:
    """Seconds that nobody sets, and that go on while the computer sleeps."""
    return time.clock_gettime(time.CLOCK_BOOTTIME) if sys.platform == "linux" else time.monotonic()


def read(text: object) -> float:
    """ISO 8601, or the same with slashes. With no zone it is Japan's time. Raises ValueError."""
    try:
        moment = datetime.fromisoformat(str(text).replace("/", "-"))
    except ValueError:
        raise ValueError(f"{str(text)[:40]!r} is not a date and time") from None
    if not 2000 <= moment.year < 2099:
        raise ValueError(f"the year {moment.year} cannot be right")
    return moment.replace(tzinfo=moment.tzinfo or _JST).timestamp() - jst.UNIX_OFFSET


class Reading:
    """Somebody else's clock, carried forward from the last time that it was seen."""

    def __init__(self) -> None:
        self._offset = 0.0
        self._lasts_until = float("-inf")

    def set(self, now: float) -> None:
        self._offset, self._lasts_until = now - steady(), steady() + READING_LASTS_S

    def now(self) -> float | None:
        return steady() + self._offset if steady() < self._lasts_until else None


def verdict(feeds: Sequence[float], newest_report: float | None) -> tuple[float, bool]:
    """The time for a heartbeat, and whether to vouch for it (rule 11).

    A vouched time lets a box ignore a report, so one wrong clock must never be enough. No feed may
    contradict it, and it must be borne out by a second feed, this computer or a fresh report's issue time.
    """
    own = host()
    if not feeds:
        return own, False
    *others, told = sorted(feeds)  # each was read late by its way here
    if told - min(feeds) > LATE_S:
        return min(feeds, key=lambda feed: abs(feed - own)), False
    witnesses = [own, *others] if newest_report is None else [own, *others, newest_report]
    return own if abs(own - told) < 1 else told, any(abs(witness - told) <= AGREE_S for witness in witnesses)
