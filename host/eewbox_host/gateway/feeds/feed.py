"""What every feed shares: retries, silence, pacing, and what it tells the ledger."""

import asyncio
import logging
import math
import os
import ssl
import time
from collections.abc import Awaitable, Callable, Coroutine, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import aiohttp
from yarl import URL

from eewbox.framing import Damaged
from eewbox_host.errors import Refused, UsageError, printable
from eewbox_host.gateway import clocks
from eewbox_host.gateway.feeds.xml_reader import XmlReader
from eewbox_host.telegrams.ledger.bulletin import TSUNAMI, TSUNAMI_TYPE, WARNINGS, Bulletin, topics_of
from eewbox_host.telegrams.ledger.coverage import LIMITS, Coverage, Item

CONNECT_S = 15
FIRST_RETRY_S = 0.5
LAST_RETRY_S = 60 - CONNECT_S
SETTLED_S = 60  # a connection that lasts this long resets the wait
BURST, PER_SECOND = 2000, 500  # messages; a flood beyond that is read more slowly
BREATH_S = 0.002
ASK_AGAIN_S = 2  # Wolfx answers no query that follows another sooner
CHECK_S = 0.25  # how often it is checked whether there is reason to ask again
MAX_WAITING = 8  # large bulletins

log = logging.getLogger("eewbox.gateway")


class Down(Exception):
    """The connection or the request has failed. The message says why."""


@dataclass(frozen=True)
class Options:
    drills: bool = False
    dmdata_key: str | None = None


class Outlet(Protocol):
    clock: clocks.Clock
    coverage: Coverage

    def deliver(self, feed: "Feed", bulletins: Sequence[Bulletin], pushed: bool) -> None:
        """What was not pushed is from a cache or a history, and may be of any age."""

    def review(self) -> None:
        """A feed's health or its clock may have changed."""

    def save(self) -> None:
        """A feed's `memory` has changed."""


class Feed:
    KIND: ClassVar[str]
    DEFAULT_URL: ClassVar[str] = ""
    SCHEMES: ClassVar[tuple[str, ...]]
    SILENCE_S: ClassVar[float]
    SATELLITE: ClassVar[bool] = False

    outlet: Outlet
    carries: Sequence[str]  # the topics that it may bring
    has_answered = False  # since the start, it has told what tsunami forecast it has, or failed to

    def __init__(self, url: str, options: Options) -> None:
        self.locate(url)
        self.name = self.KIND
        self.options = options
        self.memory: dict[str, Any] = {}  # plain values that outlast a restart
        self.secrets: list[str] = []  # never shown, even if the server quotes them
        self.topics: set[str] = set()  # those for which this connection is evidence
        self.trouble = "connecting"  # why it is down; empty while it is up
        self.reports = self.refused = 0
        self.changes = 0  # of its connection
        self._clock_lag_s = self._clock_slow_s = 0.0
        self._quiet_until = self._paced_until = self._worked_s = 0.0
        self._tasks: set[asyncio.Task[None]] = set()  # of this connection
        self._large: set[asyncio.Task[None]] = set()  # bulletins being read, which outlive it
        self.xml = XmlReader(lambda damage: self.complain("a bulletin is damaged", Refused(damage)))

    def locate(self, url: str) -> None:
        """Take the address that follows the feed's name. Raises UsageError."""
        try:
            self.url = URL(url or self.DEFAULT_URL)
            usable = self.url.scheme in self.SCHEMES and self.url.host and self.url.port
        except ValueError:
            usable = False
        if not usable:
            forms = " or ".join(f"{scheme}://HOST:PORT" for scheme in self.SCHEMES)
            raise UsageError(f"--feed {self.KIND} needs a URL that begins {forms}")

    async def listen(self) -> None:
        """Make one connection and read it until it ends."""
        raise NotImplementedError

    # --- For the gateway

    async def run(self, outlet: Outlet) -> None:
        """For ever."""
        self.outlet, wait = outlet, 0.0
        try:
            while True:
                began = clocks.steady()
                cause = await self._connection()
                if cause != self.trouble:
                    log.warning("%s is down: %s", self.name, cause)
                if not self.trouble and clocks.steady() - began >= SETTLED_S:
                    wait = 0
                self.ended(cause)
                wait = min(wait * 2 or FIRST_RETRY_S, LAST_RETRY_S)
                await asyncio.sleep(wait)
        finally:
            for task in self._large:
                task.cancel()
            await self.xml.close()

    async def _connection(self) -> str:
        try:
            async with asyncio.timeout(CONNECT_S) as self._deadline:
                await self.listen()
        except Exception as error:  # whatever it is, the answer is to try again
            if self._deadline.expired() and not self.trouble:
                return f"silent for {self.SILENCE_S:g} s"
            return self.explain(error)
        finally:
            for task in self._tasks:
                task.cancel()
        return "the server closed the connection"

    # --- For the feeds

    def ended(self, cause: str) -> None:
        self.outlet.coverage.down(self.name, self.topics)
        self.trouble, self.topics, self.has_answered = cause, set(), True
        self.changes += 1
        self.outlet.review()

    def expect(self) -> None:
        """The connection is open, and the server has SILENCE_S to say something. That is no evidence yet."""
        if not self._deadline.expired():
            self._deadline.reschedule(asyncio.get_running_loop().time() + self.SILENCE_S)

    def alive(self, *topics: str) -> None:
        """The server has said something that makes sense. Nonsense is as good as silence."""
        self.expect()
        self.complete(*topics)

    def complete(self, *topics: str) -> None:
        """There is evidence that this connection has missed nothing, in these topics and those it had before."""
        self.up()
        self.topics.update(topics)
        self.outlet.coverage.complete(self.name, self.topics)
        self.outlet.review()

    def up(self) -> None:
        if self.trouble:
            log.info("%s is up", self.name)
        self.trouble = ""

    def caught_up(self, topics: Iterable[str], lag_s: float = 0) -> None:
        """Its history has been read, and was whole as of `lag_s` ago but for the holes that were opened."""
        self.outlet.coverage.complete(self.name, topics, lag_s, history=True)
        self.outlet.review()

    def stamped(self, stamp: float, sets_clock: bool = True) -> None:
        """A pushed message says when the server sent it, which shows how late it is."""
        if sets_clock:
            self.outlet.clock.told(self.name, stamp)
        if (time := self.outlet.clock.time()).told:
            self._clock_lag_s = max(time.now - stamp, 0)
            self._clock_slow_s = min(self._clock_slow_s, self._clock_lag_s)
            self.late("its messages", self.lag_s)

    @property
    def lag_s(self) -> float:
        """How late its last message with a time was."""
        return self._clock_lag_s - self._clock_slow_s

    def late(self, what: str, lag_s: float) -> None:
        self.outlet.coverage.lag(self.name, self.carries, what, lag_s)

    def deliver(self, bulletins: Sequence[Bulletin], pushed: bool = False) -> None:
        self.reports += len(bulletins)
        self.outlet.deliver(self, bulletins, pushed)

    def push(self, bulletin: Bulletin) -> None:
        """Deliver what the server sent unasked, and see from its issue time how late it is."""
        message = bulletin.messages[0] if bulletin.messages else None
        topic = WARNINGS if bulletin.report else TSUNAMI if message and message.type == TSUNAMI_TYPE else None
        is_new = topic and bulletin.sent > self.outlet.coverage.newest(topic, self.name)
        self.deliver([bulletin], pushed=True)
        if is_new and message and message.status == "live" and not message.cancelled:
            time = self.outlet.clock.time()
            if time.told or time.least_age(message.issued) <= clocks.PLAUSIBLE_S:
                self.late("its bulletins", time.least_age(message.issued))
            if (
                time.now - message.issued <= LIMITS[WARNINGS].late_s
            ):  # so its clock is slow, and it is not late
                self._clock_slow_s = self._clock_lag_s
                self.late("its messages", 0)
        self.outlet.review()

    async def push_xml(self, data: bytes, item: Item) -> None:
        """A large bulletin lets the reports behind it pass."""
        if bulletin := self.xml.read_small(data, item.type):
            self.push(bulletin)
        elif len(self._large) >= MAX_WAITING:
            await self._push_large(data, item)
        else:
            _start(self._large, self._push_large(data, item))

    async def _push_large(self, data: bytes, item: Item) -> None:
        with self.reading(item):
            self.push(await self.xml.read_large(data, item.type))

    @contextmanager
    def reading(self, item: Item) -> Iterator[Item]:
        """Around one message: whatever is wrong with it costs only itself, and leaves a hole."""
        try:
            yield item
        except (Down, OSError, aiohttp.ClientError):
            raise
        except Exception as error:
            self.refused += 1
            self.complain("refused a message", error)
            self.miss(item, f"{item.type or 'a message'} cannot be read: {self.explain(error)}")

    def miss(self, item: Item, why: str) -> None:
        topics = [topic for topic in topics_of(item.type) if topic in self.carries]
        self.outlet.coverage.miss(self.name, topics, item, why)
        self.outlet.review()

    def complain(self, what: str, error: Exception) -> None:
        """Ten lines at once, then one in six seconds."""
        now = clocks.steady()
        if self._quiet_until < now + 60:
            self._quiet_until = max(self._quiet_until, now) + 6
            log.warning("%s: %s: %s", self.name, what, self.explain(error))

    async def pace(self) -> None:
        """After each message, let everything else have a turn."""
        now = clocks.steady()
        self._paced_until = max(self._paced_until, now - BURST / PER_SECOND) + 1 / PER_SECOND
        # Another feed's report needs several turns, so after real work one is not enough.
        worked = time.thread_time() - self._worked_s > BREATH_S
        await asyncio.sleep(max(self._paced_until - now, BREATH_S * worked))
        self._worked_s = time.thread_time()

    def meanwhile(self, work: Coroutine[Any, Any, None]) -> None:
        """Run beside this connection, and no longer."""
        _start(self._tasks, work)

    async def keep_up(
        self, ask: Callable[[], Awaitable[None]], every_s: float = math.inf, topics: Sequence[str] = ()
    ) -> None:
        """Ask for what may have been missed: now, at intervals, and ever more slowly while there is a hole.

        `topics` are those that asking can mend, if it cannot mend all.
        """
        wait = 0.0
        while True:
            due, changes = clocks.steady() + every_s, self.changes
            try:
                await ask()
            except Exception as error:
                self.complain("cannot catch up", error)
                due = -math.inf
            wait = min(wait * 2 or ASK_AGAIN_S, LAST_RETRY_S)
            await asyncio.sleep(wait)
            while clocks.steady() < due and changes == self.changes and not self._has_hole(topics):
                wait = max(wait - CHECK_S, 0)
                await asyncio.sleep(CHECK_S)

    def _has_hole(self, topics: Sequence[str]) -> bool:
        return any(self.outlet.coverage.holes(self.name, topic) for topic in topics or self.carries)

    def explain(self, error: Exception) -> str:
        """One safe line. The libraries' own messages may quote a URL, and with it a ticket."""
        if isinstance(error, Down | Refused | Damaged | ValueError) and not isinstance(
            error, OSError | aiohttp.ClientError
        ):
            text = ": ".join(map(str, error.args)) if isinstance(error, Damaged) else str(error)
        else:
            text = _library_cause(error)
        for secret in self.secrets:
            text = text.replace(secret, "(secret)")
        return printable(" ".join(text[:200].split()))


def _library_cause(error: Exception) -> str:
    if isinstance(error, aiohttp.ClientResponseError):
        return f"the server answered HTTP {error.status}"
    if isinstance(error, TimeoutError):
        return "no answer in time"
    if isinstance(error, ssl.SSLError | aiohttp.ClientSSLError):
        why = getattr(getattr(error, "certificate_error", None), "verify_message", None)
        return f"its certificate is refused: {why}" if why else "the TLS handshake failed"
    if isinstance(error, OSError) and error.errno:
        return os.strerror(error.errno) if error.errno > 0 else "its name cannot be resolved"
    if isinstance(error, OSError | EOFError | aiohttp.ClientError):
        return "the connection was lost"
    if isinstance(error, KeyError):
        return f"{error} is missing"
    return f"it is not in the documented form ({type(error).__name__})"


def _start(tasks: set[asyncio.Task[None]], work: Coroutine[Any, Any, None]) -> None:
    task = asyncio.create_task(work)
    tasks.add(task)
    task.add_done_callback(tasks.discard)
