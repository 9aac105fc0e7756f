"""What the ledger asks of the gateway's clock. Times of day are seconds from the zero of eewbox.jst."""

from typing import NamedTuple, Protocol

JUST_NOW_S = 10


class Time(NamedTuple):
    now: float
    vouched: bool = False  # clocks bear each other out, so a box may call a report old by it
    told: bool = True  # some feed has told the time; else `now` is only this computer's
    doubts: tuple[float, ...] = ()  # what the other clocks say, unless it is vouched for

    @property
    def latest(self) -> float:
        return max((self.now, *self.doubts))

    def least_age(self, issued: float) -> float:
        """By whichever clock is kindest. One that puts the bulletin in the future is wrong, and has no say."""
        return min(
            (now - issued for now in (self.now, *self.doubts) if now >= issued - JUST_NOW_S), default=0
        )

    def for_judging(self, issued: float) -> float | None:
        """The time by which to say whether a bulletin has expired, or None if nothing can be said.

        An old report is hardly ever just as old as a wrong clock is slow. So a clock by which it was issued
        just now is believed, and no other doubt makes it new.
        """
        if not self.told:
            return None
        return next((now for now in self.doubts if abs(now - issued) <= JUST_NOW_S), self.now)


class Clock(Protocol):
    def steady(self) -> float:
        """Seconds that nobody sets."""

    def host(self) -> float:
        """This computer's time of day, which may be wrong by any amount."""

    def time(self) -> Time: ...
