"""Wolfx: forecasts and warnings as JSON on a WebSocket. The translation is the firmware's own."""

import asyncio
from contextlib import suppress

from eewbox import jst
from eewbox.translate import wolfx
from eewbox_host.gateway import clocks
from eewbox_host.gateway.feeds import web
from eewbox_host.gateway.feeds.feed import Feed
from eewbox_host.telegrams.ledger.bulletin import EEW, Bulletin
from eewbox_host.telegrams.ledger.coverage import Item

CACHED_S = 30  # nothing marks the answer to a query, so what comes this soon after one may be it
WAIT_FOR_TIME_S = 1


class Wolfx(Feed):
    KIND = "wolfx"
    DEFAULT_URL = "wss://ws-api.wolfx.jp/jma_eew"
    SCHEMES = ("wss", "ws")
    SILENCE_S = 75  # its heartbeat comes each minute
    carries = EEW
    has_answered = True  # it has no tsunami forecast to give

    async def listen(self) -> None:
        async with web.session() as client, web.connect(client, self.url) as self._socket:
            self._opened = self._asked = clocks.steady()
            self._timed = asyncio.Event()
            self._last: Bulletin | None = None  # the newest report on this connection
            self.meanwhile(self.keep_up(self._ask))
            await asyncio.sleep(0)  # so that the query goes first
            self.meanwhile(web.repeat(self._socket, "ping"))
            await web.read(self, self._socket, self._take)

    async def _ask(self) -> None:
        """For its last report, in case that was missed."""
        self._asked = clocks.steady()
        await self._socket.send_str("query_jmaeew")

    async def _take(self, message: web.Json, item: Item) -> None:
        if message.get("type") in ("heartbeat", "pong"):
            now = int(message["timestamp"]) / 1000 - jst.UNIX_OFFSET
            if 0 < now < 79 * 365 * jst.DAY:  # a telegram can write no other
                self.stamped(now)
                self._timed.set()
            self.alive(*EEW)
            if message["type"] == "heartbeat":
                await self._socket.send_str("ping")
            return
        with suppress(ValueError):
            item.issued = clocks.read(message.get("AnnouncedTime"))
        item.warned_event = str(message.get("EventID"))[:14] if message.get("isWarn") is True else None
        if telegram := wolfx.translate(message):
            if self._timed.is_set() or clocks.steady() > self._opened + WAIT_FOR_TIME_S:
                self._deliver(Bulletin(telegram))
            else:
                self.meanwhile(self._deliver_once_timed(Bulletin(telegram), item))

    async def _deliver_once_timed(self, bulletin: Bulletin, item: Item) -> None:
        """A cached report has overtaken the opening heartbeat, without which its age may be unknown."""
        with suppress(TimeoutError):
            async with asyncio.timeout(WAIT_FOR_TIME_S):
                await self._timed.wait()
        with self.reading(item):
            self._deliver(bulletin)

    def _deliver(self, bulletin: Bulletin) -> None:
        """A report that is newer than the last on this connection is no cached one, whatever any clock says."""
        is_newer = self._last and bulletin.sent >= self._last.sent and bulletin != self._last
        self._last = bulletin if is_newer or not self._last else self._last
        if is_newer or clocks.steady() > self._asked + CACHED_S:
            self.push(bulletin)
        else:
            self.deliver([bulletin])
            self.caught_up(EEW)
        self.alive(*EEW)
