"""Fetches the XML bulletins that a feed lists: each until it has been read, and never again after that."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace

import aiohttp

from eewbox_host.gateway import clocks
from eewbox_host.gateway.feeds.feed import Down, Feed
from eewbox_host.telegrams.ledger.bulletin import TSUNAMI, Bulletin
from eewbox_host.telegrams.ledger.coverage import Item

AT_ONCE = 4
FIRST_RETRY_S, LAST_RETRY_S = 1, 600  # for one file: the operators ask that nothing is downloaded twice
MAX_FETCHED = 500
MAX_NAME = 200

Download = Callable[[Item], Awaitable[bytes]]


class Archive:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._slots = asyncio.Semaphore(AT_ONCE)
        self._retries: dict[str, tuple[float, float]] = {}  # by name: when, and after how long a wait

    async def fetch(self, items: Sequence[Item], download: Download, topic: str) -> bool:
        """Return whether all have been read. They are delivered together, so that what was lifted is not raised."""
        feed, now = self._feed, self._feed.outlet.clock.time().now
        items = [item if item.issued is not None else replace(item, issued=now) for item in items]
        wanted = [item for item in items if not self._has(item)]
        due = [item for item in wanted if clocks.steady() >= self._retries.get(item.key, (0, 0))[0]]
        results = await asyncio.gather(*(self._read(item, download) for item in due))
        if bulletins := [bulletin for bulletin in results if bulletin]:
            feed.deliver(bulletins)
        for item, bulletin in zip(due, results, strict=True):
            self._note(item, bool(bulletin and not bulletin.unread))
        for item in items:
            if topic == TSUNAMI and item.type and item.issued is not None and self._has(item):
                feed.outlet.coverage.shown(feed.name, TSUNAMI, item.issued)
        return all(map(self._has, wanted))

    async def _read(self, item: Item, download: Download) -> Bulletin | None:
        feed = self._feed
        try:
            with feed.reading(item):
                async with self._slots:
                    data = await download(item)
                bulletin = feed.xml.read_small(data, item.type) or await feed.xml.read_large(data, item.type)
                _ = bulletin.messages  # so that damage costs only this one
                return bulletin
        except (Down, OSError, aiohttp.ClientError) as error:
            feed.complain("cannot fetch a bulletin", error)
            feed.miss(item, f"{item.type or 'a bulletin'} cannot be fetched: {feed.explain(error)}")
        return None

    def _has(self, item: Item) -> bool:
        return item.key[:MAX_NAME] in self._feed.memory.get("fetched", ())

    def _note(self, item: Item, was_read: bool) -> None:
        feed, (_, wait) = self._feed, self._retries.pop(item.key, (0, 0))
        if was_read:
            feed.outlet.coverage.mend(feed.name, item.key)
            feed.memory["fetched"] = [*feed.memory.get("fetched", ()), item.key[:MAX_NAME]][-MAX_FETCHED:]
            feed.outlet.save()
            return
        wait = min(wait * 2 or FIRST_RETRY_S, LAST_RETRY_S)
        self._retries[item.key] = clocks.steady() + wait, wait
        if len(self._retries) > MAX_FETCHED:
            del self._retries[next(iter(self._retries))]
