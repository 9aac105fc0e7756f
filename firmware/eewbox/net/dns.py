"""Host names into IPv4 addresses without `getaddrinfo`, which would freeze the box while DNS is dead."""

import os

from eewbox.net import numeric_address
from eewbox.net.udp import Question

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

PORT = 53
MULTICAST = ("224.0.0.251", 5353)  # for names in .local, such as a Raspberry Pi's (RFC 6762, section 5.1)
_WAIT_MS = const(1500)
_TRIES = const(3)

# A packet's header (RFC 1035, section 4.1.1).
_ID_BYTES = const(2)
_FLAGS_AT = const(2)
_RESPONSE = const(0x80)
_CODE_AT = const(3)
_ERROR = const(0x0F)
_ANSWERS_AT = const(7)  # the low byte of their count
_HEADER_BYTES = const(12)

# An answer is a name, these fields and its data.
_POINTER = const(0xC0)  # a label's length from here up is the first of a pointer's bytes
_POINTER_BYTES = const(2)
_TYPE_BYTES = const(2)
_LENGTH_AT = const(8)
_FIELDS_BYTES = const(10)
_IPV4_BYTES = const(4)

_ONE_QUESTION = b"\x00\x01\x00\x00\x00\x00\x00\x00"  # the header's four counts
_ADDRESS = b"\x00\x01\x00\x01"  # type A, class IN


class Resolver:
    """Finds one host's address, and falls back on the last one when there is no answer."""

    def __init__(self, host: str, known: str | None = None) -> None:
        self._host = host.lower().rstrip(".")
        numeric = numeric_address(host)
        self.known, self._fixed = numeric or known, numeric is not None
        self._question: Question | None = None
        self._query = b""
        self._tries = self._until_ms = 0

    def resolve(self, server: str, now_ms: int) -> str | None:
        """Call each turn until it gives the address. Raises OSError when there is none."""
        if self._fixed:
            return self.known
        found = read_reply(self._query, self._question.reply()) if self._question else None
        if not found:
            if self._question and now_ms < self._until_ms:
                return None
            if self._tries < _TRIES:
                self._ask(server, now_ms)
                return None
        self.cancel()
        self.known = found or self.known
        if not self.known:
            raise OSError("no address")
        return self.known

    def cancel(self) -> None:
        if self._question:
            self._question.close()
        self._question, self._tries = None, 0

    def _ask(self, server: str, now_ms: int) -> None:
        tries = self._tries
        self.cancel()
        self._tries, self._until_ms = tries + 1, now_ms + _WAIT_MS
        local = self._host.endswith(".local")
        ip, port = MULTICAST if local else (server, PORT)
        self._query = query(self._host, os.urandom(_ID_BYTES), not local)
        try:
            self._question = Question(ip, port, self._query, local)
        except OSError:
            pass  # a try like any other


def query(host: str, identifier: bytes, recursive: bool) -> bytes:
    name = b"".join([bytes((len(label),)) + label for label in host.encode().split(b".")])
    return identifier + bytes((recursive, 0)) + _ONE_QUESTION + name + b"\x00" + _ADDRESS


def read_reply(asked: bytes, reply: bytes) -> str | None:
    """The first address in a reply to this very query, past any aliases; None for any other packet."""
    at = len(asked)
    if (
        reply[:_ID_BYTES] != asked[:_ID_BYTES]
        or reply[_HEADER_BYTES:at].lower() != asked[_HEADER_BYTES:].lower()
    ):
        return None
    if not reply[_FLAGS_AT] & _RESPONSE or reply[_CODE_AT] & _ERROR:
        return None
    try:
        for _ in range(reply[_ANSWERS_AT]):
            while 0 < reply[at] < _POINTER:
                at += reply[at] + 1
            at += _POINTER_BYTES if reply[at] else 1  # a name ends in a pointer or a zero
            is_address = reply[at : at + _TYPE_BYTES] == _ADDRESS[:_TYPE_BYTES]
            length = reply[at + _LENGTH_AT] << 8 | reply[at + _LENGTH_AT + 1]
            at += _FIELDS_BYTES + length
            if is_address and length == _IPV4_BYTES and at <= len(reply):
                return "%d.%d.%d.%d" % tuple(reply[at - _IPV4_BYTES : at])
    except IndexError:
        pass
    return None
