"""The pieces of Wolfx's messages in, telegrams out, in a small heap and with no I/O."""

import json

from eewbox import jst
from eewbox.tables import by_name
from eewbox.translate import wolfx
from eewbox.translate.skim import Skimmer, spellings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from eewbox.translate.skim import Plan, Reading
    from eewbox.translate.wolfx import Json
    from eewbox.translate.wolfx_subscription import Follower
    from eewbox.translate.wolfx_watch import Watch

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_MAX_HEADING_BYTES = const(3000)  # of OriginalText before its rows; a warning for all of Japan needs 2.4 kB
_ROW_BYTES = const(48)  # there, even with its slashes and signs escaped
_ROW_TOKENS = const(4)
_MAX_DIGITS = const(20)  # of a timestamp
_UNREADABLE = b" 9999=\n"  # an end with no beginning, which the box counts and logs as damage
_LAST_MS = 80 * 365 * jst.DAY * 1000  # telegrams cannot say a year after 2099


class WolfxStream:
    """Reads one connection. It tells `watch` of each heartbeat, report and loss, and a follower of its own feed."""

    def __init__(self, area: str | None, watch: "Watch", followers: "Sequence[Follower]" = ()) -> None:
        self.heartbeats = 0
        self._watch = watch
        self._row = (" %s " % area).encode()
        self._names = spellings(by_name.area_name(area or ""))
        self.followers = followers
        # Nothing says that a message's type comes first, so there is one plan for all of them.
        self._plan: Plan = dict.fromkeys(wolfx.KEYS.split() + ["timestamp"])
        self._area_plan: Plan = dict.fromkeys(wolfx.AREA_KEYS.split())
        self._plan["WarnArea"], self._plan["OriginalText"] = self._read_areas, self._read_text
        for follower in followers:
            self._plan.update(follower.plan)
        self._message: Json | None = None  # what has been found of the one in hand
        self._skimmer: Skimmer | None = None  # until there is no more to find
        self._readable = False

    def feed(self, piece: bytes | memoryview, last: bool, now_ms: int) -> bytes:
        try:
            if self._message is None:
                self._message, self._readable = {}, False
                self._skimmer = Skimmer(self._plan, self._has_enough)
                self._message = self._skimmer.found
            if self._skimmer and self._skimmer.feed(piece):
                self._skimmer, self._readable = None, True
            if last and self._readable:
                telegrams = self._translate(self._message, now_ms)
                self._message = None
                return telegrams
        except Exception:  # whatever the cause, the message is lost
            self._skimmer = None
        if not last:
            return b""
        self.lose(now_ms)
        return _UNREADABLE

    def end(self, now_ms: int) -> None:
        """The connection has ended, perhaps within a message."""
        if self._message is not None:
            self.lose(now_ms)

    def lose(self, now_ms: int) -> None:
        """Give up the message in hand. Unless it says which feed it is of, it may have been of any."""
        message, self._message, self._skimmer = self._message or {}, None, None
        feed = message.get("type")
        if feed in (None, wolfx.FEED):
            self._watch.lost(wolfx.read_time(message.get("AnnouncedTime")), now_ms)
        for follower in self.followers:
            if feed in (None, follower.feed):
                follower.doubt(now_ms)

    def _has_enough(self, message: "Json") -> bool:
        """The rest of a long message costs only its decryption, so that a report behind it waits for no more."""
        feed = message.get("type", wolfx.FEED)
        for follower in self.followers:
            if follower.feed == feed:
                return all(key in message for key in follower.plan)
        return feed not in (wolfx.FEED, "heartbeat")

    def _read_areas(self, skimmer: Skimmer) -> "Reading":
        return skimmer.search_array(self._area_plan, self._names, b'"Chiiki"')

    def _read_text(self, skimmer: Skimmer) -> "Reading":
        """OriginalText, with no row but ours. One that cannot be used is empty, and the JSON says the rest."""
        text, kept, row = skimmer.text, b"", b""
        usable, tag = True, -1
        while True:
            start, end, ended = skimmer.advance()
            recent = (
                max(start - _ROW_BYTES, 0) if kept else start
            )  # what is sought may lie across two stretches
            if tag < 0 and usable:
                tag = text.find(b" EBI ", recent, end)
                kept += text[start : end if tag < 0 else tag + len(b" EBI ")]
                usable, recent = len(kept) <= _MAX_HEADING_BYTES, tag
            if tag >= 0:
                usable = usable and text.find(b" ND", recent, end) < 0  # which opens another telegram
                if len(row) < _ROW_BYTES and (at := text.find(self._row, recent, end)) >= 0:
                    row = bytes(text[at : at + _ROW_BYTES])
            if ended:
                break
            yield
        if tag >= 0:
            kept += b" ".join(row.split()[:_ROW_TOKENS]) + text[text.rfind(b" 9999", recent, end) : end]
        try:
            return json.loads(kept) if usable else ""
        except ValueError:
            return ""

    def _translate(self, message: "Json", now_ms: int) -> bytes:
        feed = message.get("type")
        if feed == "heartbeat":
            # The timestamp may be a number or a string.
            time_ms = int(str(message.get("timestamp"))[:_MAX_DIGITS]) - jst.UNIX_OFFSET * 1000
            if not 0 < time_ms < _LAST_MS:
                raise ValueError("no such time")
            self.heartbeats += 1
            self._watch.heartbeat(time_ms, now_ms)
            return b""
        for follower in self.followers:
            if follower.feed == feed and self.heartbeats:  # until then there is no time to judge it by
                return follower.take(message, self._watch.feed_time_ms(now_ms) // 1000, now_ms)
        try:
            telegram = wolfx.translate(message)
        except MemoryError:  # the longest texts are the greatest earthquakes', and our entry says enough
            message["OriginalText"] = ""
            telegram = wolfx.translate(message)
        return telegram if telegram and self._watch.admits(telegram, now_ms) else b""
