"""The way of a report: from a feed, past the copies and the old news, to every box. Also the heartbeat."""

import asyncio
import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Protocol

from eewbox import heartbeat
from eewbox.framing import Damaged
from eewbox.telegram import Report, Telegram
from eewbox_host.gateway import clocks
from eewbox_host.gateway.feeds.feed import Feed, log
from eewbox_host.gateway.parcel import Parcel
from eewbox_host.telegrams.ledger.bulletin import TOPICS, Bulletin, read
from eewbox_host.telegrams.ledger.ledger import OWN, Ledger

MAX_SEEN = 4096
BEAT_GAP_S = 0.25  # news of the feeds' health goes out at once, but no more often than this
REVIEW_S = 1  # evidence grows old by itself
ASKING_S = 15  # after a start, the longest that the feeds are waited for


class Box(Protocol):
    stations: tuple[str, ...]
    area: str | None

    def send(self, source: str, data: bytes) -> None:
        """It never waits."""

    def describe(self) -> dict[str, object]: ...


class Hub:
    """`record` is told of every arrival: its source, what became of it, and the telegram."""

    def __init__(
        self,
        feeds: Sequence[Feed],
        clock: clocks.Clock,
        ledger: Ledger,
        record: Callable[[str, str, Telegram], None],
        save: Callable[[], None],
    ) -> None:
        self.feeds, self.clock, self.ledger, self.save = feeds, clock, ledger, save
        self.coverage = ledger.coverage
        self.boxes: dict[Box, None] = {}  # in the order in which they came
        self._record = record
        self._seen: dict[bytes, None] = {}
        self._asking_until = clocks.steady() + ASKING_S
        self._said = self._condition()
        self._beaten_at = clocks.steady() - BEAT_GAP_S
        self._changed = asyncio.Event()
        for message in ledger.telegrams():
            self._remember(message)

    # --- Reports

    def deliver(self, feed: Feed, bulletins: Sequence[Bulletin], pushed: bool) -> None:
        """Raises Damaged, and sends nothing, if any is."""
        wanted = []
        for bulletin, messages in [(bulletin, bulletin.messages) for bulletin in bulletins]:
            if bulletin.from_satellite and bulletin.report and bulletin.report.status == "live":
                if data := self.ledger.beside_the_others(bulletin.report):
                    wanted.append(Bulletin(data))
                else:
                    self._record(feed.name, "copy", bulletin.report)
            elif feed.options.drills or all(message.status == "live" for message in messages):
                wanted.append(bulletin)
            else:
                for message in messages:
                    self._record(feed.name, message.status, message)

        # A report goes out ahead of all bookkeeping.
        reports = [bulletin.report for bulletin in wanted if pushed and bulletin.report]
        for report in reports:
            self._tell(feed.name, report, True)
        for bulletin in wanted:
            if bulletin.report and bulletin.report.status == "live":
                self.clock.witness(feed.name, bulletin.sent)
        for message, is_news in self.ledger.take(feed.name, wanted, pushed):
            if message not in reports:
                self._tell(feed.name, message, is_news)
        self.save()

    def _tell(self, source: str, message: Telegram, is_news: bool) -> None:
        outcome = "copy" if _digest(message) in self._seen else "forwarded" if is_news else "old"
        if outcome == "forwarded":
            self._forward(message, source)
        self._record(source, outcome, message)

    def drill(self, data: bytes) -> None:
        """Raises Damaged, and sends nothing, unless it is all a drill."""
        messages = read(data)
        for message in messages:
            if message.status != "drill" or not (isinstance(message, Report) or "71" <= message.type <= "75"):
                raise Damaged("status", "only a drill's reports and notices can be sent")
        for message in messages:
            self._forward(message, OWN)
            self._record(OWN, "forwarded", message)

    def _forward(self, message: Telegram, source: str) -> None:
        parcel = Parcel(message)
        for box in list(self.boxes):
            box.send(source, parcel.for_box(box.stations, box.area))
        self._remember(message)

    def _remember(self, message: Telegram) -> None:
        self._seen[_digest(message)] = None
        if len(self._seen) > MAX_SEEN:
            del self._seen[next(iter(self._seen))]

    # --- Boxes

    def greeting(self, box: Box) -> list[bytes]:
        """The time comes first, so that the box can tell how old the rest is."""
        told = [Parcel(message).for_box(box.stations, box.area) for message in self.ledger.telegrams()]
        return [self._heartbeat(), *told]

    def attach(self, box: Box) -> None:
        self.boxes[box] = None

    def detach(self, box: Box) -> None:
        self.boxes.pop(box, None)

    # --- Time and health

    def health(self) -> dict[str, bool]:
        return {topic: self.coverage.works(topic) for topic in TOPICS}

    def _condition(self) -> tuple[bool, ...]:
        return self.clock.time().vouched, *self.health().values()

    def _heartbeat(self) -> bytes:
        time = self.clock.time()
        forecasts, warnings, tsunami, notices = self.health().values()
        satellite = any(feed.SATELLITE for feed in self.feeds)
        time_ms = max(int(time.now * 1000), 0)
        return heartbeat.encode(time_ms, time.vouched, forecasts, warnings, tsunami, notices, satellite)

    def review(self) -> None:
        """Something may have changed: a feed's evidence, its clock, or only the time."""
        asked = clocks.steady() >= self._asking_until or all(feed.has_answered for feed in self.feeds)
        told = self.ledger.review(asked)
        if self._condition() != self._said:
            if clocks.steady() >= self._beaten_at + BEAT_GAP_S:
                self._beat()
            else:
                self._changed.set()
        for message in told:
            self._forward(message, OWN)
        if told:
            self.save()

    def _beat(self) -> None:
        was, self._said = self._said, self._condition()
        self._beaten_at = clocks.steady()
        self._changed.clear()
        data = self._heartbeat()
        for box in list(self.boxes):
            box.send(OWN, data)
        if was[0] and not self._said[0]:
            log.warning("the time is no longer borne out by the feeds, so boxes are not asked to trust it")
        for topic, worked, works in zip(TOPICS, was[1:], self._said[1:], strict=True):
            if worked and not works:
                missing = "; ".join(map(": ".join, self.coverage.standing(topic).missing[:3]))
                log.warning("no feed is complete for %s (%s)", topic, missing)

    async def beat(self) -> None:
        """For ever."""
        interval_s = heartbeat.INTERVAL_MS / 1000
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(min(REVIEW_S, self._beaten_at + interval_s - clocks.steady())):
                    await self._changed.wait()
                    await asyncio.sleep(self._beaten_at + BEAT_GAP_S - clocks.steady())
            self.review()
            if self._changed.is_set() or clocks.steady() >= self._beaten_at + interval_s:
                self._beat()


def _digest(message: Telegram) -> bytes:
    """Of all its content: feeds differ in their rows, and a cancel repeats a number."""
    return hashlib.blake2b(message.code, digest_size=16).digest()
