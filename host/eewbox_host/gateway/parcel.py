"""One telegram on its way out, and the queue of those that a box has not yet taken."""

import re
from collections import deque

from eewbox import telegram
from eewbox.framing import BODY
from eewbox.telegram import Report, Telegram
from eewbox.translate import compose

MAX_BACKLOG_BYTES = 256 * 1024

_STATION = re.compile(rb"(?<= )([0-9A-Z]+) P[^ ][^ ] ")
_NO_NUMBER = re.compile(rb"(?<= NCN.)// ")  # a warning's forecast may have none, which older boxes refuse


def in_parts(code: bytes) -> bytes:
    return compose.split(code[: BODY - len(" C11 ")].decode(), code[BODY:].decode())


class Parcel:
    """A real-time report can list 4,400 stations, so each box gets it with only its own."""

    def __init__(self, message: Telegram) -> None:
        code = message.code
        self._rows: dict[str, bytes] = {}
        if isinstance(message, Report) and message.type in telegram.REALTIME:
            self._rows = {row[1].decode(): row[0] for row in _STATION.finditer(code, message.rows_at)}
            code = code[: message.rows_at]
        code = _NO_NUMBER.sub(b"00 ", code, count=1)
        self._code, self._plain = code, in_parts(code)

    def for_stations(self, stations: tuple[str, ...]) -> bytes:
        rows = self._rows and b"".join(self._rows.get(station, b"") for station in stations)
        return in_parts(self._code + b"EIP " + rows) if rows else self._plain


class Backlog:
    """The sources take turns, so that on a slow line one feed's flood cannot bury another's report."""

    def __init__(self) -> None:
        self.size = 0
        self._queues: dict[str, deque[bytes]] = {}

    @property
    def overflowing(self) -> bool:
        return self.size > MAX_BACKLOG_BYTES

    def put(self, source: str, data: bytes) -> None:
        self._queues.setdefault(source, deque()).append(data)
        self.size += len(data)

    def take(self) -> bytes:
        source = next(iter(self._queues))
        queue = self._queues.pop(source)
        data = queue.popleft()
        if queue:
            self._queues[source] = queue
        self.size -= len(data)
        return data
