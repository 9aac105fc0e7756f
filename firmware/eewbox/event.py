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
    intensity: int | None = None  # JMA's
    or_more = False
    arrival_ms: int | None = None  # JMA's
    arrived = False
    plum = False
    estimate: int | None = None
    site_arrival_ms: int | None = None
    has_row = False
    hypocentre: tuple[str | None, int | None] | None = None  # epicentre and magnitude, unless assumed


class Event:
    level = IDLE
    intensity: int | None = None
    or_more = False
    estimated = False
    warned = False
    hypocentre: tuple[str | None, int | None] = (None, None)

    sound: Sound | None = None
    sounded = False
    rose_ms = 0
    ends_ms = 0
    cancelled: int | None = None  # the cancel's issue time

    def __init__(self, event_id: str, drill: bool, threshold: int) -> None:
        self.event_id = event_id
        self.drill = drill
        self._threshold = threshold
        self._clear()

    def _clear(self) -> None:
        # Each thing that was ever said, with the issue time of its latest saying. Keeping them all is what
        # lets a cancel that arrives late take back exactly the reports that came before it.
        self._said: dict[tuple[int, int, bool], int] = {}  # (intensity, who, or more)
        self._warned: int | None = None
        self._newest: tuple[int, int] | None = None  # issue time and number
        self._offset_ms = 0  # from issue times to the box's own count
        self._official = (IDLE, -1)
        self._hypocentre_order: tuple[int, int] | None = None
        self._clear_countdown()

    def _clear_countdown(self) -> None:
        self._row_order: tuple[int, int, bool, int] | None = None
        self._arrival_order: tuple[int, int, bool, int] | None = None
        self._plum_row = self._site_plum = False
        self._counts = False
        self.arrival_ms: int | None = None
        self._shaking_ms = 0  # the later of JMA's arrival and the site's: the estimate never shortens a sound

    @property
    def imminent(self) -> bool:
        """PLUM supplies the intensity, and it gives no arrival time."""
        return self._plum_row or self._site_plum

    def has_seen(self, order: tuple[int, int]) -> bool:
        """Whether a report is no newer than the newest so far."""
        return self._newest is not None and order <= self._newest

    def countdown(self, now_ms: int) -> int | None:
        if self.arrival_ms is None or self.imminent or not self._counts:
            return None
        return max((self.arrival_ms - now_ms + 999) // 1000, 0)

    def due(self, now_ms: int) -> bool:
        """Rule 7. Once over, a sound stays over, even if a later report moves the arrival."""
        if self.sound and (self.sound.muted or now_ms >= max(self.rose_ms, self._shaking_ms) + SOUND_MS):
            self.sounded = self.sounded or self.sound.heard
            self.sound = None
        return self.sound is not None

    def report(self, forecast: Forecast, order: tuple[int, int], now_ms: int, age_ms: int | None) -> bool:
        """Take a report; `age_ms` is None if the clock cannot tell. Return whether the event rose."""
        self.due(now_ms)
        issued = order[0]
        if not self.has_seen(order):
            self._newest = order
            self._offset_ms = now_ms - (age_ms or 0) - issued * 1000
            self.ends_ms = max(self.ends_ms, now_ms + LINGER_MS)
        if forecast.warned:
            self._warned = issued if self._warned is None else max(self._warned, issued)
        self._say(forecast.intensity, JMA, forecast.or_more, issued)
        self._say(forecast.estimate, ESTIMATE, False, issued)
        if forecast.hypocentre and (self._hypocentre_order is None or order > self._hypocentre_order):
            self._hypocentre_order, self.hypocentre = order, forecast.hypocentre
        if forecast.has_row or forecast.site_arrival_ms is not None:
            self._follow(forecast, order)
        return self._settle(now_ms)

    def realtime(self, intensity: int, issued: int, now_ms: int) -> bool:
        """Take the site's own PLUM value, which counts only beside a forecast (rule 10)."""
        self.due(now_ms)
        self._say(intensity, SITE_PLUM, False, issued)
        if self._newest is None:
            self.ends_ms = now_ms  # remembered, but not in progress
        return self._settle(now_ms)

    def cancel(self, issued: int, now_ms: int) -> bool:
        """Rule 8. Return whether that ends an event that had sounded."""
        self.cancelled = issued if self.cancelled is None else max(self.cancelled, issued)
        if self._newest is None or self._newest[0] <= issued:
            sounded = self.sounded or bool(self.sound and self.sound.heard)
            self._clear()
            self.level, self.intensity, self.hypocentre = IDLE, None, (None, None)
            self.sound, self.sounded, self.ends_ms = None, False, now_ms
            return sounded
        # A report from after the cancel came first, and has already started the event afresh.
        self._said = {saying: when for saying, when in self._said.items() if when > issued}
        if self._warned is not None and self._warned <= issued:
            self._warned = None
        if self._row_order and self._row_order[0] <= issued:
            self._clear_countdown()
        self._settle(now_ms)
        if self.level < CAUTION:
            self.sound = None
        elif self.sound:
            self.sound.name = LEVELS[self.level]
        return False

    def _say(self, intensity: int | None, who: int, or_more: bool, issued: int) -> None:
        if intensity is not None:
            saying = (intensity, who, or_more)
            self._said[saying] = max(self._said.get(saying, issued), issued)

    def _follow(self, forecast: Forecast, report_order: tuple[int, int]) -> None:
        """Rules 3 and 6: the countdown is that of the newest report that speaks of here."""
        plum = forecast.plum and (forecast.estimate or 0) <= (forecast.intensity or 0)
        jma_ms = 0 if forecast.arrived else forecast.arrival_ms
        ahead_ms = jma_ms if forecast.site_arrival_ms is None else forecast.site_arrival_ms
        # Two feeds may differ about one report. Whichever comes first, take the one that leaves less time.
        order = report_order + (plum, -86_400_000 if ahead_ms is None else -ahead_ms)
        if self._row_order is None or order > self._row_order:
            self._row_order, self._plum_row, self._counts = order, plum, ahead_ms is not None
        if ahead_ms is None or (self._arrival_order and order <= self._arrival_order):
            return
        self._arrival_order = order
        issued_ms = report_order[0] * 1000 + self._offset_ms
        before_ms = self.arrival_ms
        self.arrival_ms = issued_ms + ahead_ms
        if jma_ms is not None and not forecast.arrived:
            self._shaking_ms = issued_ms + max(jma_ms, ahead_ms)
        elif forecast.arrived:
            # "Arrived" says only that it was no later than this report, so it never prolongs the sound.
            self._shaking_ms = issued_ms if before_ms is None else min(self._shaking_ms, issued_ms)
        else:
            self._shaking_ms = max(self._shaking_ms, self.arrival_ms)
        if forecast.site_arrival_ms is not None:
            self._shaking_ms = max(self._shaking_ms, self.arrival_ms)
        self.ends_ms = max(self.ends_ms, self._shaking_ms + LINGER_MS)

    def _level(self, intensity: int) -> int:
        if self.warned or intensity >= FIVE_LOWER:
            return ALARM
        return CAUTION if intensity >= self._threshold else INFO

    def _settle(self, now_ms: int) -> bool:
        """Rules 6 and 7: hold the worst, and sound once a rise."""
        if self._newest is None:
            return False
        highest, or_more = [-1, -1, -1], -1
        for intensity, who, is_floor in self._said:
            highest[who] = max(highest[who], intensity)
            if is_floor:
                or_more = max(or_more, intensity)
        intensity = max(highest)
        self.warned = self._warned is not None
        level, official = self._level(intensity), (self._level(highest[JMA]), highest[JMA])
        rose = level > self.level or intensity > (-1 if self.intensity is None else self.intensity)
        official_rose = official[0] >= CAUTION and official > self._official

        self.level, self._official = level, official
        self.intensity = None if intensity < 0 else intensity
        self.or_more = or_more == intensity >= 0
        self.estimated = intensity > highest[JMA]
        self._site_plum = highest[SITE_PLUM] > max(highest[JMA], highest[ESTIMATE])
        # When the estimate was ahead of JMA, JMA's own rise must still get the sound that it would have had.
        if level >= CAUTION and (rose or official_rose):
            if rose or not self.sound:
                self.sounded = self.sounded or bool(self.sound and self.sound.heard)
                self.sound = Sound(LEVELS[level], self.drill)
            self.rose_ms = now_ms
            self.ends_ms = max(self.ends_ms, now_ms + SOUND_MS)
        return rose
