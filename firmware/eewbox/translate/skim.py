"""Picks a few values out of JSON of any length, as its pieces arrive, and passes over the rest by searching.

A plan names the keys that are wanted. Each has None, for a short value that is parsed whole, or a reader: a
generator that is given the Skimmer at the start of the value, yields for more text, and returns what it kept.
What is passed over is not checked.
"""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    Reading = Generator[None, None, Any]
    Plan = dict[str, Callable[["Skimmer"], Reading] | None]

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_KEPT_BYTES = const(768)  # behind the place that has been reached; a longer value reads as None
_REACH_BYTES = const(640)  # from a name back to the start of its object
_MAX_DEPTH = const(32)
_MAX_ITEMS = const(8)  # that are kept of one array

_SPACE = const(0x20)
_QUOTE = const(0x22)
_COMMA = const(0x2C)
_COLON = const(0x3A)
_OPEN_ARRAY = const(0x5B)
_BACKSLASH = const(0x5C)
_CLOSE_ARRAY = const(0x5D)
_OPEN_OBJECT = const(0x7B)
_CLOSE_OBJECT = const(0x7D)


def spellings(value: str) -> list[bytes]:
    """A string as JSON may have it: plain, and with escapes in either case."""
    escaped = "".join(["\\u%04x" % ord(character) for character in value])
    return [('"%s"' % form).encode() for form in (value, escaped, escaped.upper().replace("U", "u"))]


class Skimmer:
    """Reads one object. `found` has the wanted members so far, and `enough` says of it whether to stop early."""

    def __init__(self, plan: "Plan", enough: "Callable[[dict[str, Any]], bool]") -> None:
        self.found: dict[str, Any] = {}
        self._enough = enough
        self.text = bytearray()  # changed in place: on a full heap, garbage costs more time than reading
        self._at = self._start = 0  # the place that has been reached, and where the value in hand began
        self._first = 0  # that value's first byte
        self._depth = 0  # in brackets of its own kind
        self._quoted = False
        self._reading = self._read_root(plan)

    def feed(self, piece: bytes | memoryview) -> bool:
        """Return whether there is no more to find. Raises ValueError."""
        if (passed := self._at - _KEPT_BYTES) > 0:
            self.text[:passed] = b""
            self._at -= passed
            self._start -= passed
        self.text.extend(piece)
        for _ in self._reading:
            return False
        return True

    def _read_root(self, plan: "Plan") -> "Reading":
        while not self._begin():
            yield
        if (yield from self.read_object(plan, self.found)) is not self.found:
            raise ValueError("it is not an object")
        if not self._enough(self.found) and self._begin():
            raise ValueError("it goes on after its end")

    # --- Readers. Where a value is not of the kind that one expects, it gives what `read_value` would.

    def read_value(self, wanted: bool = True) -> "Reading":
        while not self._pass():
            yield
        if wanted and self._at - self._start <= _KEPT_BYTES:
            return json.loads(self.text[self._start : self._at])
        return None

    def read_object(self, plan: "Plan", found: "dict[str, Any]") -> "Reading":
        if self._first != _OPEN_OBJECT:
            return (yield from self.read_value())
        key = None
        while True:
            while not self._begin():
                yield
            if key is None:
                if self._first == _CLOSE_OBJECT:
                    return found
                if self._first != _QUOTE:
                    raise ValueError("a key is missing")
                key = (yield from self.read_value()) or ""
                continue
            if key in plan:
                found[key] = yield from (plan[key] or Skimmer.read_value)(self)
                if found is self.found and self._enough(found):
                    return found
            else:
                yield from self.read_value(False)
            key = None

    def read_array(self, plan: "Plan") -> "Reading":
        """Its first few objects."""
        if self._first != _OPEN_ARRAY:
            return (yield from self.read_value())
        items: list[Any] = []
        while True:
            while not self._begin():
                yield
            if self._first == _CLOSE_ARRAY:
                return items
            item = yield from self.read_object(plan, {})
            if len(items) < _MAX_ITEMS:
                items.append(item)

    def search_array(self, plan: "Plan", names: list[bytes], mark: bytes = b"") -> "Reading":
        """The objects that hold a string, of which `names` are the `spellings`.

        `mark` is a key that only this array's own objects have, if there is one. Without it, every bracket must
        be counted, and the first object is given too, so that the caller can see that their form is as expected.
        """
        if self._first != _OPEN_ARRAY:
            return (yield from self.read_value())
        text = self.text
        items: list[Any] = []
        overlap = 0  # a name may lie across two pieces
        spelt = names[:1]
        while True:
            hit = -1
            if not (mark or items):
                hit = text.find(b'"', self._at)
            elif len(items) < _MAX_ITEMS:
                if self._start >= 0 and text.find(b"\\u", self._start, self._start + _KEPT_BYTES) >= 0:
                    spelt = names  # a writer that escapes the first entries escapes them all
                for name in spelt:
                    hit = max(hit, text.find(name, self._at - min(overlap, len(name) - 1)))
            before, end = self._at, len(text) if hit < 0 else max(hit + 1, self._at)
            if mark and (last := text.rfind(mark, before, end)) >= 0:
                self._at, self._depth, self._quoted = last, 1, False
            if self._pass(end):
                return items
            if hit < 0:
                overlap = min(overlap + self._at - before, _KEPT_BYTES)
                yield
                continue
            overlap = 0
            if self._depth == 1:  # and not in some array within an object
                self._at = self._object_around(hit)
                self._begin()
                items.append((yield from self.read_object(plan, {})))
                self._first, self._depth, self._start = _OPEN_ARRAY, 1, self._at

    def advance(self) -> tuple[int, int, bool]:
        """For a reader of raw text: where in `text` the value's next stretch lies, and whether that is its last."""
        ended = self._pass()
        start, self._start = self._start, self._at
        return start, self._at, ended

    # --- Moving on

    def _begin(self) -> bool:
        """Go past the first byte of the next value, or past a closing bracket. Return whether it has come."""
        text, at = self.text, self._at
        while at < len(text):
            first = text[at]
            at += 1
            if first > _SPACE and first != _COMMA and first != _COLON:
                self._first, self._start, self._at = first, at - 1, at
                self._quoted, self._depth = first == _QUOTE, int(first in (_OPEN_ARRAY, _OPEN_OBJECT))
                return True
        self._at = at
        return False

    def _pass(self, end: int = 0) -> bool:
        """Go on through the value in hand, but not past `end`. Return whether the value has ended."""
        text, at, first = self.text, self._at, self._first
        end = end or len(text)
        if first != _QUOTE and not self._depth:  # a number or a word
            while at < end and text[at] not in (_COMMA, _CLOSE_ARRAY, _CLOSE_OBJECT):
                at += 1
            self._at = at
            return at < end
        while at < end and (self._quoted or self._depth):
            if self._quoted:
                quote = text.find(b'"', at, end)
                at = end if quote < 0 else quote + 1
                self._quoted = quote < 0 or self._is_escaped(quote)
                continue
            closing = text.find(b"]" if first == _OPEN_ARRAY else b"}", at, end)
            opening = text.find(b"[" if first == _OPEN_ARRAY else b"{", at, end if closing < 0 else closing)
            bracket = closing if opening < 0 else opening
            stop = end if bracket < 0 else bracket + 1
            quotes = text.count(b'"', at, stop)
            while at := text.find(b'\\"', at, stop) + 1:
                quotes -= self._is_escaped(at)
            at, self._quoted = stop, quotes % 2 == 1
            if bracket >= 0 and not self._quoted:
                self._depth += -1 if opening < 0 else 1
                if self._depth > _MAX_DEPTH:
                    raise ValueError("it is nested too deeply")
        self._at = at
        return not (self._quoted or self._depth)

    def _is_escaped(self, quote: int) -> bool:
        at = quote
        while at and self.text[at - 1] == _BACKSLASH:
            at -= 1
        return (quote - at) % 2 == 1

    def _object_around(self, at: int) -> int:
        text, start = self.text, at
        while (start := text.rfind(b"{", max(at - _REACH_BYTES, self._start, 0), start)) >= 0:
            if text.count(b"{", start, at) > text.count(b"}", start, at):
                return start
        raise ValueError("an entry's name is too far from its beginning")
