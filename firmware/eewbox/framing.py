"""A byte stream in, whole telegrams out. Every search runs in C: nothing here loops over bytes.

A telegram comes out as its code alone: the basic group and its tokens, each followed by one space,
with its parts joined and without the closing 9999.
"""

import re

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

MAX_BYTES = 8192  # one telegram with its parts joined; a type 47 for all 188 areas takes 5.3 kB
MAX_SPLITS = 2  # split telegrams in progress at once: a forecast and a warning may interleave

# Places in a telegram: "aa bb nn YYMMDDhhmmss Cnf YYMMDDhhmmss ND...".
_TYPE_AT = const(0)
_COUNT_AT = const(21)  # " Cnf"; all the parts of one telegram are the same up to here
_REMAINING_AT = const(23)  # n, the parts that remain
_ENDS_AT = const(24)  # f, whether the code ends in this part
BODY = 26  # where the body starts, after "aa bb nn YYMMDDhhmmss Cnf "
_EVENT_AT = const(38)  # " ND", in the first part of a report
_HEADING_BYTES = const(135)  # of a forecast, up to its rows

_COUNT_BYTES = const(5)  # " Cnf "
_END_BYTES = const(5)  # " 9999"
_PIECES = const(8)  # data is taken this many pieces to the limit, so the buffer never grows far past it
_LIST_SHARE = const(4)  # a list of stations is thinned once it passes a quarter of the limit
_OPEN_LIST_SHARE = const(2)  # or a half, while its part is still arriving

_ETX = const(0x03)
_SPACE = const(0x20)
_YES = const(0x31)  # "1"
_LIST = const(0x36)  # "6", with which the types 61 and 62 begin
_EQUALS = const(0x3D)
_LAST_ASCII = const(0x7F)

_GROUP = re.compile(rb"\d\d \d\d \d\d \d\d\d\d\d\d\d\d\d\d\d\d C[1-9A-Z][01] ")
_PARTS = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"


class Damaged(Exception):
    """A telegram that cannot be read. Its arguments are the field and the cause."""


class Framer:
    """Frames one link. `thin` shortens a telegram that has outgrown `limit` by dropping what is not needed."""

    def __init__(self, limit: int = MAX_BYTES, thin: "Callable[[bytes], bytes] | None" = None) -> None:
        self._limit = limit
        self._thin = thin
        self._buffer = bytearray()
        self._searched = 0
        self._open = False  # the buffer starts with a basic group
        self._heading_given = False
        self._splits: list[tuple[int, bytes]] = []  # parts that remained, and the code so far

    def feed(self, data: bytes) -> list[bytes | Damaged]:
        """What these bytes complete, in order. The result does not depend on how the stream is cut."""
        found: list[bytes | Damaged] = []
        step = self._limit // _PIECES
        for at in range(0, len(data), step):
            piece = data if len(data) <= step else data[at : at + step]  # a whole slice would be a copy
            piece = piece.replace(b"\n", b" ").replace(b"\r", b" ").replace(b"\t", b" ")
            while b"  " in piece:
                piece = piece.replace(b"  ", b" ")
            self._buffer.extend(piece[1:] if piece[0] == _SPACE and self._buffer.endswith(b" ") else piece)
            self._search(found)
        return found

    def heading(self) -> bytes:
        """The beginning of a report whose rows are still arriving, once. At other times, nothing."""
        if self._heading_given or not self._open or len(self._buffer) < _HEADING_BYTES:
            return b""
        self._heading_given = True
        return bytes(self._buffer[:_HEADING_BYTES]) if self._buffer.startswith(b" ND", _EVENT_AT) else b""

    def end(self) -> list[Damaged]:
        """The stream has ended: say what it left unfinished."""
        found: list[Damaged] = [_lost(remaining - 1) for remaining, _ in self._splits]
        if self._open and _is_code(self._buffer):
            found.append(Damaged("end", "cut off before 9999"))
        self._buffer, self._searched, self._open, self._splits = bytearray(), 0, False, []
        return found

    def _search(self, found: list[bytes | Damaged]) -> None:
        while True:
            buffer = self._buffer
            end = self._next_end()
            start = self._next_group(end + 1 if end >= 0 else len(buffer))
            if start >= 0:
                if self._open and _is_code(buffer[:start]):
                    found.append(Damaged("end", "cut off by the next telegram before 9999"))
                self._buffer, self._searched, self._open = buffer[start:], BODY - 1, True
                self._heading_given = False
            elif end >= 0:
                if self._open:
                    self._take_part(bytes(memoryview(buffer)[: end + 1]), found)
                elif buffer[end + _END_BYTES] == _EQUALS:  # "9999=" with no beginning
                    found.append(Damaged("basic group", "it is damaged or missing"))
                self._buffer, self._searched, self._open = buffer[end + _END_BYTES :], 0, False
            else:
                break
        if self._open and len(buffer) > self._limit // (_OPEN_LIST_SHARE if self._is_list(buffer) else 1):
            buffer = bytearray(self._fit(bytes(buffer), found) or buffer[-BODY:])
            self._open = len(buffer) > BODY
        self._buffer = buffer if self._open else buffer[-BODY:]
        self._searched = max(len(self._buffer) - _END_BYTES, BODY - 1 if self._open else 0)

    def _next_end(self) -> int:
        """Where the closing " 9999" starts, or -1."""
        buffer = self._buffer
        at = buffer.find(b" 9999", self._searched)
        while at >= 0:
            after = at + _END_BYTES
            if after < len(buffer) and buffer[after] in (_EQUALS, _SPACE, _ETX):
                break
            at = buffer.find(b" 9999", after)
        return at

    def _next_group(self, end: int) -> int:
        """Where the next basic group before `end` starts, or -1."""
        buffer = self._buffer
        at = buffer.find(b" C", self._searched, end)
        while at >= 0:
            if at >= _COUNT_AT and _GROUP.match(bytes(buffer[at - _COUNT_AT : at + _COUNT_BYTES])):
                return at - _COUNT_AT
            at = buffer.find(b" C", at + 1, end)
        return -1

    def _is_list(self, code: bytes | bytearray) -> bool:
        """Types 61 and 62 are thinned early: a board's fragmented heap may have no room for three parts."""
        return self._thin is not None and code[_TYPE_AT] == _LIST

    def _fit(self, code: bytes, found: list[bytes | Damaged]) -> bytes:
        """The code within the limit, or nothing."""
        if self._thin and len(code) > self._limit // (_LIST_SHARE if self._is_list(code) else 1):
            code = self._thin(code)
        if len(code) <= self._limit:
            return code
        found.append(Damaged("length", "longer than %d bytes" % self._limit))
        return b""

    def _take_part(self, part: bytes, found: list[bytes | Damaged]) -> None:
        remaining, code = _PARTS.find(part[_REMAINING_AT:_ENDS_AT]), part
        for split in self._splits:
            before, held = split
            if held[:_COUNT_AT] != part[:_COUNT_AT]:
                continue
            if remaining == before and held.endswith(part[BODY:]):
                return  # the same part again
            if part.startswith(b" ND", _EVENT_AT) and remaining < before:
                continue  # another report of the same second, not a continuation
            self._splits.remove(split)
            if remaining == before - 1:
                code = held + part[BODY:]
            elif remaining < before:
                found.append(_lost(before - 1 - remaining))
                return
            else:
                found.append(_lost(before - 1))
            break
        code = self._fit(code, found)
        if code and part[_ENDS_AT] == _YES:  # whatever text follows
            found.append(code)
        elif code:
            self._splits.append((remaining, code))
            if len(self._splits) > MAX_SPLITS:
                remaining, _ = self._splits.pop(0)
                found.append(_lost(remaining - 1))


def _is_code(telegram: bytearray) -> bool:
    """JMA's prose form opens with the same basic group, but goes on in Japanese and need not reach a 9999."""
    return len(telegram) <= BODY or telegram[BODY] <= _LAST_ASCII


def _lost(count: int) -> Damaged:
    return Damaged("parts", "%d of a split telegram's parts did not arrive" % max(count, 1))
