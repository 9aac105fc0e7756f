"""The time of day, as an offset from the count of milliseconds since the start (rule 11).

Any one source of the time may be wrong, so they vote. The truth lies between the two middle ones: of three
that is the middle one, and of two it is either.
"""

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_TRUST_MS = const(86_400_000)
_AGREE_MS = const(5000)

_OWN = "own"  # the board's crystal, which votes for the last time on which two sources agreed


class Clock:
    def __init__(self) -> None:
        self._offset_ms: int | None = None  # of the time that is shown
        self._earliest_ms = self._latest_ms = 0  # the offsets between which the truth lies
        self._votes: dict[str, tuple[int, int]] = {}  # by source: its offset, and until when that counts
        self._trusted_until_ms = 0

    def set(self, time_ms: int, now_ms: int, vouched: bool, source: str = "") -> None:
        """`time_ms` counts from the zero of jst. A time that nobody vouches for never replaces a trusted one."""
        if now_ms >= self._trusted_until_ms:
            self._offset_ms = self._earliest_ms = self._latest_ms = time_ms - now_ms
        if vouched:
            self._trusted_until_ms = now_ms + _TRUST_MS
            self.vote(time_ms, now_ms, source)

    def vote(self, time_ms: int, now_ms: int, source: str) -> None:
        """Count a source's time against the others. This alone does not make the clock trusted."""
        offset_ms = time_ms - now_ms
        votes = {source: (offset_ms, now_ms + _TRUST_MS)}
        for other, (other_ms, until_ms) in self._votes.items():
            if now_ms < until_ms and other not in votes:
                votes[other] = other_ms, until_ms
                if other != _OWN and abs(other_ms - offset_ms) <= _AGREE_MS:
                    votes[_OWN] = votes[source]
        self._votes = votes
        offsets = sorted([other_ms for other_ms, _ in votes.values()])
        self._earliest_ms, self._latest_ms = offsets[(len(offsets) - 1) // 2], offsets[len(offsets) // 2]
        if self._offset_ms is not None:  # what is shown moves only when it is outvoted
            self._offset_ms = min(max(self._offset_ms, self._earliest_ms), self._latest_ms)

    def time(self, now_ms: int) -> int | None:
        """In seconds, for showing; None if the clock was never set."""
        return None if self._offset_ms is None else (now_ms + self._offset_ms) // 1000

    def trusted_ms(self, now_ms: int) -> int | None:
        """The earliest that the time can be, if it may be used to call a report old, else None."""
        if self._offset_ms is None or now_ms >= self._trusted_until_ms:
            return None
        return now_ms + self._earliest_ms

    def span(self, now_ms: int) -> tuple[int, int]:
        """The earliest and the latest that the time can be, in seconds, trusted or not."""
        return (now_ms + self._earliest_ms) // 1000, (now_ms + self._latest_ms) // 1000
