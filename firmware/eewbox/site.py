"""Where the box stands, and what follows from that for a report."""

from eewbox.defaults import Settings
from eewbox.telegram import Report

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.estimate import prediction

_ORIGIN_SLACK_S = 5  # an origin later than its own report is wrong, and would hold the sound on until then


class Site:
    stations: tuple[str, ...] = ()  # the real-time stations within 30 km; none while the estimate is off

    def __init__(self, settings: Settings) -> None:
        from eewbox import whereabouts

        global prediction
        if settings.estimate or settings.low_accuracy:  # heap that most boxes do not need
            from eewbox.estimate import prediction
        self._position: tuple[float, float] | None = None
        self._increment: float | None = None  # None while the estimate is off
        if settings.latitude is not None and settings.longitude is not None:
            self._position = (settings.latitude, settings.longitude)
            if settings.estimate and settings.amplification:
                self._increment = prediction.increment(settings.amplification)
                if settings.stations is None:
                    whereabouts.read_stations(settings, self._position)
                self.stations = settings.stations or ()
        elif settings.area:
            self._position = whereabouts.centre(settings.area)

    def is_within(self, report: Report, km: float) -> bool:
        """Whether the report's position is this near to the site, or else to the area's centre (rule 5)."""
        distance_km = self._distance_km(report)
        return distance_km is not None and distance_km <= km

    def estimate(self, report: Report) -> tuple[int, int | None] | None:
        """The intensity class here, and the S wave's arrival in milliseconds from the report's issue."""
        if self._increment is None or report.assumed:
            return None
        magnitude, depth_km, distance_km = report.magnitude, report.depth_km, self._distance_km(report)
        if magnitude is None or distance_km is None or depth_km is None or depth_km > prediction.MAX_DEPTH_KM:
            return None
        bedrock = prediction.bedrock_intensity(magnitude / 10, depth_km, distance_km)
        travel_s = prediction.travel_s(depth_km, distance_km)
        arrival_ms = None
        if (
            travel_s is not None
            and report.origin is not None
            and report.origin <= report.issued + _ORIGIN_SLACK_S
        ):
            arrival_ms = (report.origin - report.issued) * 1000 + int(travel_s * 1000)
        return prediction.intensity_class(bedrock + self._increment), arrival_ms

    def plum(self, report: Report) -> int | None:
        """The intensity class here by a real-time report's stations. Raises Damaged."""
        # Type 62 is PLUM's result: each station's 30 km and ground are in it, and must not count twice.
        if self._increment is None or report.type != "61":
            return None
        from eewbox.estimate import realtime

        bedrock = realtime.highest(report, self.stations)
        return None if bedrock is None else prediction.intensity_class(bedrock + self._increment)

    def _distance_km(self, report: Report) -> float | None:
        latitude, longitude = report.latitude, report.longitude
        if not self._position or latitude is None or longitude is None:
            return None
        return prediction.distance_km(self._position[0], self._position[1], latitude, longitude)
