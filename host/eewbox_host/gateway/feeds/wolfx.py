"""Wolfx: forecasts and warnings as JSON on a WebSocket. The translation is the firmware's own."""

import asyncio
from contextlib import suppress

from eewbox import jst
from eewbox.translate import wolfx
from eewbox_host.gateway.feeds import clocks, web
from eewbox_host.gateway.feeds.feed import FORECASTS, WARNINGS, Feed

CACHED_S = 30  # nothing marks the answer to a query, so whatever comes this soon may be one
WAIT_FOR_TIME_S = 1


class Wolfx(Feed):
    KIND = "wolfx"
    DEFAULT_URL = "wss://ws-api.wolfx.jp/jma_eew"
    SCHEMES = ("wss", "ws")
    SILENCE_S = 75  # its heartbeat comes each minute

    async def listen(self) -> None:
        async with web.session() as client, web.connect(client, self.url) as self._socket:
            self._opened, self._timed = clocks.steady(), asyncio.Event()
            await self._socket.send_str("query_jmaeew")  # its last report, in case that was missed
            self.meanwhile(web.repeat(self._socket, "ping"))
            await web.read(self, self._socket, self._take)

    async def _take(self, message: web.Json) -> None:
        if message.get("type") in ("heartbeat", "pong"):
            now = int(message["timestamp"]) / 1000 - jst.UNIX_OFFSET
            if 0 < now < 79 * 365 * jst.DAY:  # a telegram can write no other
                self.clock.set(now)
                self._timed.set()
            self.alive(FORECASTS, WARNINGS)
            if message["type"] == "heartbeat":
                await self._socket.send_str("ping")
        elif telegram := wolfx.translate(message):
            self.alive(FORECASTS, WARNINGS)
            if self.clock.now() is None and clocks.steady() < self._opened + WAIT_FOR_TIME_S:
                self.meanwhile(self._deliver_once_timed(telegram))
            else:
                self._deliver(telegram)

    async def _deliver_once_timed(self, telegram: bytes) -> None:
        """A cached report has overtaken the opening heartbeat, without which its age is unknown."""
        with suppress(TimeoutError):
            async with asyncio.timeout(WAIT_FOR_TIME_S):
                await self._timed.wait()
        with self.reading():
            self._deliver(telegram)

    def _deliver(self, telegram: bytes) -> None:
        self.deliver(telegram, self.clock.now() if clocks.steady() < self._opened + CACHED_S else None)
