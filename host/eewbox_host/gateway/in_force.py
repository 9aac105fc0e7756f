"""What a box that connects now must be told: running earthquakes, notices, and their cancels and lifts."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from eewbox import alert, notice, noticeboard, telegram
from eewbox.framing import BODY, Damaged
from eewbox.settings import Settings
from eewbox.telegram import Report, Telegram
from eewbox_host.gateway.feeds import clocks

REPORT_S = alert.OLD_MS // 1000
BRIEF_S = noticeboard.DRILL_MS // 1000  # for a cancel, an observed earthquake and a drill's notice
FUTURE_S = 600

# By kind, in the order in which a box is told: how many slots it may have, and how many telegrams in each.
_EARTHQUAKE, _REALTIME, _TSUNAMI, _OBSERVED = "earthquake", "realtime", "71", "75"
_LIMITS = {
    _EARTHQUAKE: (16, 24),
    _TSUNAMI: (2, 3),
    _REALTIME: (4, 1),
    "72": (2, 3),
    "73": (2, 3),
    "74": (400, 2),
    _OBSERVED: (8, 4),
}

# A box that wants every kind of notice, to ask how long one lasts.
_ANY_BOX = Settings()
_ANY_BOX.coast, _ANY_BOX.municipality = "000", "0000000"

Slot = tuple[str, bytes, str]  # kind, subject and status: what is in one slot bears only on the rest of it


@dataclass(eq=False)
class Entry:
    message: Telegram
    source: str
    ends: float | None = None  # by the steady clock; None after a reboot, until a feed has told the time

    @cached_property
    def slot(self) -> Slot:
        message = self.message
        if isinstance(message, Report):
            kind = _REALTIME if message.type in telegram.REALTIME else _EARTHQUAKE
            return kind, message.event_id.encode(), message.status
        subject = message.code[BODY:].split(b" ", 2)[: {"74": 2, _OBSERVED: 1}.get(message.type, 0)]
        return message.type, b" ".join(subject), message.status

    @cached_property
    def lasts_s(self) -> float:
        """From its issue. Raises Damaged."""
        message = self.message
        if isinstance(message, Report):
            return BRIEF_S if message.cancelled else REPORT_S
        if message.type == _OBSERVED or message.status == "drill":
            return BRIEF_S
        read = notice.decode(message, _ANY_BOX)
        return math.inf if not read or read.until is None else read.until - message.issued

    @cached_property
    def claims(self) -> dict[object, int]:
        """What a report says that a box would hold on to (rule 6), each with how strongly."""
        report = self.message
        assert isinstance(report, Report)
        sure = not report.low_accuracy
        claims: dict[object, int] = {report.type: 0}
        if not report.assumed:
            claims["magnitude", sure] = report.magnitude or 0
        try:
            for row in report.rows():
                claims[row.place, sure] = row.intensity or 0
                if row.warning:
                    claims[row.place] = 0
            claims |= dict.fromkeys(report.lists().get("PBI", ()), 0)
        except Damaged:  # a box checks only its own row, so the others may still be of use
            claims[report.code] = 0
        return claims

    def judge(self, now: float) -> None:
        self.ends = clocks.steady() + self.lasts_s - max(now - self.message.issued, 0)

    @property
    def expired(self) -> bool:
        return self.ends is not None and clocks.steady() > self.ends

    @property
    def current(self) -> bool:
        if self.ends is not None:
            return not self.expired
        # A Raspberry Pi starts with the time at which it stopped. That must not bring an old earthquake back.
        if isinstance(self.message, Report):
            return self.message.cancelled
        return clocks.host() < self.message.issued + self.lasts_s


class InForce:
    def __init__(self) -> None:
        self._slots: dict[Slot, list[Entry]] = {}

    def keep(self, message: Telegram, source: str, now: float | None) -> bool:
        """Take a telegram, and say whether it is still news. With no `now`, it is taken to be just issued."""
        entry = Entry(message, source)
        if entry.slot[0] not in _LIMITS or message.status == "test":
            return message.status == "test"  # harmless at any age, and never in force
        entry.judge(message.issued if now is None else now)
        kind = entry.slot[0]
        held = [other for other in self._slots.get(entry.slot, ()) if other.message.code != message.code]
        if now is not None and message.issued <= now + FUTURE_S:  # a wrong date must not shut out the rest
            held = [other for other in held if other.message.issued <= now + FUTURE_S]
        entries = sorted([entry, *held], key=_newness, reverse=True)

        if kind == _EARTHQUAKE:
            entries = _since_cancel([other for other in entries if not other.expired])
        elif kind != _OBSERVED:  # whose bulletins each tell a part
            # Rule 15. One that has expired stays, so that what it replaced cannot come back.
            entries = [other for other in entries if other.message.issued == entries[0].message.issued]
        news = entry in entries and entry.current
        self._slots[entry.slot] = (_needed(entries) if kind == _EARTHQUAKE else entries)[: _LIMITS[kind][1]]
        self._make_room(kind)
        return news

    def _make_room(self, kind: str) -> None:
        slots = {slot: entries for slot, entries in self._slots.items() if slot[0] == kind}
        sources = Counter(entries[0].source for entries in slots.values() if entries)

        def worth(slot: Slot) -> tuple[object, ...]:
            """A feed that floods pushes out only its own, and of those the weakest."""
            entries = slots[slot]
            if all(entry.expired for entry in entries):
                return (False,)
            highest = max(getattr(entry.message, "max_intensity", 0) or 0 for entry in entries)
            return True, slot[2] == "live", -sources[entries[0].source], highest, entries[0].message.issued

        if len(slots) > _LIMITS[kind][0]:
            del self._slots[min(slots, key=worth)]

    def _entries(self) -> Iterator[Entry]:
        return (entry for entries in self._slots.values() for entry in entries)

    def telegrams(self) -> list[Telegram]:
        """The most urgent first. An earthquake's newest report leads, so that the first countdown is right."""
        told = []
        for kind in _LIMITS:
            slots = [entries for slot, entries in self._slots.items() if slot[0] == kind]
            entries = sorted((e for entries in slots for e in entries if e.current), key=_newness)
            told += [entry.message for entry in (entries if kind == _OBSERVED else reversed(entries))]
        return told

    def settle(self, now: float) -> list[Telegram]:
        """A feed has told the time: judge what was restored without one. Return what boxes have not been told."""
        untold = []
        for entry in self._entries():
            if entry.ends is None:
                was_told = entry.current
                entry.judge(now)
                untold += [entry.message] if entry.current and not was_told else []
        return untold

    def save(self) -> dict[str, Any]:
        entries = [
            {
                "feed": e.source,
                "code": e.message.code.decode(),
                "ends": None if e.ends == math.inf else e.ends,
            }
            for e in self._entries()
            if e.slot[0] != _REALTIME and not (e.expired and e.slot[0] in (_EARTHQUAKE, _OBSERVED))
        ]
        return {"booted": clocks.host() - clocks.steady(), "steady": clocks.steady(), "telegrams": entries}

    def restore(self, saved: dict[str, Any]) -> None:
        """Take what `save` gave. A damaged entry costs only itself."""
        booted = clocks.host() - clocks.steady()
        same_boot = abs(saved["booted"] - booted) < 2 and saved["steady"] <= clocks.steady()
        for item in saved["telegrams"]:
            with suppress(Damaged, LookupError, TypeError, ValueError, AttributeError):
                entry = Entry(telegram.decode(item["code"].encode("ascii")), str(item["feed"]))
                if entry.lasts_s == math.inf:
                    entry.ends = math.inf
                elif same_boot and item["ends"] is not None:
                    entry.ends = float(item["ends"])
                if entry.slot[0] in _LIMITS:
                    self._slots.setdefault(entry.slot, []).append(entry)


def _newness(entry: Entry) -> tuple[int, bool, int]:
    message = entry.message
    return message.issued, message.cancelled, message.number if isinstance(message, Report) else 0


def _since_cancel(entries: list[Entry]) -> list[Entry]:
    """Rule 8."""
    cancels = [at for at, entry in enumerate(entries) if entry.message.cancelled]
    return entries[: cancels[0] + 1] if cancels else entries


def _needed(entries: list[Entry]) -> list[Entry]:
    """The newest report, and each older one that says something worse: all of them would be seconds on a UART."""
    needed: list[Entry] = []
    said: dict[object, int] = {}
    for entry in entries:
        worse = {key: value for key, value in entry.claims.items() if value > said.get(key, -1)}
        if worse:
            needed.append(entry)
            said |= worse
    return needed
