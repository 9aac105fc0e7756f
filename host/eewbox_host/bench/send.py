"""Plays deliveries to a box at their own pace, and passes on what it says."""

import time
from collections.abc import Callable, Iterable
from datetime import datetime

from eewbox import heartbeat, jst
from eewbox_host.bench.console import Console, Record
from eewbox_host.telegrams.compose import seconds
from eewbox_host.telegrams.reading import Delivery
from eewbox_host.telegrams.retime import Retimer

LATE_S = 60  # a telegram that is out of order by less than this stays out of order

_NUMBERED = (b"35", b"36", b"37", b"47", b"61")  # the rest are told apart by their second of issue


class Sender:
    satellite = False  # there are reports from QZSS to come, for which the box must be ready from the first

    def __init__(self, box: Console, timeout: float, show: Callable[[Record], None]) -> None:
        self._box, self._timeout, self._show = box, timeout, show
        self.status = box.status(timeout)
        self.answers = self.status is not None
        # The present is the box's own if it trusts its clock, so that no fault of ours makes a report look old.
        trusted = self.status and self.status.get("trusted_time")
        now = seconds(datetime.fromisoformat(trusted)) if trusted else time.time() - jst.UNIX_OFFSET
        self._zero = now - time.monotonic()
        self._beat_at = 0.0

    @property
    def now(self) -> float:
        """See eewbox.jst."""
        return self._zero + time.monotonic()

    def play(self, deliveries: Iterable[Delivery], live: bool, longest_pause: float) -> int:
        """Return how many were sent."""
        retimer, count = Retimer(live), 0
        latest: Delivery | None = None
        shift = 0
        for delivery in deliveries:
            if not delivery.data:
                continue
            if not latest or delivery.issued > latest.issued or delivery.issued + shift < self.now - LATE_S:
                due = latest.issued + shift + _pause(latest, delivery, longest_pause) if latest else 0
                self.follow(due - self.now)
                latest, shift = delivery, max(due, int(self.now)) - delivery.issued
            self._box.write(retimer.move(delivery.data, shift))
            count += 1
            self.answers = self.answers and self._box.status(self._timeout, self._show) is not None
        return count

    def follow(self, duration: float) -> None:
        """Listen for a while, and keep the link alive."""
        end = self.now + duration
        while True:
            if self.now >= self._beat_at:
                self._beat_at = self.now + heartbeat.INTERVAL_MS / 1000
                # It does not vouch: nobody has checked this computer's clock.
                beat = heartbeat.encode(
                    int(self.now * 1000), False, None, None, None, satellite=self.satellite
                )
                self._box.write(beat)
            for record in self._box.records(min(end, self._beat_at) - self.now):
                if record["record"] != "status":
                    self._show(record)
            if self.now >= end:
                return


def _pause(before: Delivery, after: Delivery, longest: float) -> int:
    shortest = 0 if before.data[:2] in _NUMBERED and after.data[:2] in _NUMBERED else 1
    return max(min(after.issued - before.issued, int(longest)), shortest)
