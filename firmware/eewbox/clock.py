"""The time of day, as an offset from the count of milliseconds since the start (rule 11)."""

TRUST_MS = 86_400_000


class Clock:
    def __init__(self) -> None:
        self._offset_ms: int | None = None
        self._trusted_until_ms = 0

    def set(self, time_ms: int, now_ms: int, vouched: bool) -> None:
        """`time_ms` counts from the zero of jst. A time that nobody vouches for never replaces a trusted one."""
        if vouched:
            self._trusted_until_ms = now_ms + TRUST_MS
        elif now_ms < self._trusted_until_ms:
            return
        self._offset_ms = time_ms - now_ms

    def time(self, now_ms: int) -> int | None:
        """In seconds, for showing; None if the clock was never set."""
        return None if self._offset_ms is None else (now_ms + self._offset_ms) // 1000

    def trusted_ms(self, now_ms: int) -> int | None:
        """The time in milliseconds if it may be used to call a report old, else None."""
        if self._offset_ms is None or now_ms >= self._trusted_until_ms:
            return None
        return now_ms + self._offset_ms
