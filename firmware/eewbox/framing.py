"""A byte stream in, whole telegrams out. Every search runs in C: nothing here loops over bytes.

A telegram comes out as its code alone: the basic group and its tokens, each followed by one space,
with its parts joined and without the closing 9999.
"""

import re

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

MAX_BYTES = 8192  # one telegram with its parts joined; a type 47 for all 188 areas takes 5.3 kB
MAX_SPLITS = 2  # split telegrams in progress at once: a forecast and a warning may interleave

BODY = 26  # where the body starts, after "aa bb nn YYMMDDhhmmss Cnf "
_COUNT = 21  # where " Cnf" starts
_GROUP = re.compile(rb"\d\d \d\d \d\d \d\d\d\d\d\d\d\d\d\d\d\d C[1-9A-Z][01] ")
_AFTER_END = (61, 32, 3)  # what may follow the closing 9999: "=", white space or ETX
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
        self._splits: list[tuple[int, bytes]] = []  # parts that remained, and the code so far

    def feed(self, data: bytes) -> list[bytes | Damaged]:
        """What these bytes complete, in order. The result does not depend on how the stream is cut."""
        found: list[bytes | Damaged] = []
        step = self._limit // 8
        for at in range(0, len(data), step):
            piece = data if len(data) <= step else data[at : at + step]  # a whole slice would be a copy
            piece = piece.replace(b"\n", b" ").replace(b"\r", b" ").replace(b"\t", b" ")
            while b"  " in piece:
                piece = piece.replace(b"  ", b" ")
            self._buffer.extend(piece[1:] if piece[0] == 32 and self._buffer.endswith(b" ") else piece)
            self._search(found)
        return found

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
            end = buffer.find(b" 9999", self._searched)
            while end >= 0 and (end + 5 == len(buffer) or buffer[end + 5] not in _AFTER_END):
                end = buffer.find(b" 9999", end + 5)
            start = self._next_group(end + 1 if end >= 0 else len(buffer))
            if start >= 0:
                if self._open and _is_code(buffer[:start]):
                    found.append(Damaged("end", "cut off by the next telegram before 9999"))
                self._buffer, self._searched, self._open = buffer[start:], BODY - 1, True
            elif end >= 0:
                if self._open:
                    self._take_part(bytes(memoryview(buffer)[: end + 1]), found)
                elif buffer[end + 5] == 61:  # "9999=" with no beginning
                    found.append(Damaged("basic group", "it is damaged or missing"))
                self._buffer, self._searched, self._open = buffer[end + 5 :], 0, False
            else:
                break
        if self._open and len(buffer) > self._limit // (2 if self._is_list(buffer) else 1):
            buffer = bytearray(self._fit(bytes(buffer), found) or buffer[-BODY:])
            self._open = len(buffer) > BODY
        self._buffer = buffer if self._open else buffer[-BODY:]
        self._searched = max(len(self._buffer) - 5, BODY - 1 if self._open else 0)

    def _next_group(self, end: int) -> int:
        buffer = self._buffer
        at = buffer.find(b" C", self._searched, end)
        while at >= 0:
            if at >= _COUNT and _GROUP.match(bytes(buffer[at - _COUNT : at + 5])):
                return at - _COUNT
            at = buffer.find(b" C", at + 2, end)
        return -1

    def _is_list(self, code: bytes | bytearray) -> bool:
        """Types 61 and 62 are thinned early: a board's fragmented heap may have no room for three parts."""
        return self._thin is not None and code[0] == 54

    def _fit(self, code: bytes, found: list[bytes | Damaged]) -> bytes:
        """The code within the limit, or nothing."""
        if self._thin and len(code) > self._limit // (4 if self._is_list(code) else 1):
            code = self._thin(code)
        if len(code) <= self._limit:
            return code
        found.append(Damaged("length", "longer than %d bytes" % self._limit))
        return b""

    def _take_part(self, part: bytes, found: list[bytes | Damaged]) -> None:
        remaining, code = _PARTS.find(part[23:24]), part
        for split in self._splits:
            before, held = split
            if held[:_COUNT] != part[:_COUNT]:
                continue
            if remaining == before and held.endswith(part[BODY:]):
                return  # the same part again
            if part[BODY + 12 : BODY + 15] == b" ND" and remaining < before:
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
        if code and part[24] == 49:  # f is 1: the code ends here, whatever text follows
            found.append(code)
        elif code:
            self._splits.append((remaining, code))
            if len(self._splits) > MAX_SPLITS:
                found.append(_lost(self._splits.pop(0)[0] - 1))


def _is_code(telegram: bytearray) -> bool:
    """JMA's prose form opens with the same basic group, but goes on in Japanese and need not reach a 9999."""
    return len(telegram) <= BODY or telegram[BODY] < 128


def _lost(count: int) -> Damaged:
    return Damaged("parts", "%d of a split telegram's parts did not arrive" % max(count, 1))
