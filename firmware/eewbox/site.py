"""Where the box stands, and what follows from that for a report."""

import math

from eewbox import names
from eewbox.settings import Settings
from eewbox.telegram import Report

_KM_PER_DEGREE = 111.195


class Site:
    stations: tuple[str, ...] = ()  # the real-time stations within 30 km

    def __init__(self, settings: Settings) -> None:
        self._position: tuple[float, float] | None = None
        if settings.latitude is not None and settings.longitude is not None:
            self._position = (settings.latitude, settings.longitude)
        elif settings.area:
            self._position = names.centre(settings.area)

    def is_within(self, report: Report, km: float) -> bool:
        """Whether the report's position is this near to the site, or else to the area's centre (rule 5)."""
        latitude, longitude = report.latitude, report.longitude
        if not self._position or latitude is None or longitude is None:
            return False
        north, east = latitude - self._position[0], longitude - self._position[1]
        east *= math.cos(math.radians(latitude - north / 2))
        return math.sqrt(north * north + east * east) * _KM_PER_DEGREE <= km

    def estimate(self, report: Report) -> tuple[int, int | None] | None:
        """The intensity class here, and the S wave's arrival in milliseconds from the report's issue."""
        return None

    def plum(self, report: Report) -> int | None:
        """The intensity class here by a real-time report's stations. Raises Damaged."""
        return None
