"""A WebSocket client (RFC 6455) with no I/O. Messages come out in pieces, so that none must fit in the heap."""

from eewbox.borrowing import borrow

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_MAX_FRAME_BYTES = const(1 << 20)

_CONTINUATION = const(0)
TEXT = const(1)
_BINARY = const(2)
_CLOSE = const(8)
PING = const(9)
_PONG = const(10)

# A frame opens with two bytes: the final bit and the kind, then the mask bit and the length.
_HEADER_BYTES = const(2)
_FINAL = const(0x80)
_MASKED = const(0x80)
_MASK_BYTES = const(4)
_SHORT = const(125)  # the longest payload whose length fits there, and the longest of a control frame
_LENGTH_BYTES = {126: 2, 127: 8}  # these say that the length follows, in so many bytes
_REASON_AT = const(2)  # in the payload of a close, after its code

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from eewbox.net.websocket_upgrade import Upgrade

    Bytes = bytes | memoryview
    Pieces = list[tuple[Bytes, bool]]


class Client:
    """`random(count)` gives fresh bytes. Write what `take_unsent` returns, and stop once `ended` is set."""

    def __init__(self, host: str, path: str, random: "Callable[[int], bytes]") -> None:
        self.opened = False
        self.ended = ""  # why
        self.pongs = 0
        self._random = random
        upgrade = borrow("eewbox.net.websocket_upgrade").Upgrade(host, path, random)
        self._upgrade: Upgrade | None = upgrade  # until it has been answered
        self._unsent: bytes = upgrade.request
        self._buffer = b""
        self._left = 0  # of the payload of the frame in progress
        self._in_message = self._final = False

    def take_unsent(self) -> bytes:
        unsent, self._unsent = self._unsent, b""
        return unsent

    def send(self, kind: int, payload: bytes) -> None:
        """Queue one frame of at most 125 bytes."""
        mask = self._random(_MASK_BYTES)
        masked = bytes([byte ^ mask[at % _MASK_BYTES] for at, byte in enumerate(payload)])
        self._unsent += bytes((_FINAL | kind, _MASKED | len(payload))) + mask + masked

    def feed(self, data: "Bytes") -> "Pieces":
        """The pieces of messages in these bytes, each with whether it is the last of its message."""
        if 0 < len(data) <= self._left:  # the middle of a long message is passed on with no copy
            self._left -= len(data)
            return [(data, self._final and not self._left)]
        pieces: Pieces = []
        if self.ended:
            return pieces
        self._buffer += data
        try:
            if not self._upgrade or self._read_reply(self._upgrade):
                while self._left or self._read_header(pieces):
                    if self._left:
                        if not self._buffer:
                            break
                        piece, self._buffer = self._buffer[: self._left], self._buffer[self._left :]
                        self._left -= len(piece)
                        pieces.append((piece, self._final and not self._left))
        except ValueError as error:  # what came before it still counts
            self.ended, self._buffer = error.args[0], b""
        return pieces

    def _read_reply(self, upgrade: "Upgrade") -> bool:
        length = upgrade.read_reply(self._buffer)
        if length:
            self._buffer, self._upgrade, self.opened = self._buffer[length:], None, True
        return self.opened

    def _read_header(self, pieces: "Pieces") -> bool:
        """Take a data frame's header or a whole control frame, if it is all here."""
        buffer = self._buffer
        if len(buffer) < _HEADER_BYTES:
            return False
        first, length = buffer[:_HEADER_BYTES]
        final, kind = bool(first & _FINAL), first & ~_FINAL  # reserved bits spoil the kind
        if length & _MASKED:
            raise ValueError("a frame is masked")
        start = _HEADER_BYTES + _LENGTH_BYTES.get(length, 0)
        if len(buffer) < start:
            return False
        if start > _HEADER_BYTES:
            length = int.from_bytes(buffer[_HEADER_BYTES:start], "big")
        if kind in (_CLOSE, PING, _PONG) and final and length <= _SHORT:
            if len(buffer) < start + length:
                return False
            self._buffer = buffer[start + length :]
            self._control(kind, buffer[start : start + length])
            return True
        if kind not in ((_CONTINUATION,) if self._in_message else (TEXT, _BINARY)):
            raise ValueError("a frame is out of place")
        if length > _MAX_FRAME_BYTES:
            raise ValueError("a frame is too long")
        self._buffer, self._left, self._final, self._in_message = buffer[start:], length, final, not final
        if final and not length:
            pieces.append((b"", True))
        return True

    def _control(self, kind: int, payload: bytes) -> None:
        if kind == PING:
            self.send(_PONG, payload)
        elif kind == _PONG:
            self.pongs += 1
        else:
            self.send(_CLOSE, payload[:_REASON_AT] if len(payload) >= _REASON_AT else b"")
            raise ValueError("the server has closed")
