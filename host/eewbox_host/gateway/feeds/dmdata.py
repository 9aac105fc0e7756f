"""DMDATA.JP: JMA's XML on a WebSocket, opened with a ticket that an API key buys."""

import base64
import io
import ipaddress
import zipfile
from contextlib import suppress
from functools import partial
from typing import Any

from yarl import URL

from eewbox_host.errors import Refused, UsageError
from eewbox_host.gateway.feeds import clocks, web
from eewbox_host.gateway.feeds.feed import FORECASTS, TSUNAMI, WARNINGS, Down, Feed, Options
from eewbox_host.gateway.feeds.web import Json

KEY_VARIABLE = "EEWBOX_DMDATA_KEY"

_CLASSIFICATIONS = {
    "eew.forecast": (FORECASTS, WARNINGS),
    "eew.warning": (WARNINGS,),
    "eew.realtime": (),
    "telegram.earthquake": (),  # and tsunami, once caught up
    "telegram.volcano": (),
}
_USUAL = ["eew.forecast", "telegram.earthquake"]  # for a key that may not list its contracts
# What to catch up on: the types, how many of the newest, and for which topic. It allows 50 in 5 minutes.
_CATCH_UP = {
    "telegram.earthquake": (("VTSE41,VTSE51", 3, (TSUNAMI,)), ("VYSE50,VYSE60", 4, ())),
    "telegram.volcano": (("VFVO50", 20, ()), ("VFVO54,VFVO55,VFVO56", 6, ())),
}
_FULL = (409, 4409)


class Dmdata(Feed):
    KIND = "dmdata"
    DEFAULT_URL = "https://api.dmdata.jp/v2"
    SCHEMES = ("https", "http")
    SILENCE_S = 50  # two pings unanswered

    def __init__(self, url: str, options: Options) -> None:
        super().__init__(url, options)
        if not options.dmdata_key:
            raise UsageError(f"--feed dmdata needs an API key, in --dmdata-key-file or {KEY_VARIABLE}")
        if self.url.scheme == "http" and not _is_loopback(self.url):
            raise UsageError("--feed dmdata needs https://, or the API key would cross the network in clear")
        self._chosen = [name for name in self.url.query.get("classifications", "").split(",") if name]
        if not set(self._chosen) <= set(_CLASSIFICATIONS):
            raise UsageError(f"--feed dmdata: the classifications are {', '.join(_CLASSIFICATIONS)}")
        self._api = self.url.with_path(self.url.path.rstrip("/").removesuffix("/socket") or "/v2")
        credentials = base64.b64encode(f"{options.dmdata_key}:".encode()).decode()
        self._authorised = {"Authorization": f"Basic {credentials}"}
        self._keys = [credentials, options.dmdata_key]
        self.secrets = self._keys
        self._contracted: list[str] = []

    async def listen(self) -> None:
        async with web.session() as self._client:
            ticket = await self._ticket()
            self.secrets = [*self._keys, str(ticket.get("ticket") or "ticket=")]
            url = self._within(ticket["websocket"]["url"], self.url.scheme.replace("http", "ws"))
            self._socket_id, self._started = int(ticket["websocket"]["id"]), False
            async with web.connect(self._client, url, "dmdata.v2") as self._socket:
                self.meanwhile(web.repeat(self._socket, '{"type":"ping"}'))
                await web.read(self, self._socket, self._take)

    async def _ticket(self) -> Json:
        self._asked = self._chosen or await self._contracts()
        drills = "including" if self.options.drills else "no"
        wanted = {"classifications": self._asked, "test": drills, "appName": "eewbox", "formatMode": "raw"}
        reply = await self._call("POST", self._api / "socket", json=wanted)
        if reply.status in _FULL and await self._free_slot():
            reply = await self._call("POST", self._api / "socket", json=wanted)
        if reply.status == 402:
            self._contracted = []
        return self._answer(reply)

    async def _contracts(self) -> list[str]:
        if not self._contracted:
            reply = await self._call("GET", self._api / "contract")
            if reply.status in (403, 404, 405):
                return _USUAL
            held = {item.get("classification") for item in self._answer(reply)["items"] if item["isValid"]}
            self._contracted = [name for name in _CLASSIFICATIONS if name in held]
            if not self._contracted:
                raise Down("the account has no contract for earthquakes or volcanoes")
        return self._contracted

    async def _free_slot(self) -> bool:
        """After an unclean end our last socket keeps its slot. The account's others are not ours to close."""
        stale = self.memory.get("socket")
        if stale is not None:
            await self._call("DELETE", self._api / "socket" / str(stale))
        return stale is not None

    async def _take(self, message: Json) -> None:
        match message["type"]:
            case "start":
                self._start(message)
            case "ping":
                self.alive()
                await self._socket.send_json({"type": "pong", "pingId": message.get("pingId")})
            case "pong":
                self.alive()
            case "data":
                with suppress(LookupError, TypeError, ValueError):
                    self.stamped(clocks.read(message["passing"][-1]["time"]))
                self.alive()
                if message.get("format") not in ("a/n", "binary"):  # overseas text, and maps of intensity
                    await self.deliver_xml(_body(message))
            case "error":
                cause = f"error {message.get('code')}: {message.get('error')}"
                if message.get("code") in _FULL:
                    await self._free_slot()
                if message.get("close"):
                    raise Down(cause)
                self.complain("the server says", Down(cause))

    def _start(self, message: Json) -> None:
        granted = [name for name in self._asked if name in message.get("classifications", self._asked)]
        with suppress(ValueError):
            self.clock.set(clocks.read(message.get("time")))
        if not self._started:
            self._started = True
            for types, limit, topics in [row for name in granted for row in _CATCH_UP.get(name, ())]:
                self.meanwhile(self.insist(partial(self._catch_up, types, limit), *topics))
        self.alive(*(topic for name in granted for topic in _CLASSIFICATIONS[name]))
        self.memory["socket"] = self._socket_id
        self.outlet.save()

    async def _catch_up(self, types: str, limit: int) -> None:
        """Its lists hold no EEW, and run from the newest."""
        url = (self._api / "telegram").with_query(type=types, limit=limit)
        listing = self._answer(await self._call("GET", url))
        for item in listing["items"][:limit]:
            if not self.has_fetched(item["id"]):
                reply = await self._call("GET", self._within(item["url"], self.url.scheme, self.url.port))
                with self.reading():
                    await self.deliver_xml(reply.checked(), clocks.read(listing["responseTime"]))
                self.note_fetched(item["id"])

    async def _call(self, method: str, url: URL, **options: Any) -> web.Reply:
        return await web.request(self._client, method, url, headers=self._authorised, **options)

    def _answer(self, reply: web.Reply) -> Json:
        if reply.status != 200:
            said = ""
            with suppress(Refused, LookupError, TypeError):
                said = f": {web.parse(reply.body, dict)['error']['message']}"
            raise Down(f"the server answered HTTP {reply.status}{said}")
        answer: Json = web.parse(reply.body, dict)
        return answer

    def _within(self, address: str, scheme: str, port: int | None = None) -> URL:
        """An address from the server must be the API's own host or lie under it, with no less encryption."""
        url = URL(address)
        ours = url.host == self.url.host or (
            self.url.scheme == "https" and f"{url.host}".endswith(f".{self.url.host}")
        )
        if not ours or url.scheme != scheme or url.user or port not in (None, url.port):
            raise Down(f"it names an address outside {self.url.host}, which is not followed")
        return url


def _is_loopback(url: URL) -> bool:
    try:
        return ipaddress.ip_address(str(url.host)).is_loopback
    except ValueError:
        return url.host == "localhost"


def _body(message: Json) -> bytes:
    """XML, still gzipped if it came so."""
    if message.get("format") != "xml":
        raise Refused("its format is not the XML that was asked for")
    body: str = message["body"]
    data = base64.b64decode(body) if message.get("encoding") == "base64" else body.encode()
    if message.get("compression") != "zip":
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        member = archive.infolist()[0]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Refused("its zip uses a method that cannot be bounded")
        return archive.open(member).read(web.MAX_BODY_BYTES + 1)
