"""How far each feed is complete in each topic, and so whether the topic works.

A topic works while some feed is complete up to a recent time, with no hole. Nothing else makes it work.
Moments here are by the steady clock, and `issued` is always JMA's time.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from eewbox import alert, jst
from eewbox_host.telegrams.ledger.bulletin import EEW, FORECASTS, NOTICES, TSUNAMI, TSUNAMI_WARNING, WARNINGS
from eewbox_host.telegrams.ledger.clock import Clock
from eewbox_host.telegrams.ledger.tsunami import FORGOTTEN_S

REPORT_S = alert.OLD_MS // 1000


class Limits(NamedTuple):
    recent_s: int  # a feed's last evidence may be this old
    late_s: int  # and what it pushes this late
    owed_s: int  # it must bring what another feed has brought within this
    matters_s: int  # a missing bulletin matters for this long


LIMITS = {
    FORECASTS: Limits(recent_s=100, late_s=30, owed_s=25, matters_s=REPORT_S),
    WARNINGS: Limits(recent_s=100, late_s=30, owed_s=25, matters_s=REPORT_S),
    TSUNAMI: Limits(recent_s=300, late_s=300, owed_s=300, matters_s=FORGOTTEN_S),
    NOTICES: Limits(recent_s=600, late_s=600, owed_s=600, matters_s=FORGOTTEN_S),
}
DOUBT_LASTS_S = 300  # a feed that was late counts again after this, unless it is late again
OWED_LASTS_S = 6 * 3600  # likewise one that left out what another brought
UNKNOWN_LASTS_S = 3600
HISTORY_LAG_S = 20  # by then, what was pushed is in the feed's history too
SAME_TIME_S = 5  # a listing may date a bulletin this differently from the bulletin itself
MAX_HOLES = MAX_EVENTS = 64


@dataclass
class Item:
    """What is known of a message before it is read, and so of the hole that it leaves if it cannot be."""

    key: str
    type: str | None = None  # JMA's type code; with none, it could be anything
    issued: float | None = None
    matters_s: float = math.inf
    warned_event: str | None = None  # its event ID, if it is an EEW warning


class Kind(IntEnum):
    UNKNOWN = (
        0  # a message or a gap that may have held a bulletin; any feed's history can show that it did not
    )
    DOUBT = 1  # the feed itself is late, frozen or gapped
    LOST = 2  # a bulletin that is known to exist


@dataclass
class Hole:
    kind: Kind
    why: str
    opened: float
    ends: float
    issued: float  # a whole statement of its subject from this time on closes it
    subject: str
    closed: bool = False  # it is remembered, so that the same message does not open it again


class Sighting(NamedTuple):
    """What one feed has brought, and every other that carries the topic owes."""

    feed: str
    event_id: str | None
    issued: float
    seen: float


@dataclass
class Account:
    """One feed's standing in one topic."""

    until: float = -math.inf  # it is complete up to this
    since: float | None = None  # it has been heard without a break from this on; None while it is down
    has_history: bool = False  # it has also told what came before `since`
    newest: float = -math.inf  # the issue time of the newest bulletin that it has shown
    events: deque[str] = field(default_factory=lambda: deque(maxlen=MAX_EVENTS))  # of the reports
    holes: dict[str, Hole] = field(default_factory=dict)


class Standing(NamedTuple):
    """A topic, for people."""

    feeds: list[str]  # those that make it work
    age_s: float | None  # of the latest moment up to which it is complete
    missing: list[tuple[str, str]]  # a feed, and why it does not count


class Coverage:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._accounts: dict[str, dict[str, Account]] = {topic: {} for topic in LIMITS}
        self._sightings: dict[str, deque[Sighting]] = {topic: deque(maxlen=MAX_EVENTS) for topic in LIMITS}
        self._stated: dict[str, float] = {}  # by subject, the issue time of its newest whole statement
        self.owe_nothing: set[str] = set()  # feeds that carry too little to be held to what the others bring

    def _account(self, feed: str, topic: str) -> Account:
        accounts = self._accounts[topic]
        return accounts.get(feed) or accounts.setdefault(feed, Account())

    # --- What the feeds say

    def complete(self, feed: str, topics: Iterable[str], lag_s: float = 0, history: bool = False) -> None:
        """The feed has passed on all that was issued until `lag_s` ago. `history`: it has just read its own."""
        now = self._clock.steady()
        for topic in topics:
            account = self._account(feed, topic)
            account.until = max(account.until, now - lag_s)
            account.since = now if account.since is None else account.since
            account.has_history |= history
            if history and all(hole.kind is Kind.UNKNOWN for hole in self._open(account)):
                for other in self._accounts[topic].values():
                    for hole in other.holes.values():
                        hole.closed |= (
                            hole.kind is Kind.UNKNOWN and hole.opened + HISTORY_LAG_S <= now - lag_s
                        )

    def down(self, feed: str, topics: Iterable[str]) -> None:
        for topic in topics:
            account = self._account(feed, topic)
            account.since, account.has_history = None, False

    def miss(self, feed: str, topics: Iterable[str], item: Item, why: str) -> None:
        """Open a hole. If the item is a warning, another feed makes up for it only by bringing it."""
        now, time, issued = self._clock.steady(), self._clock.time(), item.issued
        for topic in topics:
            subject = item.type if item.type and topic == NOTICES else topic
            stated, lasts_s = (
                self._stated.get(subject, -math.inf),
                min(item.matters_s, LIMITS[topic].matters_s),
            )
            if issued is None:
                since = max(time.now - HISTORY_LAG_S, stated + 1)
                hole = Hole(Kind.UNKNOWN, why, now, now + min(lasts_s, UNKNOWN_LASTS_S), since, subject)
            else:
                since = issued + (topic in EEW and issued == stated)  # several reports can share a second
                hole = Hole(Kind.LOST, why, now, now + lasts_s - time.least_age(issued), since, subject)
                is_warning = item.type == TSUNAMI_WARNING or (topic == WARNINGS and item.warned_event)
                if is_warning and issued <= time.latest + SAME_TIME_S:
                    self.shown(feed, topic, issued, item.warned_event)
                    self.owe(feed, topic, issued, item.warned_event)
            self._add(self._account(feed, topic), item.key, hole)

    def doubt(self, feed: str, topics: Iterable[str], key: str, why: str, until: float = math.inf) -> None:
        """The feed cannot be relied on. If that ends at an issue time, `until`, a later statement mends it."""
        now = self._clock.steady()
        for topic in topics:
            account = self._account(feed, topic)
            opened = held.opened if (held := account.holes.pop(key, None)) and now < held.ends else now
            self._add(account, key, Hole(Kind.DOUBT, why, opened, now + DOUBT_LASTS_S, until, topic))

    def lag(self, feed: str, topics: Iterable[str], what: str, lag_s: float) -> None:
        """The latest measure of how late `what` runs, such as "its reports"."""
        for topic in topics:
            if lag_s > LIMITS[topic].late_s:
                self.doubt(feed, [topic], what, f"{what} are {lag_s:.0f} s late")
            else:
                self._account(feed, topic).holes.pop(what, None)

    def mend(self, feed: str, key: str) -> None:
        for accounts in self._accounts.values():
            if feed in accounts:
                accounts[feed].holes.pop(key, None)

    def shown(self, feed: str, topic: str, issued: float, event_id: str | None = None) -> None:
        """The feed has this bulletin."""
        account = self._account(feed, topic)
        account.newest = max(account.newest, issued)
        if event_id and event_id not in account.events:
            account.events.append(event_id)

    def owe(self, feed: str, topic: str, issued: float, event_id: str | None = None) -> None:
        """Every feed of the topic should have this bulletin, if it is news."""
        age_s, sightings = self._clock.time().least_age(issued), self._sightings[topic]
        known = any(each.event_id == event_id if event_id else each.issued == issued for each in sightings)
        if not known and age_s <= min(LIMITS[topic].matters_s, OWED_LASTS_S):
            sightings.append(Sighting(feed, event_id, issued, self._clock.steady()))

    def stated(self, subject: str, issued: float) -> None:
        """A whole statement has been read, from whichever feed."""
        self._stated[subject] = max(self._stated.get(subject, issued), issued)

    def _add(self, account: Account, key: str, hole: Hole) -> None:
        now = self._clock.steady()
        account.holes.setdefault(key, hole)
        if len(account.holes) > MAX_HOLES:  # a flood of nonsense must not push out a missing warning
            holes = account.holes
            del holes[min(holes, key=lambda k: (self._is_open(holes[k], now), holes[k].kind, holes[k].ends))]

    # --- What follows

    def _is_open(self, hole: Hole, now: float) -> bool:
        return not hole.closed and now < hole.ends and self._stated.get(hole.subject, -math.inf) < hole.issued

    def _open(self, account: Account) -> list[Hole]:
        now = self._clock.steady()
        return [hole for hole in account.holes.values() if self._is_open(hole, now)]

    def _debts(self, feed: str, topic: str) -> Iterator[tuple[float, str]]:
        """A feed that leaves out a warning is no better for forecasts."""
        if feed in self.owe_nothing:
            return
        now = self._clock.steady()
        for owed in (FORECASTS, WARNINGS) if topic == FORECASTS else (topic,):
            sightings, account = self._sightings[owed], self._accounts[owed].get(feed)
            while sightings and now > sightings[0].seen + OWED_LASTS_S:
                sightings.popleft()
            for each in sightings:
                if not account or account.since is None or now < each.seen + LIMITS[owed].owed_s:
                    break
                if each.event_id:  # a report of a later earthquake also shows that the feed is not frozen
                    has = (
                        each.event_id in account.events or account.newest > each.issued + LIMITS[owed].late_s
                    )
                else:
                    has = account.newest >= each.issued - SAME_TIME_S
                if not has and (account.has_history or account.since < each.seen):
                    yield each.seen, f"it lacks what {each.feed} brought at {jst.iso(int(each.issued))}"

    def holes(self, feed: str, topic: str) -> list[tuple[float, str]]:
        """When each opened, and why."""
        account = self._accounts[topic].get(feed)
        found = [(hole.opened, hole.why) for hole in self._open(account)] if account else []
        return [*found, *self._debts(feed, topic)]

    def counts(self, feed: str, topic: str) -> bool:
        account = self._accounts[topic].get(feed)
        if not account or account.since is None:
            return False
        return self._clock.steady() - account.until <= LIMITS[topic].recent_s and not self.holes(feed, topic)

    def works(self, topic: str) -> bool:
        return any(self.counts(feed, topic) for feed in self._accounts[topic])

    def knows_the_past(self, topic: str) -> bool:
        """Whether what the ledger lacks is not in force: a history says so, and no feed has lost a bulletin."""
        accounts = self._accounts[topic]
        return any(
            account.has_history and self.counts(feed, topic) for feed, account in accounts.items()
        ) and not any(hole.kind is Kind.LOST for account in accounts.values() for hole in self._open(account))

    def newest(self, topic: str, feed: str | None = None) -> float:
        """The issue time of the newest bulletin that this feed, or any, has shown."""
        shown = (account.newest for name, account in self._accounts[topic].items() if feed in (None, name))
        return max(shown, default=-math.inf)

    def standing(self, topic: str) -> Standing:
        now, until, missing = self._clock.steady(), -math.inf, []
        feeds = [feed for feed in self._accounts[topic] if self.counts(feed, topic)]
        for feed, account in self._accounts[topic].items():
            if account.until == -math.inf and not account.holes:
                continue  # it has shown a bulletin, but does not carry the topic
            holes = self.holes(feed, topic)
            if feed in feeds or not feeds:
                until = max(until, min([account.until, *(opened for opened, _ in holes)]))
            whys = [why for _, why in holes]
            if account.since is None and not whys:
                whys = ["it is down"]
            elif not whys and feed not in feeds:
                whys = [f"it is {now - account.until:.0f} s behind"]
            missing += [(feed, why) for why in dict.fromkeys(whys)]
        return Standing(feeds, None if until == -math.inf else now - until, missing)
