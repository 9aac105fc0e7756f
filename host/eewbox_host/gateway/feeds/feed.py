"""What every feed shares: retries, silence, pacing, and what becomes of nonsense."""

import asyncio
import logging
import os
import ssl
import time
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import aiohttp
from yarl import URL

from eewbox.framing import Damaged
from eewbox_host.errors import Refused, UsageError, printable
from eewbox_host.gateway.feeds import clocks
from eewbox_host.gateway.feeds.xml_reader import XmlReader

FORECASTS, WARNINGS, TSUNAMI = TOPICS = ("forecasts", "warnings", "tsunami")

CONNECT_S = 15
FIRST_RETRY_S = 0.5
SOON_S = 4  # the longest wait after a connection that worked
LAST_RETRY_S = 60 - CONNECT_S
SETTLED_S = 60  # a connection that lasts this long resets the wait
BURST, PER_SECOND = 2000, 500  # messages; a flood beyond that is read more slowly
BREATH_S = 0.002
MAX_UNREADABLE = 5  # in a row, and the feed no longer counts as working
UNREADABLE_S = 600
MAX_WAITING = 8  # large bulletins
MAX_FETCHED = 500

log = logging.getLogger("eewbox.gateway")


class Down(Exception):
    """The connection or the request has failed. The message says why."""


@dataclass(frozen=True)
class Options:
    drills: bool = False
    dmdata_key: str | None = None


class Outlet(Protocol):
    def deliver(self, feed: "Feed", data: bytes, as_of: float | None) -> None:
        """Take code telegrams. For what was cached rather than pushed, `as_of` is the feed's own time."""

    def review(self) -> None:
        """A feed's health or its clock may have changed."""

    def save(self) -> None:
        """A feed's `memory` has changed."""


class Feed:
    KIND: ClassVar[str]
    DEFAULT_URL: ClassVar[str] = ""
    SCHEMES: ClassVar[tuple[str, ...]]
    SILENCE_S: ClassVar[float]

    outlet: Outlet

    def __init__(self, url: str, options: Options) -> None:
        try:
            self.url = URL(url or self.DEFAULT_URL)
            usable = self.url.scheme in self.SCHEMES and self.url.host and self.url.port
        except ValueError:
            usable = False
        if not usable:
            forms = " or ".join(f"{scheme}://HOST:PORT" for scheme in self.SCHEMES)
            raise UsageError(f"--feed {self.KIND} needs a URL that begins {forms}")
        self.name = self.KIND
        self.options = options
        self.clock = clocks.Reading()
        self.memory: dict[str, Any] = {}  # plain values that outlast a restart
        self.secrets: list[str] = []  # never shown, even if the server quotes them
        self.topics: set[str] = set()  # what this connection can be relied on for
        self.trouble = "connecting"  # why it is down; empty while it is up
        self.reports = self.refused = 0
        self._unreadable, self._unreadable_until = 0, 0.0
        self._quiet_until = self._paced_until = self._worked_s = 0.0
        self._tasks: set[asyncio.Task[None]] = set()  # of this connection
        self._large: set[asyncio.Task[None]] = set()  # bulletins being read, which outlive it
        self._xml = XmlReader(lambda damage: self.complain("a bulletin is damaged", Refused(damage)))

    async def listen(self) -> None:
        """Make one connection and read it until it ends."""
        raise NotImplementedError

    # --- For the gateway

    @property
    def garbled(self) -> bool:
        return self._unreadable >= MAX_UNREADABLE and clocks.steady() < self._unreadable_until

    @property
    def working(self) -> set[str]:
        return set() if self.trouble or self.garbled else self.topics

    async def run(self, outlet: Outlet) -> None:
        """For ever."""
        self.outlet, wait = outlet, 0.0
        try:
            while True:
                began = clocks.steady()
                cause = await self._connection()
                if cause != self.trouble:
                    log.warning("%s is down: %s", self.name, cause)
                worked, self.trouble, self.topics = not self.trouble, cause, set()
                outlet.review()
                if worked and clocks.steady() - began >= SETTLED_S:
                    wait = 0
                wait = min(wait * 2 or FIRST_RETRY_S, SOON_S if worked else LAST_RETRY_S)
                await asyncio.sleep(wait)
        finally:
            for task in self._large:
                task.cancel()
            await self._xml.close()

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

    def alive(self, *topics: str) -> None:
        """The server has said something that makes sense. Nonsense is as good as silence."""
        if not self._deadline.expired():
            self._deadline.reschedule(asyncio.get_running_loop().time() + self.SILENCE_S)
        if self.trouble:
            log.info("%s is up", self.name)
        self.trouble = ""
        self.topics.update(topics)
        self.outlet.review()

    def stamped(self, stamp: float) -> None:
        """A message says when the server handled it. That tells the time, unless the message is a late one."""
        known = self.clock.now()
        if known is None or stamp > known - clocks.LATE_S or abs(stamp - clocks.host()) < clocks.LATE_S:
            self.clock.set(stamp)

    def deliver(self, data: bytes, as_of: float | None = None) -> None:
        self._unreadable = 0
        self.reports += 1
        self.outlet.deliver(self, data, as_of)
        self.outlet.review()

    async def deliver_xml(self, data: bytes, as_of: float | None = None) -> None:
        """A cached bulletin waits its turn. A pushed one that is large lets the reports behind it pass."""
        if (telegrams := self._xml.read_small(data)) is not None:
            self.deliver(telegrams, as_of)
        elif as_of is not None or len(self._large) >= MAX_WAITING:
            self.deliver(await self._xml.read_large(data), as_of)
        else:
            _start(self._large, self._deliver_large(data))

    async def _deliver_large(self, data: bytes) -> None:
        with self.reading():
            self.deliver(await self._xml.read_large(data))

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Around one message: whatever is wrong with it costs only itself."""
        try:
            yield
        except (Down, OSError, aiohttp.ClientError):
            raise
        except Exception as error:
            self.refused += 1
            self._unreadable += 1
            self._unreadable_until = clocks.steady() + UNREADABLE_S
            self.complain("refused a message", error)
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

    async def insist(self, work: Callable[[], Coroutine[Any, Any, None]], *topics: str) -> None:
        """Catch up on what was missed. Until that has worked, these topics cannot be relied on."""
        wait = FIRST_RETRY_S * 2
        while True:
            try:
                await work()
                break
            except Exception as error:
                self.complain("cannot catch up", error)
            await asyncio.sleep(wait)
            wait = min(wait * 2, LAST_RETRY_S)
        self.topics.update(topics)
        self.outlet.review()

    def has_fetched(self, name: str) -> bool:
        return name in self.memory.get("fetched", ())

    def note_fetched(self, name: str) -> None:
        """The operators ask that nothing is downloaded twice."""
        self.memory["fetched"] = [*self.memory.get("fetched", ()), name[:200]][-MAX_FETCHED:]
        self.outlet.save()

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
