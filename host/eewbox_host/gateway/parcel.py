"""One telegram on its way out, and the queue of those that a box has not yet taken."""

import re
from collections import deque
from functools import cached_property

from eewbox import telegram
from eewbox.framing import BODY, Damaged
from eewbox.telegram import Report, Telegram
from eewbox.translate import compose

MAX_BACKLOG_BYTES = 256 * 1024

_STATION = re.compile(rb"(?<= )([0-9A-Z]+) P[^ ][^ ] ")
_WARNED_PLACES = re.compile(rb"(?<= [CP][APB]I )(?:\d{3,4} )+")  # a list of regions, prefectures or areas
_NO_NUMBER = re.compile(rb"(?<= NCN.)// ")  # a warning's forecast may have none, which older boxes refuse


def in_parts(code: bytes) -> bytes:
    return compose.split(code[: BODY - len(" C11 ")].decode(), code[BODY:].decode())


class Parcel:
    """A report can list 188 areas or 4,400 stations. A box that has named its own gets it with only those."""

    def __init__(self, message: Telegram) -> None:
        code = _NO_NUMBER.sub(b"00 ", message.code, count=1)
        self._stations: dict[str, bytes] = {}
        self._report = message if isinstance(message, Report) else None
        if self._report and message.type in telegram.REALTIME:
            self._stations = {
                row[1].decode(): row[0] for row in _STATION.finditer(code, self._report.rows_at)
            }
            code, self._report = code[: self._report.rows_at], None
        self._code = code
        self._by_area: dict[str | None, bytes] = {None: in_parts(code)}

    def for_box(self, stations: tuple[str, ...], area: str | None = None) -> bytes:
        rows = self._stations and b"".join(self._stations.get(station, b"") for station in stations)
        if rows:
            return in_parts(self._code + b"EIP " + rows)
        if area and self._report and area not in self._by_area:
            self._by_area[area] = in_parts(self._for_area(self._report, area))
        return self._by_area.get(area) or self._by_area[None]

    def _for_area(self, report: Report, area: str) -> bytes:
        """The heading, this area's place in the lists, and its row."""
        if self._rows is None:
            return self._code
        ours = area.encode() + b" "

        def keep_ours(places: re.Match[bytes]) -> bytes:
            empty = b"0" * places[0].index(b" ") + b" "
            return ours if b" " + ours in b" " + places[0] else empty

        heading = _WARNED_PLACES.sub(keep_ours, self._code[: report.rows_at])
        if area not in self._rows:
            return heading
        at = self._rows[area]
        groups = self._code.count(b"EBI ", report.rows_at, at)  # which give the row its long-period class
        return heading + b"EBI " * groups + ours + self._code[at : at + telegram.ROW_BYTES]

    @cached_property
    def _rows(self) -> dict[str, int] | None:
        """Where each place's first row is. None if the report is damaged: then each box must judge it whole."""
        assert self._report
        try:
            self._report.lists()
            return dict(reversed(list(self._report.places())))
        except Damaged:
            return None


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
