"""What flash says of the box's position and its stations. A board drops this module once it has started."""

import json

from eewbox.defaults import Settings
from eewbox.tables import names

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

STATIONS_FILE = "stations.json"  # beside the settings; the build writes it
STATIONS_VERSION = 1

_SAME_PLACE_KM = 0.5
_LATITUDE = const(2)  # in an area's record, and in a row of spare_areas
_LONGITUDE = const(3)


def centre(area: str) -> tuple[float, float] | None:
    """An area's latitude and longitude."""
    try:
        record = names.STORE.get("a" + area)
        fields = record.decode().split("\t") if record else None
    except OSError:
        fields = names.spare("\n%s " % area)
    return (float(fields[_LATITUDE]), float(fields[_LONGITUDE])) if fields else None


def read_stations(settings: Settings, position: tuple[float, float]) -> None:
    """A list made for another place would sound for shaking elsewhere, so it is a fault, like none at all."""
    from eewbox.estimate import prediction

    try:
        with open(STATIONS_FILE) as file:
            kept = json.load(file)
        moved_km = prediction.distance_km(position[0], position[1], kept["latitude"], kept["longitude"])
        if kept["version"] == STATIONS_VERSION and moved_km <= _SAME_PLACE_KM:
            settings.stations = tuple(kept["stations"].split())
            return
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        pass
    settings.stations = ()
    settings.mistakes.append(("estimate", "estimate has no stations for this position; flash these settings"))
