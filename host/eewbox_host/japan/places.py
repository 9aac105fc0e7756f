"""What lies near a position."""

import json
from functools import cache

from eewbox import whereabouts
from eewbox.estimate import prediction
from eewbox.settings import Settings
from eewbox_host.japan import tables

TYPICAL_AMPLIFICATION = 1.16  # the median at JMA's stations, from 400 m/s bedrock


@cache
def positions(table: str) -> dict[str, tuple[float, float]]:
    """Latitude and longitude by code. JMA lists a few stations without them."""
    rows = tables.table(table).items()
    return {code: (float(row["latitude"]), float(row["longitude"])) for code, row in rows if row["latitude"]}


def by_distance(table: str, latitude: float, longitude: float) -> list[tuple[float, str]]:
    """Each row's distance in km and its code, the nearest first."""
    places = positions(table).items()
    return sorted((prediction.distance_km(latitude, longitude, *place), code) for code, place in places)


def area_distances(latitude: float, longitude: float) -> dict[str, list[float]]:
    """How far each forecast area's intensity stations are. Both areas and stations come nearest first."""
    found: dict[str, list[float]] = {}
    for km, station in by_distance("stations", latitude, longitude):
        found.setdefault(tables.table("stations")[station]["area"], []).append(km)
    return found


def stations(latitude: float, longitude: float) -> tuple[str, ...]:
    """The real-time stations that PLUM uses for this position, the nearest first."""
    near = by_distance("realtime_stations", latitude, longitude)
    return tuple(code for km, code in near if km <= prediction.PLUM_KM)


def site_files(settings: Settings) -> dict[str, bytes]:
    """What a board needs for the estimate, by its path there."""
    if not settings.estimate or settings.latitude is None or settings.longitude is None:
        return {}
    kept = {
        "version": whereabouts.STATIONS_VERSION,
        "latitude": settings.latitude,
        "longitude": settings.longitude,
        "stations": " ".join(stations(settings.latitude, settings.longitude)),
    }
    return {whereabouts.STATIONS_FILE: json.dumps(kept).encode() + b"\n"}
