"""How hard and how soon the ground shakes at one place. The sources and limits are in docs/alerts.md.

A board's floats are single precision, so no date and no difference of nearly equal sums passes through here.
"""

import math

from eewbox.tables.travel_times import CENTISECONDS, DEPTHS_KM, DISTANCES_KM

MAX_DEPTH_KM = 150  # the attenuation relation does not hold for deeper earthquakes
PLUM_KM = 30

_EARTH_KM = 6371
_CLASS_STARTS = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)


def distance_km(latitude: float, longitude: float, other_latitude: float, other_longitude: float) -> float:
    """Along the surface, by the haversine: the law of cosines loses kilometres in single precision."""
    north = math.sin(math.radians(other_latitude - latitude) / 2)
    east = math.sin(math.radians(other_longitude - longitude) / 2)
    scale = math.cos(math.radians(latitude)) * math.cos(math.radians(other_latitude))
    return 2 * _EARTH_KM * math.asin(math.sqrt(min(abs(north * north + scale * east * east), 1)))


def bedrock_intensity(magnitude: float, depth_km: float, distance_km: float) -> float:
    """The instrumental intensity on 600 m/s bedrock, by Si and Midorikawa (1999), from JMA's magnitude."""
    moment = magnitude - 0.171
    size = math.pow(10, 0.5 * moment)
    half_fault_km = size * 0.00706269  # 10^(0.5 Mw - 1.85) / 2
    fault_km = max(math.sqrt(distance_km * distance_km + depth_km * depth_km) - half_fault_km, 3)
    spreading = math.log10(fault_km + 0.0028 * size) + 0.002 * fault_km
    return 2.68 + 1.72 * (0.58 * moment + 0.0038 * depth_km - 1.29 - spreading)


def increment(amplification: float) -> float:
    """What the ground adds to a bedrock intensity. `amplification` is from 400 m/s, as J-SHIS gives it."""
    return 1.72 * math.log10(1.31 * amplification)


def intensity_class(instrumental: float) -> int:
    number = 0
    for start in _CLASS_STARTS:
        number += instrumental >= start
    return number


def travel_s(depth_km: float, distance_km: float) -> float | None:
    """The S wave's travel time, or None beyond the table."""
    if depth_km > DEPTHS_KM[-1] or distance_km > DISTANCES_KM[-1]:
        return None
    row, down = _locate(DEPTHS_KM, depth_km)
    column, out = _locate(DISTANCES_KM, distance_km)
    above, below = _along(row, column, out), _along(row + 1, column, out)
    return (above + (below - above) * down) / 100


def _locate(steps: tuple[int, ...], value: float) -> tuple[int, float]:
    """The step at or before a value, and how far the value lies towards the next."""
    at = 0
    while value > steps[at + 1]:
        at += 1
    return at, (value - steps[at]) / (steps[at + 1] - steps[at])


def _along(row: int, column: int, out: float) -> float:
    """The table holds each time in two bytes, the high one first."""
    at = 2 * (row * len(DISTANCES_KM) + column)
    near = CENTISECONDS[at] << 8 | CENTISECONDS[at + 1]
    far = CENTISECONDS[at + 2] << 8 | CENTISECONDS[at + 3]
    return near + (far - near) * out
