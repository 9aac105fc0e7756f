"""One earthquake, as all its reports so far describe it for this box: rules 1 to 8 and 12."""

from eewbox.intensity import FIVE_LOWER
from eewbox.sound import Sound
from eewbox.view import ALARM, CAUTION, IDLE, INFO, LEVELS

SOUND_MS = 20_000
LINGER_MS = 120_000

# Who predicts an intensity.
JMA, ESTIMATE, SITE_PLUM = range(3)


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
    """A report's `order` is its issue time, then its number. Whatever is kept begins with that of its report,
    so that the newest is simply the greatest, and a late cancel can take back exactly what came before it.
    """

    cancelled: int | None = None  # the cancel's issue time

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

        self._newest: tuple[int, int] | None = None
        self._newest_ms = 0  # when it came
        self._offset_ms = 0  # from issue times to the box's own count
        self._said: dict[tuple[int, int, bool], int] = {}  # when (intensity, who, or more) was last issued
        self._long_periods: dict[int, int] = {}  # when each class was last issued
        self._warning: tuple[int, ...] = ()
        self._row: tuple[int, ...] = ()  # then: PLUM, has a time
        self._timed: tuple[int, ...] = ()  # the newest row with a time; then: minus the ms ahead, arrived
        self._site: tuple[int, ...] = ()  # then: minus the ms ahead
        self._place: tuple[int, ...] = ()
        self.hypocentre: tuple[str | None, int | None] = (None, None)

        self._arrival_ms: int | None = None  # for the countdown
        self._shaking_ms = 0  # the later of JMA's arrival and the site's: the estimate never shortens a sound
        self._official = (IDLE, -1)  # the level and the intensity by JMA alone
        self._rose_issued = 0
        self._sounded = False

    def has_seen(self, order: tuple[int, int]) -> bool:
        """Whether a report is no newer than the newest so far."""
        return self._newest is not None and order <= self._newest

    def countdown(self, now_ms: int) -> int | None:
        return None if self._arrival_ms is None else max((self._arrival_ms - now_ms + 999) // 1000, 0)

    def due(self, now_ms: int) -> bool:
        """Rule 7."""
        if not self.sound or self.sound.muted:
            return False
        return now_ms < max(self.rose_ms, self._shaking_ms) + SOUND_MS

    def report(self, forecast: Forecast, order: tuple[int, int], now_ms: int, age_ms: int | None) -> bool:
        """Take a report; `age_ms` is None if the clock cannot tell. Return whether the event rose."""
        issued = order[0]
        if not self.has_seen(order):
            self._newest, self._newest_ms = order, now_ms
            self._offset_ms = now_ms - (age_ms or 0) - issued * 1000
        self._say(forecast.intensity, JMA, forecast.or_more, issued)
        self._say(forecast.estimate, ESTIMATE, False, issued)
        if forecast.long_period:
            last = self._long_periods.get(forecast.long_period, issued)
            self._long_periods[forecast.long_period] = max(last, issued)
        if forecast.warned:
            self._warning = max(self._warning, order)
        if forecast.hypocentre and order > self._place:
            self._place, self.hypocentre = order, forecast.hypocentre
        # Two feeds may differ about one report. Whichever comes first, the one that leaves less time is greater.
        if forecast.has_row:
            ahead_ms = 0 if forecast.arrived else forecast.arrival_ms
            self._row = max(self._row, order + (forecast.plum, ahead_ms is not None))
            if ahead_ms is not None:
                self._timed = max(self._timed, order + (-ahead_ms, forecast.arrived))
            if forecast.arrived and self._timed[:2] == order:
                # "Arrived" says only that it was no later than this report, so it never prolongs the sound.
                self._shaking_ms = min(self._shaking_ms, self._due_ms(self._timed))
        if forecast.site_arrival_ms is not None:
            self._site = max(self._site, order + (-forecast.site_arrival_ms,))
        return self._settle(issued, now_ms)

    def realtime(self, intensity: int, issued: int, now_ms: int) -> bool:
        """Take the site's own PLUM value, which counts only beside a forecast (rule 10)."""
        self._say(intensity, SITE_PLUM, False, issued)
        if self._newest is None:
            self.ends_ms = now_ms  # remembered, but not in progress
        return self._settle(issued, now_ms)

    def cancel(self, issued: int, now_ms: int) -> bool:
        """Rule 8. Return whether that ends an event that had sounded."""
        self.cancelled = issued
        if self._newest is None or self._newest[0] <= issued:
            sounded = self._has_sounded()
            self._clear(now_ms)
            return sounded
        # A report from after the cancel came first, and should have started the event afresh.
        self._said = {saying: when for saying, when in self._said.items() if when > issued}
        self._long_periods = {found: when for found, when in self._long_periods.items() if when > issued}
        self._warning, self._row, self._timed, self._site = [
            kept if kept and kept[0] > issued else ()
            for kept in (self._warning, self._row, self._timed, self._site)
        ]
        if self._rose_issued <= issued:
            self.level, self.sound, self._official, self._shaking_ms = IDLE, None, (IDLE, -1), 0
        self._settle(self._newest[0], now_ms)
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

    def _say(self, intensity: int | None, who: int, or_more: bool, issued: int) -> None:
        if intensity is not None:
            saying = (intensity, who, or_more)
            self._said[saying] = max(self._said.get(saying, issued), issued)

    def _due_ms(self, kept: tuple[int, ...]) -> int:
        return kept[0] * 1000 + self._offset_ms - kept[2]

    def _level(self, intensity: int) -> int:
        if self.warned or intensity >= FIVE_LOWER:
            return ALARM
        return CAUTION if intensity >= self._threshold else INFO

    def _settle(self, issued: int, now_ms: int) -> bool:
        """Rules 6, 7 and 12: hold the worst, sound once a rise, and know when it ends."""
        if self._newest is None:
            return False
        highest, or_more = [-1, -1, -1], -1
        for intensity, who, is_floor in self._said:
            highest[who] = max(highest[who], intensity)
            if is_floor:
                or_more = max(or_more, intensity)
        intensity = max(highest)
        self.warned = bool(self._warning)
        level, official = self._level(intensity), (self._level(highest[JMA]), highest[JMA])
        rose = level > self.level or intensity > (-1 if self.intensity is None else self.intensity)
        official_rose = official[0] >= CAUTION and official > self._official

        self.level, self._official = level, official
        self.intensity = None if intensity < 0 else intensity
        self.long_period = max(self._long_periods) if self._long_periods else None
        self.or_more = or_more == intensity >= 0
        self.estimated = intensity > highest[JMA]
        self._time_arrival(highest)
        # When the estimate was ahead of JMA, JMA's own rise must still get the sound that it would have had.
        if level >= CAUTION and (rose or official_rose):
            if rose or not self.due(now_ms):
                self._sounded, self.sound = self._has_sounded(), Sound(LEVELS[level], self.drill)
            self.rose_ms, self._rose_issued = now_ms, issued
        self.ends_ms = max(max(self._newest_ms, self._shaking_ms) + LINGER_MS, self.rose_ms + SOUND_MS)
        return rose

    def _time_arrival(self, highest: list[int]) -> None:
        """Rule 3. The countdown is the site's own unless JMA's row is newer, and PLUM gives none."""
        row, timed, site = self._row, self._timed, self._site
        plum_row = bool(row and row[2]) and highest[JMA] >= highest[ESTIMATE]
        self.imminent = plum_row or highest[SITE_PLUM] > max(highest[JMA], highest[ESTIMATE])
        if timed and not timed[3]:
            self._shaking_ms = self._due_ms(timed)
        if site:
            self._shaking_ms = max(self._shaking_ms, self._due_ms(site))
        followed = timed if row and row[3] and row[:2] > site[:2] else site
        self._arrival_ms = self._due_ms(followed) if followed and not self.imminent else None
