"""Host names into IPv4 addresses without `getaddrinfo`, which would freeze the box while DNS is dead."""

import os

from eewbox.net.udp import Question

PORT = 53
MULTICAST = ("224.0.0.251", 5353)  # for names in .local, such as a Raspberry Pi's (RFC 6762, section 5.1)
WAIT_MS = 1500
TRIES = 3

_HEADER_BYTES = 12
_ADDRESS = b"\x00\x01\x00\x01"  # type A, class IN


class Resolver:
    """Finds one host's address, and falls back on the last one when there is no answer."""

    def __init__(self, host: str) -> None:
        self._host = host = host.lower().rstrip(".")
        parts = ("127.0.0.1" if host == "localhost" else host).split(".")
        self._fixed = len(parts) == 4 and all(part.isdigit() and int(part) < 256 for part in parts)
        self.known = ".".join([str(int(part)) for part in parts]) if self._fixed else None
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
            if self._tries < TRIES:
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
        self._tries, self._until_ms = tries + 1, now_ms + WAIT_MS
        local = self._host.endswith(".local")
        ip, port = MULTICAST if local else (server, PORT)
        self._query = query(self._host, os.urandom(2), not local)
        try:
            self._question = Question(ip, port, self._query, local)
        except OSError:
            pass  # a try like any other


def query(host: str, identifier: bytes, recursive: bool) -> bytes:
    name = b"".join([bytes((len(label),)) + label for label in host.encode().split(b".")])
    return identifier + bytes((recursive, 0, 0, 1, 0, 0, 0, 0, 0, 0)) + name + b"\x00" + _ADDRESS


def read_reply(asked: bytes, reply: bytes) -> str | None:
    """The first address in a reply to this very query, past any aliases; None for any other packet."""
    at = len(asked)
    if reply[:2] != asked[:2] or reply[_HEADER_BYTES:at].lower() != asked[_HEADER_BYTES:].lower():
        return None
    if not reply[2] & 0x80 or reply[3] & 0x0F:  # not a response, or an error
        return None
    try:
        for _ in range(reply[7]):
            while 0 < reply[at] < 0xC0:
                at += reply[at] + 1
            at += 2 if reply[at] else 1  # a name ends in a pointer, which need not be followed, or a zero
            is_address, length = reply[at : at + 2] == _ADDRESS[:2], reply[at + 8] << 8 | reply[at + 9]
            at += 10 + length
            if is_address and length == 4 and at <= len(reply):
                return "%d.%d.%d.%d" % tuple(reply[at - 4 : at])
    except IndexError:
        pass
    return None
