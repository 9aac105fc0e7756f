"""The way of a report: from a feed, past the copies and the old news, to every box. Also the heartbeat."""

import asyncio
import hashlib
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Protocol

from eewbox import heartbeat, telegram
from eewbox.framing import BODY, Damaged, Framer
from eewbox.telegram import Report, Telegram
from eewbox_host.gateway.feeds import clocks
from eewbox_host.gateway.feeds.feed import TOPICS, Feed, log
from eewbox_host.gateway.in_force import InForce
from eewbox_host.gateway.parcel import Parcel

MAX_CODE_BYTES = 128 * 1024  # what fits in a telegram's 35 parts
MAX_SEEN = 4096
BEAT_GAP_S = 0.25  # news of the feeds' health goes out at once, but no more often than this
OWN = "gateway"  # the source of what no feed sent

_TEXT = re.compile(rb"[ -~]*")  # a control character would reach MicroPython's console on a USB link


class Box(Protocol):
    stations: tuple[str, ...]

    def send(self, source: str, data: bytes) -> None:
        """It never waits."""

    def describe(self) -> dict[str, object]: ...


def read(data: bytes) -> list[Telegram]:
    """Code telegrams, their parts joined. Raises Damaged."""
    framer, messages = Framer(MAX_CODE_BYTES), []
    for code in [*framer.feed(data), *framer.end()]:
        if isinstance(code, Damaged):
            raise code
        if not _TEXT.fullmatch(code):
            raise Damaged("code", "it holds something other than printable ASCII")
        messages.append(telegram.decode(code[: BODY - 4] + b"C11 " + code[BODY:]))
    return messages


class Hub:
    """`record` is told of every arrival: its source, what became of it, and the telegram."""

    def __init__(
        self,
        feeds: Sequence[Feed],
        in_force: InForce,
        record: Callable[[str, str, Telegram], None],
        save: Callable[[], None],
    ) -> None:
        self.feeds, self.in_force, self.save = feeds, in_force, save
        self.boxes: dict[Box, None] = {}  # in the order in which they came
        self._record = record
        self._seen: dict[bytes, None] = {}
        self._newest_report = clocks.Reading()  # JMA's own clock
        self._settled = False
        self._said = self._condition()
        self._next_beat_at = 0.0
        self._changed = asyncio.Event()
        for message in in_force.telegrams():
            self._remember(message)

    # --- Reports

    def deliver(self, feed: Feed, data: bytes, as_of: float | None) -> None:
        for message in read(data):
            self._witness(message, feed.clock.now())
            if message.status != "live" and not feed.options.drills:
                outcome = message.status
            elif _digest(message) in self._seen:
                outcome = "copy"
            elif as_of is None:
                self._forward(message, feed.name)
                self.in_force.keep(message, feed.name, feed.clock.now())
                outcome = "forwarded"
            elif self.in_force.keep(message, feed.name, as_of):
                self._forward(message, feed.name)
                outcome = "forwarded"
            else:
                outcome = "old"
            self._record(feed.name, outcome, message)
            if outcome in ("forwarded", "old"):
                self.save()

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
            box.send(source, parcel.for_stations(box.stations))
        self._remember(message)

    def _remember(self, message: Telegram) -> None:
        self._seen[_digest(message)] = None
        if len(self._seen) > MAX_SEEN:
            del self._seen[next(iter(self._seen))]

    # --- Boxes

    def greeting(self, box: Box) -> list[bytes]:
        """The time comes first, so that the box can tell how old the rest is."""
        told = [Parcel(message).for_stations(box.stations) for message in self.in_force.telegrams()]
        return [self._heartbeat(), *told]

    def attach(self, box: Box) -> None:
        self.boxes[box] = None

    def detach(self, box: Box) -> None:
        self.boxes.pop(box, None)

    # --- Time and health

    def time(self) -> tuple[float, bool]:
        """And whether it can be vouched for."""
        told = [now for feed in self.feeds if (now := feed.clock.now()) is not None]
        return clocks.verdict(told, self._newest_report.now())

    def _witness(self, message: Telegram, feed_time: float | None) -> None:
        """A report that was issued just now by its feed's clock shows that this clock is not fast."""
        live = isinstance(message, Report) and message.status == "live"
        if live and feed_time is not None and abs(feed_time - message.issued) <= clocks.AGREE_S:
            self._newest_report.set(message.issued)
            self.review()

    def health(self) -> dict[str, bool]:
        return {topic: any(topic in feed.working for feed in self.feeds) for topic in TOPICS}

    def _condition(self) -> tuple[bool, ...]:
        return self.time()[1], *self.health().values()

    def _heartbeat(self) -> bytes:
        now, vouched = self.time()
        return heartbeat.encode(max(int(now * 1000), 0), vouched, *self.health().values())

    def review(self) -> None:
        if self._condition() != self._said:
            if clocks.steady() >= self._next_beat_at:
                self._beat()
            else:
                self._changed.set()
        if not self._settled and any(feed.clock.now() is not None for feed in self.feeds):
            self._settled = True
            for message in self.in_force.settle(self.time()[0]):
                self._forward(message, OWN)
            self.save()

    def _beat(self) -> None:
        was, self._said = self._said, self._condition()
        self._next_beat_at = clocks.steady() + BEAT_GAP_S
        self._changed.clear()
        data = self._heartbeat()
        for box in list(self.boxes):
            box.send(OWN, data)
        if was[0] and not self._said[0]:
            log.warning("the time is no longer borne out by the feeds, so boxes are not asked to trust it")

    async def beat(self) -> None:
        """For ever."""
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(heartbeat.INTERVAL_MS / 1000):
                    await self._changed.wait()
                    await asyncio.sleep(self._next_beat_at - clocks.steady())
            self._beat()


def _digest(message: Telegram) -> bytes:
    """Of all its content: feeds differ in their rows, and a cancel repeats a number."""
    return hashlib.blake2b(message.code, digest_size=16).digest()
