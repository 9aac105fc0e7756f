"""A seeded simulation of the three free feeds, the real ledger, and a box's real noticeboard.

The feeds are models: each tells the ledger what its class in the gateway would. Nobody publishes how
often they fail, so the rates below are guesses, meant to be on the bad side.
"""

import heapq
import itertools
import random
from bisect import bisect_right
from collections import Counter

from eewbox import jst
from eewbox_host.telegrams import compose
from eewbox_host.telegrams.ledger.bulletin import EEW, NOTICES, TOPICS, TSUNAMI, WARNINGS, Bulletin
from eewbox_host.telegrams.ledger.coverage import LIMITS, Item
from eewbox_host.telegrams.ledger.ledger import Ledger
from support.gateway import NOON, report
from support.ledger import Coast, SetClock

YEAR_S, MINUTE, HOUR = 365 * jst.DAY, 60, 3600
# For each feed: how many a year, and the shortest and longest.
TROUBLES = {"drop": (700, 2, 60), "outage": (12, 600, 2 * HOUR), "lag": (12, HOUR, 12 * HOUR)}
FREEZES = (4, HOUR, 8 * HOUR)  # it answers on time, and has no news
LAG_S = (120, 360)
UNREADABLE, FOR_GOOD = 0.02, 0.5  # of the bulletins, and of those
NONSENSE, EARTHQUAKES, WARNED, TSUNAMIS = 50, 1000, 0.1, 30

ON_TIME_S = 30
SAYS_SO_S = 150  # P2PQuake's history shows that its socket is late on the second reading
CHIRP_MINUTES = 10


class Model:
    def __init__(self, world, name):
        self.world, self.name, self.coverage = world, name, world.ledger.coverage
        self.down = self.frozen = self.lag_s = 0
        self.listed, self.read, self.broken = [], set(), set()

    def trouble(self, kind, lasts_s):
        field = {"lag": "lag_s", "freeze": "frozen"}.get(kind, "down")
        amount = self.world.chance.randint(*LAG_S) if kind == "lag" else 1
        self._change(field, amount)
        self.world.after(lasts_s, self._change, field, -amount)

    def _change(self, field, amount):
        setattr(self, field, getattr(self, field) + amount)
        if field == "down":
            self.coverage.down(self.name, self.TOPICS) if self.down else self.minute()

    def take(self, bulletin, pushed):
        """Return whether it could be read."""
        chance, topics = self.world.chance, [TSUNAMI] if bulletin.type == "VTSE41" else EEW
        if bulletin in self.broken or chance.random() < UNREADABLE:
            self.broken |= {bulletin} if chance.random() < FOR_GOOD else set()
            topics = [topic for topic in topics if topic in self.TOPICS]
            warned = bulletin.report.event_id if bulletin.report and bulletin.report.warning else None
            item = Item(str(bulletin.data), bulletin.type, bulletin.sent, warned_event=warned)
            self.coverage.miss(self.name, topics, item, "unreadable")
            return False
        self.coverage.mend(self.name, str(bulletin.data))
        self.read.add(bulletin)
        self.world.tell(
            message for message, news in self.world.ledger.take(self.name, [bulletin], pushed) if news
        )
        return True

    def publish(self, bulletin):
        self.listed = [*self.listed[-4:], bulletin] if not self.frozen else self.listed
        if not (self.down or self.frozen):
            self.world.after(self.lag_s + 1, self._push, bulletin)

    def _push(self, bulletin):
        if not self.down and self.take(bulletin, True):
            self.coverage.lag(self.name, self.LIVE, "its bulletins", self.world.now - bulletin.sent)

    def nonsense(self):
        if not self.down:
            self.coverage.miss(self.name, self.TOPICS, Item(str(self.world.now)), "not JSON")


class Wolfx(Model):
    TOPICS = LIVE = EEW
    asks = True

    def minute(self):
        if self.down:
            self.asks = True
            return
        self.coverage.lag(self.name, EEW, "its messages", self.lag_s)
        self.coverage.complete(self.name, EEW)
        if self.asks or self.coverage.holes(self.name, EEW[0]):
            self.asks = False
            if self.listed and not self.lag_s and self.take(self.listed[-1], False):
                self.coverage.complete(self.name, EEW, history=True)


class P2pquake(Model):
    TOPICS, LIVE = (WARNINGS, TSUNAMI), (WARNINGS,)
    forecast = None
    unpushed = ()

    def publish(self, bulletin):
        if bulletin.type == "VTSE41":
            self.forecast = self.forecast if self.frozen else bulletin
        super().publish(bulletin)

    def minute(self):
        if self.down:
            return
        if self.world.chance.random() < 1 / 3:  # a count of peers
            self.coverage.lag(self.name, self.LIVE, "its messages", self.lag_s)
        if self.unpushed and self.lag_s:
            self.coverage.lag(self.name, self.LIVE, "its messages", self.world.now - self.unpushed[0].sent)
        history = dict.fromkeys([*(each for each in self.listed if each.type != "VTSE41"), self.forecast])
        self.unpushed = [
            each for each in history if each and each not in self.read and self.take(each, False)
        ]
        self.coverage.complete(self.name, self.TOPICS, history=True)


class Atom(Model):
    TOPICS = (TSUNAMI, NOTICES)

    def publish(self, bulletin):
        self.listed.append(bulletin)

    def nonsense(self):
        self.trouble("drop", 1)  # a page that is no feed fails the poll

    def minute(self):
        if self.down:
            return
        lag_s = self.lag_s + self.world.chance.randint(0, 60)  # which its Date header shows
        if not self.frozen:
            due = [each for each in self.listed if each.sent <= self.world.now - lag_s - MINUTE]
            read = [each for each in due if self.take(each, False)]
            self.listed = [each for each in self.listed if each not in read][-10:]
        self.coverage.complete(self.name, self.TOPICS, lag_s + MINUTE, history=True)


class Year:
    """`crowding` puts that many times the year's events and troubles into the same time."""

    def __init__(self, seed, days, crowding=1, freezes=False):
        self.chance, self.clock, self.box = random.Random(seed), SetClock(), Coast()
        self.ledger = Ledger(self.clock)
        self.wolfx, self.p2pquake, self.atom = self.feeds = (
            Wolfx(self, "wolfx"),
            P2pquake(self, "p2pquake"),
            Atom(self, "jma-atom"),
        )
        self.counts, self.fault_minutes, self.chirp_minutes = Counter(), Counter(), 0
        self._queue, self._order, self._end = [], itertools.count(), self.now + days * jst.DAY
        self._truth, self._heard, self._deaf_at, self._fault_run = [(0, None)], {}, 0, 0

        def scatter(per_year, action):
            for _ in range(round(per_year * crowding * days / 365)):
                self.after(self.chance.uniform(MINUTE, days * jst.DAY), action)

        for feed in self.feeds:
            scatter(NONSENSE, feed.nonsense)
            for kind, (count, *span) in (TROUBLES | ({"freeze": FREEZES} if freezes else {})).items():
                scatter(
                    count,
                    lambda feed=feed, kind=kind, span=span: feed.trouble(kind, self.chance.uniform(*span)),
                )
        scatter(EARTHQUAKES, self._earthquake)
        scatter(TSUNAMIS, self._tsunami)
        self.after(0, self._minute)

    @property
    def now(self):
        return self.clock.now_s

    def after(self, seconds, action, *arguments):
        heapq.heappush(self._queue, (self.now + seconds, next(self._order), action, arguments))

    def run(self):
        while self.now < self._end:
            time, _, action, arguments = heapq.heappop(self._queue)
            self.clock.skip(time - self.now)
            action(*arguments)
            if not self.ledger.coverage.works(WARNINGS):
                self._deaf_at = self.now
        return self

    def tell(self, messages):
        for message in messages:
            self._heard.setdefault(getattr(message, "event_id", None), self.now)
            self.box.hear([message])

    # --- JMA

    def _earthquake(self):
        event, warned = f"{next(self._order):014d}", self.chance.random() < WARNED
        data = report(at=int(self.now) - NOON, event=event, rows=[("222", 6 if warned else 4)])
        self.wolfx.publish(Bulletin(data))
        if warned:
            self.p2pquake.publish(Bulletin(data, "VXSE43"))
            self.after(ON_TIME_S, lambda: None)  # the gateway looks at its health every second
            self.after(SAYS_SO_S, self._judge_warning, event, self.now)

    def _tsunami(self):
        if self._truth[-1][1] is None:
            grades = ["advisory", "warning", "major_warning"][: self.chance.randint(1, 3)]
            self._forecast([*grades[-2:], *grades[-2::-1], None], frozenset([str(self.now)]))

    def _forecast(self, grades, event_ids):
        grade = grades[0]
        self._truth.append((self.now, grade))
        self.counts["tsunami bulletins"] += 1
        data = compose.tsunami("live", int(self.now), {"220": (grade, None, None)} if grade else {})
        self.p2pquake.publish(Bulletin(data, "VTSE41"))
        self.atom.publish(Bulletin(data, "VTSE41", event_ids, lifted=frozenset([] if grade else ["220"])))
        if grade:
            self.after(self.chance.uniform(3 * MINUTE, 4 * HOUR), self._forecast, grades[1:], event_ids)

    # --- The judge

    def _judge_warning(self, event, issued):
        on_time = self._heard.get(event, float("inf")) <= issued + ON_TIME_S
        self.counts[
            "warnings " + ("on time" if on_time else "deaf" if self._deaf_at >= issued else "WRONG")
        ] += 1

    def _minute(self):
        for feed in self.feeds:
            feed.minute()
        self.tell(self.ledger.review(True))
        down = [topic for topic in TOPICS if not self.ledger.coverage.works(topic)]
        self.fault_minutes.update(down)
        self._fault_run = self._fault_run + 1 if WARNINGS in down or TSUNAMI in down else 0
        self.fault_minutes["lamp"] += self._fault_run > 0
        self.chirp_minutes += self._fault_run > CHIRP_MINUTES
        since = (
            bisect_right(self._truth, self.now - LIMITS[TSUNAMI].recent_s, key=lambda change: change[0]) - 1
        )
        if TSUNAMI not in down and self.box.grade not in [grade for _, grade in self._truth[since:]]:
            self.counts["tsunami minutes WRONG"] += 1
        self.after(MINUTE, self._minute)
