"""The pieces of Wolfx's messages in, telegrams out, in a small heap and with no I/O."""

import json
import re

from eewbox import jst
from eewbox.tables import names
from eewbox.translate import wolfx

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from eewbox.translate.wolfx_watch import Watch

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_MAX_BYTES = const(10_240)  # of a message, without the entries and rows of other areas
_MAX_BRACKETS = const(64)  # likewise; each costs far more in the heap than its one byte

_AREA_KEY = b'"Chiiki"'
_ROW = re.compile(rb" \d\d\d S\S\S\S\S \S\S\S\S\S\S \S\S ")  # of OriginalText, and the space after it
_ROW_BYTES = const(20)
_MAX_DIGITS = const(20)  # of a timestamp
_HEAD_BYTES = const(512)  # Wolfx gives a message's type and time within these
_UNREADABLE = b" 9999=\n"  # an end with no beginning, which the box counts and logs as damage
_LAST_MS = 80 * 365 * jst.DAY * 1000  # telegrams cannot say a year after 2099


class WolfxStream:
    """Reads one connection, and tells `watch` of each heartbeat, report and loss."""

    def __init__(self, area: str | None, watch: "Watch") -> None:
        self.heartbeats = 0
        self._area, self._watch = area, watch
        self._name = names.name("area", area, "ja")
        self._name_bytes = str(self._name).encode()
        self._head = b""
        self._thinned = bytearray()  # the message up to its last whole entry
        self._text: bytes | None = b""  # the rest; None if the message is too long, and is being skipped

    def feed(self, piece: bytes, last: bool, now_ms: int) -> bytes:
        try:
            if len(self._head) < _HEAD_BYTES:
                self._head += piece[: _HEAD_BYTES - len(self._head)]
            if self._text is not None:
                self._text = self._thin(self._drop_rows(self._text + piece))
                if len(self._thinned) + len(self._text) > _MAX_BYTES:
                    self._text = None
        except MemoryError:
            self._text = None
        if not last:
            return b""
        try:
            telegram = self._translate(self._parse(), now_ms)
        except Exception:  # whatever the cause, the message is lost
            self.lose(now_ms)
            return _UNREADABLE
        self._head = b""
        return telegram

    def end(self, now_ms: int) -> None:
        """The connection has ended, perhaps within a message."""
        if self._head:
            self.lose(now_ms)

    def lose(self, now_ms: int) -> None:
        """Give up the message in hand. Unless it says that it is something else, it was a report."""
        head, self._head, self._thinned, self._text = self._head, b"", bytearray(), b""
        if _string(head, b'"type"') in ("", "jma_eew"):
            self._watch.lost(wolfx.read_time(_string(head, b'"AnnouncedTime"')), now_ms)

    def _parse(self) -> "Any":
        text = None if self._text is None else bytes(self._thinned) + self._text
        self._thinned, self._text = bytearray(), b""
        if text is None or text.count(b"[") + text.count(b"{") > _MAX_BRACKETS:
            raise ValueError("too large")
        return json.loads(text)

    def _drop_rows(self, text: bytes) -> bytes:
        """Take the whole rows of other areas out of OriginalText, up to the first thing that is no row."""
        tag = text.find(b" EBI ")
        if tag < 0:
            return text
        at = start = tag + len(b" EBI")
        ours, kept = str(self._area).encode(), b""
        while _ROW.match(row := text[at : at + _ROW_BYTES + 1]):
            if row.startswith(ours, 1):
                kept += row[:-1]
            at += _ROW_BYTES
        return text[:start] + kept + text[at:] if at > start + len(kept) else text

    def _thin(self, text: bytes) -> bytes:
        """Set aside all up to the last whole entry, with 0 for each entry of another area. Return the rest.

        With all 188, the greatest earthquake would not fit. What is set aside is not copied with each piece,
        since on a full heap the garbage costs more time than the reading.
        """
        view, done = memoryview(text), 0
        while (key := text.find(_AREA_KEY, done)) >= 0 and (end := text.find(b"}", key) + 1):
            start = text.rfind(b"{", done, key)
            if start >= 0 and self._is_elsewhere(text, start, end):
                self._thinned.extend(view[done:start])
                self._thinned.extend(b"0")
            else:
                self._thinned.extend(view[done:end])
            done = end
        return text[done:] if done else text

    def _is_elsewhere(self, text: bytes, start: int, end: int) -> bool:
        if self._name != self._area and text.find(b"\\", start, end) < 0 and text.find(b"[", start, end) < 0:
            return text.find(self._name_bytes, start, end) < 0  # a search, in place of parsing it
        entry = text[start:end]
        try:
            if entry.count(b"[") > _MAX_BRACKETS:
                return False
            name = json.loads(entry).get("Chiiki")
        except ValueError:
            return False
        if self._name != self._area:
            return bool(name != self._name)
        return names.code("area", str(name)) != self._area  # the file of names is lost: see names

    def _translate(self, message: "Any", now_ms: int) -> bytes:
        if isinstance(message, dict) and message.get("type") == "heartbeat":
            # The timestamp may be a number or a string.
            time_ms = int(str(message.get("timestamp"))[:_MAX_DIGITS]) - jst.UNIX_OFFSET * 1000
            if not 0 < time_ms < _LAST_MS:
                raise ValueError("no such time")
            self.heartbeats += 1
            self._watch.heartbeat(time_ms, now_ms)
            return b""
        try:
            telegram = wolfx.translate(message)
        except MemoryError:  # the longest texts are the greatest earthquakes', and our entry says enough
            message["OriginalText"] = ""
            telegram = wolfx.translate(message)
        return telegram if telegram and self._watch.admits(telegram, now_ms) else b""


def _string(head: bytes, key: bytes) -> str:
    """The string after a key, in JSON that cannot be parsed. Nothing if it is not there whole."""
    try:
        _, rest = head.split(key, 1)
        _, value, _ = rest.split(b'"', 2)
        return value.replace(b"\\", b"").decode()
    except ValueError:
        return ""
