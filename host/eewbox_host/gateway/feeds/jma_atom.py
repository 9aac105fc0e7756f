"""JMA's own Atom feed: every bulletin but the EEW, a minute or more late, by conditional polling."""

import asyncio
import re
from collections import Counter
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import NamedTuple
from xml.etree import ElementTree

import aiohttp
from yarl import URL

from eewbox import jst
from eewbox_host.errors import Refused
from eewbox_host.gateway.feeds import clocks, web
from eewbox_host.gateway.feeds.feed import LAST_RETRY_S, SOON_S, TSUNAMI, Down, Feed, Options
from eewbox_host.telegrams import compose

POLL_S, SOONEST_S = 60, 5
HOLDS_S = 600  # the least that the short feed holds
REBUILT_S = 3900  # the long feed is rebuilt hourly
STUCK_S = 12 * 3600  # scheduled ashfall forecasts come every three hours

# The types that mean something to a box: how old one may be, and how many are worth having.
_WEEK_S = 7 * jst.DAY  # the long feed holds less
_WANTED = {
    "VTSE41": (_WEEK_S, 2),
    "VTSE51": (_WEEK_S, 2),
    "VYSE50": (_WEEK_S, 2),
    "VYSE60": (_WEEK_S, 1),
    "VFVO56": (jst.DAY, 10),
    "VFVO50": (_WEEK_S, 30),
    **dict.fromkeys(("VFVO54", "VFVO55"), (jst.DAY / 2, 10)),
    **dict.fromkeys(("VXSE51", "VXSE52", "VXSE53", "VXSE61"), (HOLDS_S, 10)),
    "": (jst.DAY, 30),  # the files' names have not always told their type
}
_TYPE = re.compile(r"_(V[A-Z]{3}\w\w)_")
_ATOM = "{http://www.w3.org/2005/Atom}"


class Entry(NamedTuple):
    updated: float
    type: str
    link: str


class JmaAtom(Feed):
    KIND = "jma-atom"
    DEFAULT_URL = "https://www.data.jma.go.jp/developer/xml/feed/eqvol.xml"
    SCHEMES = ("https", "http")
    SILENCE_S = 180

    def __init__(self, url: str, options: Options) -> None:
        super().__init__(url, options)
        self._unless: dict[str, str] = {}  # the conditions of the next poll
        self._waiting: set[Entry] = set()
        self._updated = 0.0  # the feed's own time
        self._polled = float("-inf")
        self._long_due: list[float] = []

    async def listen(self) -> None:
        retry_s = SOON_S
        async with web.session() as client:
            while True:
                reply = await web.request(client, "GET", self.url, headers=self._unless)
                if reply.status != 304:
                    self._updated, entries = await _read(reply.checked())
                    self._waiting.update(entries)
                    conditions = (("If-None-Match", "ETag"), ("If-Modified-Since", "Last-Modified"))
                    self._unless = {
                        ask: reply.headers[had] for ask, had in conditions if had in reply.headers
                    }
                self.alive()
                if clocks.steady() > self._polled + HOLDS_S:
                    self._long_due = [clocks.steady(), clocks.steady() + REBUILT_S]
                self._polled = clocks.steady()

                failed = await self._fetch(client)
                if self._long_due and self._long_due[0] <= clocks.steady():
                    failed = await self._catch_up(client) or failed
                sure = not (failed & {"VTSE41", "VTSE51", ""} or self._is_stuck(reply))
                self.topics = {TSUNAMI} if sure else set()
                self.alive()
                await asyncio.sleep(retry_s if failed else _wait_s(reply))
                retry_s = min(retry_s * 2, LAST_RETRY_S) if failed else SOON_S

    async def _catch_up(self, client: aiohttp.ClientSession) -> set[str]:
        """From the long feed, which holds several days. Return the types that are still missing."""
        try:
            if self.url.name == "eqvol.xml":
                reply = await web.request(client, "GET", self.url.with_name("eqvol_l.xml"))
                if reply.status != 404:
                    self._waiting.update((await _read(reply.checked()))[1])
        except (Down, Refused, OSError, aiohttp.ClientError) as error:
            self.complain("cannot catch up", error)
            return {""}
        del self._long_due[0]
        return await self._fetch(client)

    async def _fetch(self, client: aiohttp.ClientSession) -> set[str]:
        """Fetch what is new, and return the types of what could not be had."""
        failed = set()
        for entry in _worth_having(self._waiting, self._updated):
            if self.has_fetched(entry.link):
                continue
            try:
                with self.reading():
                    reply = await web.request(client, "GET", self._address(entry))
                    await self.deliver_xml(reply.checked(), self._updated)
                self.note_fetched(entry.link)
                self.alive()
            except (Down, OSError, aiohttp.ClientError) as error:
                self.complain("cannot fetch an entry", error)
                failed.add(entry)
        self._waiting = failed
        return {entry.type for entry in failed}

    def _address(self, entry: Entry) -> URL:
        """Nothing is ever fetched but from the feed's own server, so a mirror may keep JMA's links as they are."""
        link = self.url.join(URL(entry.link))
        if link.host != URL(self.DEFAULT_URL).host and (link.host, link.port) != (
            self.url.host,
            self.url.port,
        ):
            raise Down(f"it lies outside {self.url.host}, and is not followed")
        return self.url.with_path(link.raw_path, encoded=True).with_query(link.query)

    def _is_stuck(self, reply: web.Reply) -> bool:
        with suppress(KeyError, ValueError):
            if compose.seconds(parsedate_to_datetime(reply.headers["Date"])) > self._updated + STUCK_S:
                self.complain(
                    "it answers, but is stuck", Down(f"unchanged since {jst.iso(int(self._updated))}")
                )
                return True
        return False


def _wait_s(reply: web.Reply) -> int:
    """Until the copy in JMA's cache has expired: to ask sooner gains nothing."""
    lasts = re.search(r"max-age=([0-9]{1,9})", reply.headers.get("Cache-Control", ""))
    age = re.match(r"[0-9]{1,9}", reply.headers.get("Age", ""))
    return min(max(int(lasts[1]) - (int(age[0]) if age else 0), SOONEST_S), POLL_S) if lasts else POLL_S


def _worth_having(entries: set[Entry], now: float) -> list[Entry]:
    """Tsunami first, and the newest first, so that what has been lifted is never raised on the way."""
    counts: Counter[str] = Counter()
    kept = []
    for entry in sorted(entries, reverse=True):
        oldest_s, most = _WANTED[entry.type]
        counts[entry.type] += 1
        if now - entry.updated <= oldest_s and counts[entry.type] <= most:
            kept.append(entry)
    return sorted(kept, key=lambda entry: not entry.type.startswith("VTSE"))


async def _read(body: bytes) -> tuple[float, list[Entry]]:
    """The feed's time, and the entries of the wanted types. A broken entry costs only itself."""
    if b"<!DOCTYPE" in body or b"\0" in body:
        raise Refused("the feed has a DOCTYPE, or is not in UTF-8")
    parser, step = ElementTree.XMLParser(), 32 * 1024
    try:
        for at in range(0, len(body), step):
            parser.feed(body[at : at + step])
            await asyncio.sleep(0)
        root: ElementTree.Element = parser.close()
        updated = clocks.read(root.findtext(_ATOM + "updated"))
    except (ElementTree.ParseError, ValueError, LookupError):
        raise Refused("it is not an Atom feed with a time") from None
    entries = []
    for element in root.findall(_ATOM + "entry")[:10_000]:
        links = [link.get("href", "") for link in element.findall(_ATOM + "link")]
        if links and 0 < len(links[0]) <= 200:
            named = _TYPE.search(links[0])
            with suppress(ValueError):
                time = clocks.read(element.findtext(_ATOM + "updated"))
                entries.append(Entry(time, named[1] if named else "", links[0]))
    return updated, [entry for entry in entries if entry.type in _WANTED]
