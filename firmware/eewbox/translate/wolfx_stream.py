"""The pieces of Wolfx's messages in, telegrams out, in a small heap and with no I/O."""

import json
import re

from eewbox import heartbeat, jst
from eewbox.tables import names
from eewbox.translate import wolfx

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_BYTES = 10_240  # of a message, without the entries and rows of other areas
MAX_BRACKETS = 64  # likewise; each costs far more in the heap than its one byte

_AREA_KEY = b'"Chiiki"'
_ROW = re.compile(rb" \d\d\d S\S\S\S\S \S\S\S\S\S\S \S\S ")  # of OriginalText, and the space after it
_ROW_BYTES = 20
_UNREADABLE = b" 9999=\n"  # an end with no beginning, which the box counts and logs as damage
_LAST_MS = 80 * 365 * jst.DAY * 1000  # telegrams cannot say a year after 2099


class WolfxStream:
    """Reads one connection."""

    def __init__(self, area: str | None) -> None:
        self.heartbeats = 0
        self._area = area
        self._name = names.name("area", area, "ja")
        self._text: bytes | None = b""  # None: this message is too long, and is being skipped
        self._thinned = 0

    def feed(self, piece: bytes, last: bool) -> bytes:
        if self._text is not None:
            self._text = self._thin(self._drop_rows(self._text + piece))
            if len(self._text) > MAX_BYTES:
                self._text = None
        if not last:
            return b""
        text, self._text, self._thinned = self._text, b"", 0
        try:
            if text is None or text.count(b"[") + text.count(b"{") > MAX_BRACKETS:
                return _UNREADABLE
            message, text = json.loads(text), None
            return self._translate(message)
        except ValueError:
            return _UNREADABLE

    def _drop_rows(self, text: bytes) -> bytes:
        """Take the whole rows of other areas out of OriginalText, up to the first thing that is no row."""
        at = start = text.find(b" EBI ") + 4
        ours, kept = str(self._area).encode(), b""
        while start > 3 and _ROW.match(row := text[at : at + _ROW_BYTES + 1]):
            if row[1:4] == ours:
                kept += row[:-1]
            at += _ROW_BYTES
        return text[:start] + kept + text[at:] if at > start + len(kept) else text

    def _thin(self, text: bytes) -> bytes:
        """Put 0 for each entry of another area. With all 188, the greatest earthquake would not fit."""
        kept, done = [], 0
        while (key := text.find(_AREA_KEY, self._thinned)) >= 0 and (end := text.find(b"}", key) + 1):
            start, self._thinned = text.rfind(b"{", self._thinned, key), end
            if start >= 0 and self._is_elsewhere(text[start:end]):
                kept += [text[done:start], b"0"]
                done = end
        thinned = b"".join(kept) + text[done:] if kept else text
        self._thinned -= len(text) - len(thinned)
        return thinned

    def _is_elsewhere(self, entry: bytes) -> bool:
        if self._name != self._area and b"\\" not in entry and b"[" not in entry:
            return str(self._name).encode() not in entry  # a search, in place of parsing it
        try:
            if entry.count(b"[") > MAX_BRACKETS:
                return False
            name = json.loads(entry).get("Chiiki")
        except ValueError:
            return False
        if self._name != self._area:
            return bool(name != self._name)
        return names.code("area", str(name)) != self._area  # the file of names is lost: see names

    def _translate(self, message: "Any") -> bytes:
        if not isinstance(message, dict) or message.get("type") != "heartbeat":
            try:
                return wolfx.translate(message)
            except MemoryError:  # the longest texts are the greatest earthquakes', and our entry says enough
                message["OriginalText"] = ""
                return wolfx.translate(message)
        time_ms = int(str(message.get("timestamp"))[:20]) - jst.UNIX_OFFSET * 1000  # a number or a string
        if not 0 < time_ms < _LAST_MS:
            raise ValueError("no such time")
        self.heartbeats += 1
        # The feed's own clock, proved by TLS, judges its reports. It has forecasts and warnings, and no tsunami.
        return heartbeat.encode(time_ms, True, True, True, False)
