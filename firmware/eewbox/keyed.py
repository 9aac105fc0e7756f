"""The keyed link's frames and the box's end of it, with no I/O: bytes, nonces and the time go in.

The gateway's end is in `auth`, which a box never loads. See docs/link.md.
"""

import binascii
import hashlib
import struct

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

NONCE_BYTES = 16
MAX_PAYLOAD = 2048

CHALLENGE_MS = 5000  # from one challenge to the next
TIMELY_MS = 3000  # an answer that takes longer proves nothing
OVERDUE_MS = 10_000  # with no answer for this long, the connection is dead

MAGIC = b"EEWBOX "
_OPENING = MAGIC + b"1 "  # the version
_OPENING_BYTES = len(_OPENING) + 2 * NONCE_BYTES + 1

# A frame is its kind, its payload's length, the payload and a tag. The tag also covers a count, which is not sent.
_COUNT_BYTES = const(8)
_KIND_AT = const(0)
_LENGTH_AT = const(1)
_HEADER_BYTES = const(3)
_TAG_BYTES = const(32)
HELLO = const(0x48)  # "H"
CHALLENGE = const(0x43)  # "C"
DATA = const(0x44)  # "D"
ANSWER = const(0x41)  # "A"

_BLOCK_BYTES = const(64)  # of SHA-256


class Rejected(Exception):
    """The other end is not to be believed: close the connection. The message quotes nothing that it sent."""


class Hmac:
    """HMAC-SHA256 (RFC 2104), which MicroPython lacks. The pads are worked out once for a key."""

    def __init__(self, key: bytes) -> None:
        if len(key) > _BLOCK_BYTES:
            key = hashlib.sha256(key).digest()
        block = int.from_bytes(key + bytes(_BLOCK_BYTES - len(key)), "big")
        self._inner, self._outer = [
            (block ^ int.from_bytes(pad * _BLOCK_BYTES, "big")).to_bytes(_BLOCK_BYTES, "big")
            for pad in (b"\x36", b"\x5c")  # the RFC's ipad and opad
        ]

    def digest(self, *message: bytes | memoryview) -> bytes:
        inner = hashlib.sha256(self._inner)
        for part in message:
            inner.update(part)
        return hashlib.sha256(self._outer + inner.digest()).digest()


def hello(stations: tuple[str, ...], area: str | None = None) -> bytes:
    """The lines in which a box names what it reads, so that a gateway can leave the rest out."""
    text = " ".join(("STATIONS",) + stations) + "\n"
    return (text + "AREA %s\n" % area if area else text).encode()


class End:
    """What the two ends share: the opening lines, and frames under a key and a count for each direction."""

    def __init__(self, key: str, nonce: bytes, is_box: bool) -> None:
        if len(nonce) != NONCE_BYTES:
            raise ValueError("a nonce has %d bytes" % NONCE_BYTES)
        self._key = Hmac(binascii.unhexlify(key))
        self._is_box = is_box
        self._buffer = b""
        self.greeting = _OPENING + binascii.hexlify(nonce) + b"\n"
        self.opened = False
        self.sent = self.received = 0  # frames

    def _open(self) -> bool:
        """Take the other end's opening line, if it is all here, and derive this connection's keys."""
        theirs = self._buffer[:_OPENING_BYTES]
        if not _OPENING.startswith(theirs[: len(_OPENING)]):
            other_version = theirs.startswith(MAGIC)
            raise Rejected("it speaks another version" if other_version else "it does not use a key")
        if len(theirs) < _OPENING_BYTES:
            return False
        both = theirs + self.greeting if self._is_box else self.greeting + theirs
        box, gateway = [Hmac(self._key.digest(sender + both)) for sender in (b"box\n", b"gateway\n")]
        self._ours, self._theirs = (box, gateway) if self._is_box else (gateway, box)
        self._buffer, self.opened = self._buffer[_OPENING_BYTES:], True
        return True

    def frame(self, kind: int, payload: bytes) -> bytes:
        signed = struct.pack(">QBH", self.sent, kind, len(payload)) + payload
        self.sent += 1
        return signed[_COUNT_BYTES:] + self._ours.digest(signed)

    def frames(self, data: bytes) -> list[tuple[int, memoryview]]:
        """The kind and payload of each frame that these bytes complete. Views, since a Pico copies slowly."""
        self._buffer = self._buffer + data if self._buffer else data
        if not self.opened and not self._open():
            return []
        buffer, frames = memoryview(self._buffer), []
        while len(buffer) >= _HEADER_BYTES:
            end = _HEADER_BYTES + (buffer[_LENGTH_AT] << 8 | buffer[_LENGTH_AT + 1])
            if end > _HEADER_BYTES + MAX_PAYLOAD:
                raise Rejected("a frame is longer than %d bytes" % MAX_PAYLOAD)
            if len(buffer) < end + _TAG_BYTES:
                break
            tag = self._theirs.digest(struct.pack(">Q", self.received), buffer[:end])
            # The first wrong tag ends the connection and its keys, so the time that != takes gives nothing away.
            if tag != bytes(buffer[end : end + _TAG_BYTES]):
                raise Rejected("its key differs, or the stream was changed on the way")
            self.received += 1
            frames.append((buffer[_KIND_AT], buffer[_HEADER_BYTES:end]))
            buffer = buffer[end + _TAG_BYTES :]
        if frames:
            self._buffer = bytes(buffer)
        return frames


class BoxEnd(End):
    """One connection at the box. Each turn, pass what arrived to `receive`, and write what `send` returns."""

    def __init__(
        self, key: str, nonce: bytes, stations: tuple[str, ...], now_ms: int, area: str | None = None
    ) -> None:
        super().__init__(key, nonce, True)
        self.current_ms: int | None = None  # all that the gateway had sent by this time has arrived
        self._stations, self._area = stations, area
        self._asked_ms = now_ms
        self._waiting = True

    @property
    def refused(self) -> bool:
        """If the connection ends now, whether that is how a gateway with another key would end it."""
        return self.sent > 0 and not self.received

    def receive(self, data: bytes, now_ms: int) -> bytes:
        """The part of the gateway's stream that these bytes complete and prove. Raises Rejected."""
        stream = b""
        for kind, payload in self.frames(data):
            if kind == ANSWER and self._waiting:
                self._waiting = False
                if now_ms - self._asked_ms <= TIMELY_MS:
                    self.current_ms = self._asked_ms
            if kind in (DATA, ANSWER):
                stream += payload
        return stream

    def send(self, now_ms: int) -> bytes:
        """The hello or a challenge, when one is due."""
        if self.opened and not self.sent:
            self._asked_ms = now_ms
            return self.greeting + self.frame(HELLO, hello(self._stations, self._area))
        if self._waiting or now_ms < self._asked_ms + CHALLENGE_MS:
            return b""
        self._asked_ms, self._waiting = now_ms, True
        return self.frame(CHALLENGE, b"")

    def overdue(self, now_ms: int) -> bool:
        return self._waiting and now_ms >= self._asked_ms + OVERDUE_MS
