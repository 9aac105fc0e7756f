"""What a box that connects now must be told: running earthquakes, notices, and their cancels and lifts."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from eewbox import alert, notice, noticeboard, telegram
from eewbox.framing import Damaged
from eewbox.settings import Settings
from eewbox.telegram import Report, Telegram
from eewbox_host.telegrams.ledger.bulletin import OBSERVED_TYPE, TSUNAMI_TYPE
from eewbox_host.telegrams.ledger.clock import Clock
from eewbox_host.telegrams.ledger.identity import Slot, notice_slot
from eewbox_host.telegrams.ledger.tsunami import FUTURE_S

REPORT_S = alert.OLD_MS // 1000
BRIEF_S = noticeboard.DRILL_MS // 1000  # for a cancel, an observed earthquake and a drill's notice

# By kind, in the order in which a box is told: how many slots it may have, and how many telegrams in each.
_EARTHQUAKE, _REALTIME = "earthquake", "realtime"
_LIMITS = {
    _EARTHQUAKE: (16, 24),
    TSUNAMI_TYPE: (2, 1),
    _REALTIME: (4, 1),
    "72": (2, 3),
    "73": (2, 3),
    "74": (400, 2),
    OBSERVED_TYPE: (8, 4),
}

# A box that wants every kind of notice, to ask how long one lasts.
_ANY_BOX = Settings()
_ANY_BOX.coast, _ANY_BOX.municipality = "000", "0000000"


@dataclass(eq=False)
class Entry:
    message: Telegram
    source: str
    clock: Clock
    ends: float | None = None  # by the steady clock; None after a reboot, until a feed has told the time

    @cached_property
    def slot(self) -> Slot:
        message = self.message
        if isinstance(message, Report):
            kind = _REALTIME if message.type in telegram.REALTIME else _EARTHQUAKE
            return kind, message.event_id.encode(), message.status
        return notice_slot(message)

    @cached_property
    def lasts_s(self) -> float:
        """From its issue. Raises Damaged."""
        message = self.message
        if isinstance(message, Report):
            return BRIEF_S if message.cancelled else REPORT_S
        if message.type == OBSERVED_TYPE or message.status == "drill":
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
                if row.long_period:
                    claims[row.place, "long period"] = row.long_period
                if row.warning:
                    claims[row.place] = 0
            claims |= dict.fromkeys(report.lists().get("PBI", ()), 0)
        except Damaged:  # a box checks only its own row, so the others may still be of use
            claims[report.code] = 0
        return claims

    def judge(self, now: float) -> None:
        self.ends = self.clock.steady() + self.lasts_s - max(now - self.message.issued, 0)

    @property
    def expired(self) -> bool:
        return self.ends is not None and self.clock.steady() > self.ends

    @property
    def current(self) -> bool:
        if self.ends is not None:
            return not self.expired
        # A Raspberry Pi starts with the time at which it stopped. That must not bring an old earthquake back.
        if isinstance(self.message, Report):
            return self.message.cancelled
        return self.clock.host() < self.message.issued + self.lasts_s


class InForce:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._slots: dict[Slot, list[Entry]] = {}

    def keep(self, message: Telegram, source: str, now: float | None) -> None:
        """With no `now`, the telegram is taken to be just issued."""
        entry = Entry(message, source, self._clock)
        if entry.slot[0] not in _LIMITS or message.status == "test":
            return
        entry.judge(message.issued if now is None else now)
        kind = entry.slot[0]
        held = [other for other in self._slots.get(entry.slot, ()) if other.message.code != message.code]
        if kind == TSUNAMI_TYPE:  # whose telegram already states all that stands
            held = []
        future = self._clock.time().latest + FUTURE_S
        if message.issued <= future:  # a wrong date must not shut out the rest
            held = [other for other in held if other.message.issued <= future]
        entries = sorted([entry, *held], key=_newness, reverse=True)

        if kind == _EARTHQUAKE:
            entries = _since_cancel([other for other in entries if not other.expired])
        elif kind != OBSERVED_TYPE:  # whose bulletins each tell a part
            # Rule 15. One that has expired stays, so that what it replaced cannot come back.
            entries = [other for other in entries if other.message.issued == entries[0].message.issued]
        self._slots[entry.slot] = (_needed(entries) if kind == _EARTHQUAKE else entries)[: _LIMITS[kind][1]]
        self._make_room(kind)

    def holds(self, message: Telegram) -> bool:
        """Whether a telegram that was just kept is in force. A test never is, but is harmless at any age."""
        entries = self._slots.get(Entry(message, "", self._clock).slot, ())
        return message.status == "test" or any(
            entry.message is message and entry.current for entry in entries
        )

    def forget(self, kind: str) -> None:
        self._slots.pop((kind, b"", "live"), None)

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
            told += [entry.message for entry in (entries if kind == OBSERVED_TYPE else reversed(entries))]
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
            if e.slot[0] != _REALTIME and not (e.expired and e.slot[0] in (_EARTHQUAKE, OBSERVED_TYPE))
        ]
        steady = self._clock.steady()
        return {"booted": self._clock.host() - steady, "steady": steady, "telegrams": entries}

    def restore(self, saved: dict[str, Any]) -> None:
        """Take what `save` gave. A damaged entry costs only itself."""
        booted = self._clock.host() - self._clock.steady()
        same_boot = abs(saved["booted"] - booted) < 2 and saved["steady"] <= self._clock.steady()
        for item in saved["telegrams"]:
            with suppress(Damaged, LookupError, TypeError, ValueError, AttributeError):
                entry = Entry(telegram.decode(item["code"].encode("ascii")), str(item["feed"]), self._clock)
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
