"""The gateway's one account of what is in force, and of how far that can be believed."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import msgspec

from eewbox import telegram
from eewbox.satellite.quakes import Quakes
from eewbox.tables import groups
from eewbox.telegram import Report, Telegram
from eewbox_host.telegrams.ledger import tsunami
from eewbox_host.telegrams.ledger.bulletin import (
    FORECASTS,
    TSUNAMI,
    TSUNAMI_TYPE,
    TSUNAMI_WARNING,
    WARNINGS,
    Bulletin,
    read,
)
from eewbox_host.telegrams.ledger.clock import Clock, Time
from eewbox_host.telegrams.ledger.coverage import Coverage, Item
from eewbox_host.telegrams.ledger.identity import Identity
from eewbox_host.telegrams.ledger.in_force import InForce

OWN = "gateway"  # the source of what no feed sent

# "Nothing is in force" is dated this far back, so that it cannot shut out a warning that is still on its way.
ALL_CLEAR_AGE_S = 600
UNLISTED_S = 3600  # a saved forecast that is older than this, and in no feed's history, is over

_WARNINGS_ONLY = ("VXSE40", "VXSE43")
_WHOLE_NOTICES = ("VYSE50", "VYSE60", "VFVO70")  # each takes the place of the last of its type


class Ledger:
    """Feeds tell `coverage` how far they are complete, and give their bulletins to `take`."""

    def __init__(self, clock: Clock) -> None:
        self.coverage = Coverage(clock)
        self._clock = clock
        self._identity = Identity()
        self._in_force = InForce(clock)
        self._pushed_at = -math.inf  # the latest tsunami bulletin
        self._all_clear: Telegram | None = None  # stands in for a forecast while there is none
        self._withheld = False  # the tsunami forecast is a saved one, and the feeds are still being asked
        self._knew = False  # at the last review, what was missing from the ledger was not in force
        self._heard: Report | None = None  # the satellite's last
        self._timed = False  # a feed has told the time

    @property
    def _forecast(self) -> tsunami.Forecast:
        return self._identity.forecasts["live"]

    # --- Bulletins

    def take(self, feed: str, bulletins: Iterable[Bulletin], pushed: bool) -> list[tuple[Telegram, bool]]:
        """Each telegram that results, and whether boxes should be told it.

        What a feed pushes is told whatever its date. Of what it had cached, only what is still in force is told.
        """
        time, results = self._clock.time(), []
        for bulletin in sorted(bulletins, key=lambda each: each.sent):
            is_live = all(message.status == "live" for message in bulletin.messages)
            is_forecast = any(message.type == TSUNAMI_TYPE for message in bulletin.messages)
            forgotten = is_forecast and not pushed and time.least_age(bulletin.sent) > tsunami.FORGOTTEN_S
            data = b"" if forgotten else self._identity.take(bulletin, time.latest)
            for message in bulletin.messages if data in (bulletin.data, b"") else read(data):
                if data:
                    self._in_force.keep(message, feed, time.for_judging(message.issued))
                results.append((message, bool(data)))
            if is_live and is_forecast and bulletin.from_satellite:
                self.coverage.shown(feed, TSUNAMI, bulletin.sent)
            if is_live and is_forecast:
                self._pushed_at = self._clock.steady() if pushed else self._pushed_at
                if data:
                    self._all_clear, self._withheld = None, False
            if is_live and not bulletin.from_satellite:  # which has no event IDs, and is no whole statement
                self._account_for(feed, bulletin, is_forecast, time)
        return [(message, news and (pushed or self._in_force.holds(message))) for message, news in results]

    def _account_for(self, feed: str, bulletin: Bulletin, is_forecast: bool, time: Time) -> None:
        coverage, sent, report = self.coverage, bulletin.sent, bulletin.report
        if sent > time.latest + tsunami.FUTURE_S and time.told:
            return  # a wrong date must not close every hole to come
        subjects: tuple[str, ...] = ()
        if report and report.type not in telegram.REALTIME:
            subjects = (WARNINGS,) if bulletin.type in _WARNINGS_ONLY else (FORECASTS, WARNINGS)
            for topic in subjects:
                event_id = (
                    report.event_id if report.warning or report.cancelled or topic == FORECASTS else None
                )
                coverage.shown(feed, topic, sent, event_id)
                if event_id and not report.cancelled:
                    coverage.owe(feed, topic, sent, event_id)
        elif is_forecast:
            subjects = (TSUNAMI,)
            coverage.shown(feed, TSUNAMI, sent)
            if bulletin.type == TSUNAMI_WARNING and b" G" in bulletin.data:  # some coast has a grade
                coverage.owe(feed, TSUNAMI, sent)
        elif bulletin.type in _WHOLE_NOTICES:
            subjects = (bulletin.type,)
        if bulletin.unread:
            why = f"part of {bulletin.type or 'a bulletin'} is not understood"
            coverage.miss(feed, bulletin.unread, Item(f"{bulletin.type} {sent}", bulletin.type, sent), why)
        else:
            for subject in subjects:
                coverage.stated(subject, sent)

    def beside_the_others(self, report: Report) -> bytes:
        """Rule 20, for older boxes: the satellite's report under its real event ID, or nothing if it is no news."""
        quakes = Quakes(groups.PREFECTURES.split(b","), thinned=False)
        for other in reversed(self._in_force.telegrams()):
            if (
                isinstance(other, Report)
                and other.type not in telegram.REALTIME
                and not other.code.endswith(b"QZSS ")
            ):
                quakes.take(other, False)
        if self._heard and self._heard.event_id == report.event_id:  # so this is a further warning
            quakes.take(self._heard, True)
        track, self._heard = quakes.take(report, True), report
        code = report.code.replace(report.event_id.encode(), track.event_id.encode())
        return b"" if track.is_known() else code + b"9999=\n"

    # --- The present

    def telegrams(self) -> list[Telegram]:
        """What brings a box to the present state, the most urgent first."""
        told = [
            message
            for message in self._in_force.telegrams()
            if not (self._withheld and _is_live_forecast(message))
        ]
        return [*told, self._all_clear] if self._all_clear and self._knew else told

    def is_all_clear(self, message: Telegram) -> bool:
        """Whether this is the ledger's own word that nothing is in force, and no bulletin of JMA's."""
        return message is self._all_clear

    def review(self, asked: bool) -> list[Telegram]:
        """What boxes should be told now that time has passed. `asked`: every feed has had its chance to answer."""
        told = []
        if not self._timed and (time := self._clock.time()).told:
            self._timed = True
            told += self._in_force.settle(time.now)
        if not self._withheld and (time := self._clock.time()).told:
            for message in read(self._forecast.expire(min((time.now, *time.doubts)))):
                self._in_force.keep(message, OWN, None)
                told.append(message)
        knew, self._knew = self._knew, asked and self.coverage.knows_the_past(TSUNAMI)
        if self._knew and self._is_over():
            issued = max(int(self._clock.time().now) - ALL_CLEAR_AGE_S, 0)
            (self._all_clear,) = read(self._forecast.clear(issued))
            self._in_force.forget(TSUNAMI_TYPE)
            self._withheld = False
            told.append(self._all_clear)
        elif self._knew and not knew and self._all_clear:  # for the boxes that came meanwhile
            told.append(self._all_clear)
        elif asked and self._withheld and self._age_s() <= tsunami.FORGOTTEN_S:
            self._withheld = False
            told += filter(_is_live_forecast, self._in_force.telegrams())
        return told

    def _age_s(self) -> float:
        """Of the tsunami forecast. One that was pushed counts from its arrival, so no wrong clock can end it."""
        sent = self._forecast.sent or 0
        return min(self._clock.time().least_age(sent), self._clock.steady() - self._pushed_at)

    def _is_over(self) -> bool:
        sent = self._forecast.sent
        if sent is None:
            return not self._all_clear
        # P2PQuake lists only the bulletins that change a grade, and the newest of those may be a day older.
        listed = self.coverage.newest(TSUNAMI) >= sent - tsunami.RESTATED_S
        return self._age_s() > (tsunami.FORGOTTEN_S if listed else UNLISTED_S)

    # --- Across a restart

    def save(self) -> dict[str, Any]:
        """The values are never changed afterwards, so another thread may write them."""
        return {"in_force": self._in_force.save(), "tsunami": msgspec.to_builtins(self._forecast)}

    def restore(self, saved: dict[str, Any]) -> None:
        """Take what `save` gave. A state that has only telegrams has a forecast with no event IDs."""
        self._in_force.restore(saved["in_force"])
        forecasts = list(filter(_is_live_forecast, self._in_force.telegrams()))
        self._withheld = bool(forecasts)
        with suppress(msgspec.ValidationError):
            self._identity.forecasts["live"] = msgspec.convert(saved.get("tsunami"), tsunami.Forecast)
        if self._forecast.sent is None:
            for message in forecasts:
                self._forecast.take(Bulletin(message.code + b"9999=\n"), None)


def _is_live_forecast(message: Telegram) -> bool:
    return message.type == TSUNAMI_TYPE and message.status == "live"
