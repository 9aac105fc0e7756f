"""P2PQuake: warnings, tsunami and earthquake information as JSON, with names in place of codes."""

from collections.abc import Callable
from email.utils import parsedate_to_datetime
from functools import partial

import aiohttp

from eewbox import intensity, jst
from eewbox.translate import compose
from eewbox_host.gateway.feeds import clocks, web
from eewbox_host.gateway.feeds.feed import TSUNAMI, WARNINGS, Feed
from eewbox_host.gateway.feeds.web import Json
from eewbox_host.japan import tables
from eewbox_host.telegrams import compose as host_compose

QUAKE, TSUNAMI_FORECAST, WARNING = 551, 552, 556
MAX_ROWS = 10_000

# It leaves out JMA's cancel of a tsunami warning, so the last in its history may never have been lifted.
TSUNAMI_FORGOTTEN_S = 7 * jst.DAY

_SCALES = {0: 0, 10: 1, 20: 2, 30: 3, 40: 4, 45: 5, 46: intensity.FIVE_LOWER, 50: 6, 55: 7, 60: 8, 70: 9}
_GRADES = {"MajorWarning": "major_warning", "Warning": "warning", "Watch": "advisory"}
_HEIGHTS = {"巨大": "HUGE", "高い": "HIGH", "１０ｍ超": "10+"}
_ARRIVALS = {"ただちに津波来襲と予測": "NOW", "津波到達中と推測": "NOW", "第１波の到達を確認": "ARRIVED"}
_TSUNAMI_OUTLOOK = {"None": 0, "NonEffective": 1, "Watch": 2, "Warning": 2}


class P2pquake(Feed):
    KIND = "p2pquake"
    DEFAULT_URL = "wss://api.p2pquake.net/v2/ws"
    SCHEMES = ("wss", "ws")
    SILENCE_S = 600  # it has no heartbeat, only counts of its peers every few minutes

    async def listen(self) -> None:
        async with web.session() as client, web.connect(client, self.url) as socket:
            self.alive(WARNINGS)
            self.meanwhile(self.insist(partial(self._catch_up, client, WARNING, 5)))
            self.meanwhile(self.insist(partial(self._catch_up, client, TSUNAMI_FORECAST, 1), TSUNAMI))
            self.meanwhile(self.insist(partial(self._catch_up, client, QUAKE, 2)))
            await web.read(self, socket, self._take)

    async def _take(self, message: Json) -> None:
        translate = _TRANSLATE.get(message["code"])
        telegram = translate(message) if translate else None
        if time := _time(message.get("time")):
            self.stamped(time)
        self.alive()
        if telegram is not None:
            self.deliver(telegram)

    async def _catch_up(self, client: aiohttp.ClientSession, code: int, limit: int) -> None:
        """Its WebSocket replays nothing."""
        url = self.url.with_scheme(self.url.scheme.replace("ws", "http"))
        url = url.with_path(url.path.rstrip("/").removesuffix("/ws") + "/history")
        reply = await web.request(client, "GET", url.with_query(codes=code, limit=limit))
        history = [item for item in web.parse(reply.checked(), list) if item["code"] == code]
        now = self.clock.now() or host_compose.seconds(parsedate_to_datetime(reply.headers["Date"]))
        for message in sorted(history, key=_issued, reverse=True)[:limit]:
            if code != TSUNAMI_FORECAST:
                with self.reading():
                    self.deliver(_TRANSLATE[code](message), now)
            elif message.get("cancelled") or now < _issued(message) + TSUNAMI_FORGOTTEN_S:
                self.deliver(_tsunami(message), now)


def _warning(message: Json) -> bytes:
    issue, quake = message["issue"], message.get("earthquake") or {}
    status, cancelled = "test" if message.get("test") else "live", message.get("cancelled") is True
    event_id, serial = str(issue["eventId"]), int(issue.get("serial") or 0)
    source = quake.get("hypocenter") or {}
    position = compose.place(*(_number(source, key, low) for key, low in _POSITION))
    assumed = "仮定震源要素" in str(quake.get("condition"))
    rows, warned, highest = [], [], None
    for area in _rows(message, "areas"):
        if code := tables.code("areas", str(area.get("name"))):
            lower, upper, kind = _scale(area, "scaleFrom"), _scale(area, "scaleTo"), str(area.get("kindCode"))
            time, flagged = _time(area.get("arrivalTime")), not kind.startswith("0")
            rows.append(compose.row(code, lower, upper, time, flagged, kind[1:] == "1", kind[1:] == "9"))
            warned += [code] * flagged
            highest = max(highest or 0, lower or 0, upper or 0) or None
    if not (rows or cancelled):
        raise ValueError("the warning names no known area")
    forecast = compose.forecast(
        event_id,
        serial,
        epicentre=tables.code("epicentres", str(source.get("name"))),
        position=position,
        magnitude=_number(source, "magnitude", 0),
        highest=highest,
        kind="/19//" if assumed else "/1///",
        rows=rows,
    )
    short = tables.code("short_epicentres", str(source.get("reduceName")))
    tokens = [compose.origin(_time(quake.get("originTime")))]
    tokens += host_compose.warning(event_id, serial, short, position, warned)
    tokens += [] if cancelled else ["NCP", *forecast]
    return compose.telegram("48" if cancelled else "47", "03", status, cancelled, _issued(message), tokens)


def _tsunami(message: Json) -> bytes:
    """`cancelled` means that everything is lifted."""
    coasts = {}
    for area in [] if message.get("cancelled") is True else _rows(message, "areas"):
        if code := tables.code("coasts", str(area.get("name"))):
            first, highest = area.get("firstHeight") or {}, area.get("maxHeight") or {}
            metres = _number(highest, "value", 0.1)
            height = _HEIGHTS.get(str(highest.get("description"))) or (f"{metres:.2g}" if metres else None)
            arrival = _ARRIVALS.get(str(first.get("condition"))) or _time(first.get("arrivalTime"))
            # A coast is listed only if something is out for it, so an unknown grade must not lift it.
            grade = _GRADES.get(str(area.get("grade")), "advisory")
            coasts[code] = (grade, height, arrival or ("NOW" if area.get("immediate") else None))
    if not coasts and message.get("cancelled") is not True:
        raise ValueError("the tsunami forecast names no known coast")  # and would lift them all
    return host_compose.tsunami("test" if message.get("test") else "live", _issued(message), coasts)


def _quake(message: Json) -> bytes:
    quake = message["earthquake"]
    source = quake.get("hypocenter") or {}
    observed: dict[str, int] = {}
    for point in _rows(message, "points"):
        area, value = _area_of(point), _scale(point, "scale")
        if area and value is not None:
            observed[area] = max(value, observed.get(area, 0))
    return host_compose.quake(
        "live",
        _issued(message),
        "20" + jst.stamp(int(clocks.read(quake["time"]))),  # it has no event ID, but its bulletins share this
        observed,
        tables.code("epicentres", str(source.get("name"))),
        _number(source, "depth", 0),
        _number(source, "magnitude", 0),
        _TSUNAMI_OUTLOOK.get(str(quake.get("domesticTsunami"))),
    )


_TRANSLATE: dict[int, Callable[[Json], bytes]] = {
    QUAKE: _quake,
    TSUNAMI_FORECAST: _tsunami,
    WARNING: _warning,
}
_POSITION = (("latitude", -90), ("longitude", -180), ("depth", 0))  # anything lower means unknown


def _area_of(point: Json) -> str | None:
    if point.get("isArea"):
        return tables.code("areas", str(point.get("addr")))
    station = tables.code("stations", str(point.get("addr")))
    return tables.table("stations")[station]["area"] if station else None


def _rows(message: Json, key: str) -> list[Json]:
    rows = message.get(key) or []
    if not isinstance(rows, list) or len(rows) > MAX_ROWS:
        raise ValueError(f"{key} is not a list of at most {MAX_ROWS:,}")
    return [row for row in rows if isinstance(row, dict)]


def _number(group: Json, key: str, lowest: float) -> float | None:
    value = group.get(key)
    return value if isinstance(value, int | float) and lowest <= value < 1000 else None


def _scale(row: Json, key: str) -> int | None:
    """None for -1, which is unknown, and for 99, which is "or more"."""
    value = _number(row, key, 0)
    return None if value is None else _SCALES.get(int(value))


def _issued(message: Json) -> int:
    return int(clocks.read(message["issue"]["time"]))


def _time(text: object) -> int | None:
    try:
        return int(clocks.read(text))
    except ValueError:
        return None
