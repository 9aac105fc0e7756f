"""Gives each observed earthquake one event ID on the link, whichever feeds tell of it and whatever they call it."""

import math
from collections import deque
from dataclasses import dataclass, field

from eewbox import jst
from eewbox.estimate.prediction import distance_km
from eewbox.framing import BODY
from eewbox_host.japan import places
from eewbox_host.telegrams.ledger.bulletin import Bulletin, Quake

MAX_EARTHQUAKES = 64
# In doubt two bulletins are kept apart. That costs a box a detail for a minute or two, whereas
# joining them could give one earthquake the other's "no tsunami".
FELT_KM = 300  # from an epicentre to the nearest area that felt it
REVISED_KM = 50
REVISED_MAGNITUDE = 0.5

_ID = slice(BODY + len("ND"), BODY + len("NDYYYYMMDDhhmmss"))


@dataclass
class _Earthquake:
    link_id: bytes
    jma_id: bytes | None = None
    bulletins: dict[int, Quake] = field(default_factory=dict)  # by the time at which each was sent


class Quakes:
    def __init__(self) -> None:
        self._known: deque[_Earthquake] = deque(maxlen=MAX_EARTHQUAKES)

    def take(self, bulletin: Bulletin) -> bytes:
        """Its telegram, under the ID by which boxes know the earthquake."""
        own_id = bulletin.messages[0].code[_ID]
        jma_id = own_id if bulletin.event_ids else None
        earthquake = self._find(bulletin, jma_id)
        if not earthquake:
            earthquake = _Earthquake(self._unused(own_id))
            self._known.append(earthquake)
        if jma_id:
            for other in self._known:
                other.jma_id = None if other.jma_id == jma_id else other.jma_id
            earthquake.jma_id = jma_id
        if bulletin.quake:
            earthquake.bulletins[bulletin.sent] = bulletin.quake
        return bulletin.data.replace(b" ND" + own_id, b" ND" + earthquake.link_id)

    def _find(self, bulletin: Bulletin, jma_id: bytes | None) -> _Earthquake | None:
        quake = bulletin.quake
        for known in self._known:  # the same bulletin from another feed
            copy = known.bulletins.get(bulletin.sent)
            if quake and copy and _alike(quake, copy) and (not jma_id or known.jma_id in (None, jma_id)):
                return known
        if jma_id:
            return next((known for known in self._known if known.jma_id == jma_id), None)
        alike = [
            known
            for known in self._known
            if quake and known.bulletins and all(_alike(quake, each) for each in known.bulletins.values())
        ]
        return alike[0] if len(alike) == 1 else None

    def _unused(self, wanted: bytes) -> bytes:
        used = {known.link_id for known in self._known}
        while wanted in used:
            wanted = b"%014d" % ((int(wanted) + 1) % 10**14)
        return wanted


def minute_id(minute: int) -> str:
    """An ID for an earthquake that has none. Quakes changes it if another of that minute has it."""
    return "20" + jst.stamp(minute * 60)


def _alike(one: Quake, other: Quake) -> bool:
    if one.minute != other.minute:
        return False
    if one.position and other.position:
        revision = abs((one.magnitude or 0) - (other.magnitude or 0))
        return distance_km(*one.position, *other.position) <= REVISED_KM and revision <= REVISED_MAGNITUDE
    if one.areas and other.areas:
        return bool(one.areas & other.areas)
    if not (position := one.position or other.position):
        return False
    nearest = (km for km, area in places.by_distance("areas", *position) if area in one.areas | other.areas)
    return next(nearest, math.inf) <= FELT_KM
