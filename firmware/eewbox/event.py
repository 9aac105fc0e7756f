"""One earthquake, as all its reports so far describe it for this box: rules 1 to 8 and 12."""

from eewbox.intensity import FIVE_LOWER
from eewbox.sound import Sound
from eewbox.view import ALARM, CAUTION, IDLE, INFO, LEVELS

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_SECOND_MS = const(1000)
_SOUND_MS = const(20_000)  # rule 7
_LINGER_MS = const(120_000)  # rule 12

# What a report can predict: an intensity by JMA, by the estimate or by the site's own PLUM, or a long-period class.
_JMA = const(0)
_ESTIMATE = const(1)
_SITE_PLUM = const(2)
_LONG_PERIOD = const(3)
_UNKNOWN = const(-1)  # below every class

# Whatever an event keeps of a report is a tuple that opens with the report's order: its issue time, then its
# number. So the newest is simply the greatest, and a late cancel can take back exactly what came before it.
_ISSUED = const(0)
_ORDER = const(2)  # the length of that opening
# A row goes on with these,
_IS_PLUM = const(2)
_HAS_TIME = const(3)
# and an arrival with these. Of two feeds' copies of one report, the one that leaves less time is the greater.
_AFTER_ARRIVAL_MS = const(2)  # how long after the arrival the report was issued: negative while it is to come
_HAD_ARRIVED = const(3)  # JMA said "arrived", and gave no time


class Forecast:
    """What one report says about here. Times are in milliseconds from the report's issue."""

    warned = False
    has_row = False
    intensity: int | None = None  # JMA's
    or_more = False
    long_period: int | None = None
    arrival_ms: int | None = None  # JMA's
    arrived = False
    plum = False
    estimate: int | None = None
    site_arrival_ms: int | None = None
    hypocentre: tuple[str | None, int | None] | None = None  # epicentre and magnitude, unless assumed


class Event:
    cancelled: int | None = None  # the cancel's issue time
    satellite = False  # rule 20: only the satellite has told of it, or has warned here

    def __init__(self, event_id: str, drill: bool, threshold: int) -> None:
        self.event_id = event_id
        self.drill = drill
        self._threshold = threshold
        self._clear(0)

    def _clear(self, now_ms: int) -> None:
        self.level = IDLE
        self.intensity: int | None = None
        self.long_period: int | None = None
        self.or_more = self.estimated = self.warned = self.imminent = False
        self.sound: Sound | None = None
        self.rose_ms = 0
        self.ends_ms = now_ms

        self._newest: tuple[int, int] | None = None  # the order of the newest report
        self._newest_ms = 0  # when it came
        self._offset_ms = 0  # from issue times to the box's own count
        self._said: dict[tuple[int, int, bool], int] = {}  # when (class, source, or more) was last issued
        # The newest of each of these, or () while there is none.
        self._warning: tuple[int, ...] = ()
        self._row: tuple[int, ...] = ()
        self._jma_arrival: tuple[int, ...] = ()
        self._site_arrival: tuple[int, ...] = ()
        self._located: tuple[int, ...] = ()  # the report that gave the hypocentre
        self.hypocentre: tuple[str | None, int | None] = (None, None)

        self._arrival_ms: int | None = None  # for the countdown
        self._shaking_ms = 0  # the later of JMA's arrival and the site's: the estimate never shortens a sound
        self._official = (IDLE, _UNKNOWN)  # the level and the intensity by JMA alone
        self._rose_issued = 0
        self._sounded = False

    def has_seen(self, order: tuple[int, int]) -> bool:
        """Whether a report is no newer than the newest so far."""
        return self._newest is not None and order <= self._newest

    def countdown(self, now_ms: int) -> int | None:
        """Rule 3: whole seconds, rounded up and stopping at 0."""
        if self._arrival_ms is None:
            return None
        return max((self._arrival_ms - now_ms + _SECOND_MS - 1) // _SECOND_MS, 0)

    def due(self, now_ms: int) -> bool:
        """Rule 7: it sounds until 20 s after the later of the rise and the arrival."""
        if not self.sound or self.sound.muted:
            return False
        return now_ms < max(self.rose_ms, self._shaking_ms) + _SOUND_MS

    def report(self, forecast: Forecast, order: tuple[int, int], now_ms: int, age_ms: int | None) -> bool:
        """Take a report; `age_ms` is None if the clock cannot tell. Return whether the event rose."""
        issued = order[_ISSUED]
        if not self.has_seen(order):
            self._newest, self._newest_ms = order, now_ms
            self._offset_ms = now_ms - (age_ms or 0) - issued * _SECOND_MS  # rule 11: no age is "this moment"
        self._say(forecast.intensity, _JMA, forecast.or_more, issued)
        self._say(forecast.estimate, _ESTIMATE, False, issued)
        self._say(forecast.long_period, _LONG_PERIOD, False, issued)
        if forecast.warned:
            self._warning = max(self._warning, order)
        if forecast.hypocentre and order > self._located:
            self._located, self.hypocentre = order, forecast.hypocentre
        if forecast.has_row:  # rule 6: the newest row and arrival stay, in whatever order they come
            ahead_ms = 0 if forecast.arrived else forecast.arrival_ms
            self._row = max(self._row, order + (forecast.plum, ahead_ms is not None))
            if ahead_ms is not None:
                self._jma_arrival = max(self._jma_arrival, order + (-ahead_ms, forecast.arrived))
            if forecast.arrived and self._jma_arrival[:_ORDER] == order:
                # "Arrived" says only that it was no later than this report, so it never prolongs the sound.
                self._shaking_ms = min(self._shaking_ms, self._due_ms(self._jma_arrival))
        if forecast.site_arrival_ms is not None:
            self._site_arrival = max(self._site_arrival, order + (-forecast.site_arrival_ms,))
        return self._settle(issued, now_ms)

    def realtime(self, intensity: int, issued: int, now_ms: int) -> bool:
        """Take the site's own PLUM value, which counts only beside a forecast (rule 10)."""
        self._say(intensity, _SITE_PLUM, False, issued)
        if self._newest is None:
            self.ends_ms = now_ms  # remembered, but not in progress
        return self._settle(issued, now_ms)

    def cancel(self, issued: int, now_ms: int) -> bool:
        """Rule 8. Return whether that ends an event that had sounded."""
        self.cancelled = issued
        if self._newest is None or self._newest[_ISSUED] <= issued:
            sounded = self._has_sounded()
            self._clear(now_ms)
            return sounded
        # A report from after the cancel came first, and should have started the event afresh.
        self._said = {saying: when for saying, when in self._said.items() if when > issued}
        self._warning, self._row, self._jma_arrival, self._site_arrival = [
            kept if kept and kept[_ISSUED] > issued else ()
            for kept in (self._warning, self._row, self._jma_arrival, self._site_arrival)
        ]
        if self._rose_issued <= issued:
            self.level, self.sound, self._official, self._shaking_ms = IDLE, None, (IDLE, _UNKNOWN), 0
        self._settle(self._newest[_ISSUED], now_ms)
        if self.level < CAUTION:
            self.sound = None
        elif self.sound:
            self.sound.name = LEVELS[self.level]
        return False

    def displace(self, now_ms: int) -> None:
        """Rule 9: end now, to make room for another."""
        self._sounded, self.sound, self.ends_ms = self._has_sounded(), None, now_ms

    def _has_sounded(self) -> bool:
        return self._sounded or bool(self.sound and self.sound.heard)

    def _say(self, value: int | None, source: int, or_more: bool, issued: int) -> None:
        if value is not None:
            saying = (value, source, or_more)
            self._said[saying] = max(self._said.get(saying, issued), issued)

    def _due_ms(self, arrival: tuple[int, ...]) -> int:
        """When a kept arrival is, by the box's own count."""
        issued_ms = arrival[_ISSUED] * _SECOND_MS + self._offset_ms
        return issued_ms - arrival[_AFTER_ARRIVAL_MS]

    def _level(self, intensity: int) -> int:
        """The table of levels."""
        if self.warned or intensity >= FIVE_LOWER:
            return ALARM
        return CAUTION if intensity >= self._threshold else INFO

    def _settle(self, issued: int, now_ms: int) -> bool:
        """Work out the state from all that is kept. Return whether it rose."""
        if self._newest is None:
            return False
        # Rule 6: hold the worst.
        highest, floor = [_UNKNOWN, _UNKNOWN, _UNKNOWN, _UNKNOWN], _UNKNOWN
        for value, source, or_more in self._said:
            highest[source] = max(highest[source], value)
            if or_more:
                floor = max(floor, value)
        by_jma, by_estimate, by_site_plum, long_period = highest
        intensity = max(by_jma, by_estimate, by_site_plum)
        self.warned = bool(self._warning)
        level, jma_level = self._level(intensity), self._level(by_jma)
        rose = level > self.level or intensity > (_UNKNOWN if self.intensity is None else self.intensity)
        official_rose = jma_level >= CAUTION and (jma_level, by_jma) > self._official

        self.level, self._official = level, (jma_level, by_jma)
        self.intensity = None if intensity == _UNKNOWN else intensity
        self.long_period = None if long_period == _UNKNOWN else long_period
        self.or_more = floor == self.intensity
        self.estimated = intensity > by_jma
        self._time_arrival(by_jma, by_estimate, by_site_plum)
        # Rule 7: sound once a rise. Where the estimate was ahead of JMA, JMA's own rise still gets its sound.
        if level >= CAUTION and (rose or official_rose):
            if rose or not self.due(now_ms):
                self._sounded, self.sound = self._has_sounded(), Sound(LEVELS[level], self.drill)
            self.rose_ms, self._rose_issued = now_ms, issued
        # Rule 12: the end, which never cuts a sound short.
        self.ends_ms = max(max(self._newest_ms, self._shaking_ms) + _LINGER_MS, self.rose_ms + _SOUND_MS)
        return rose

    def _time_arrival(self, by_jma: int, by_estimate: int, by_site_plum: int) -> None:
        """Rule 3. The countdown is the site's own unless JMA's row is newer, and PLUM gives none."""
        row, jma, site = self._row, self._jma_arrival, self._site_arrival
        plum_row = bool(row and row[_IS_PLUM]) and by_jma >= by_estimate
        self.imminent = plum_row or by_site_plum > max(by_jma, by_estimate)
        if jma and not jma[_HAD_ARRIVED]:
            self._shaking_ms = self._due_ms(jma)
        if site:
            self._shaking_ms = max(self._shaking_ms, self._due_ms(site))
        followed = jma if row and row[_HAS_TIME] and row[:_ORDER] > site[:_ORDER] else site
        self._arrival_ms = self._due_ms(followed) if followed and not self.imminent else None
