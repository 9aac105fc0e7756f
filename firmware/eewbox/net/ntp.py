"""The time from an NTP server (RFC 4330), without waiting for it."""

import os
import struct

from eewbox import jst
from eewbox.net.dns import Resolver
from eewbox.net.udp import Question

PORT = 123
WAIT_MS = 3000  # also the most by which a slow answer can be wrong
RETRY_MS = 15_000  # the least that the RFC allows
RETRY_ONCE_SET_MS = 300_000
RENEW_MS = 3_600_000

_REQUEST = b"\x23" + bytes(39)  # version 4, client; a nonce follows in place of the time of sending
_ZERO = jst.UNIX_OFFSET + 2_208_988_800  # NTP counts from 1900
_LAST = 80 * 365 * jst.DAY  # telegrams cannot say a year after 2099


class Ntp:
    def __init__(self, server: str) -> None:
        host, _, port = server.partition(":")
        self._resolver, self._port = Resolver(host), int(port or PORT)
        self._question: Question | None = None
        self._nonce = b""
        self._asked_ms = self._next_ms = 0
        self._retry_ms = RETRY_MS

    def step(self, dns: str, now_ms: int) -> int | None:
        """Call each turn while Wi-Fi is up. Now and then it returns the time, in milliseconds (see jst)."""
        if not self._question:
            if now_ms >= self._next_ms:
                self._ask(dns, now_ms)
            return None
        taken_ms = now_ms - self._asked_ms
        time_ms = read_reply(self._nonce, self._question.reply()) if taken_ms <= WAIT_MS else None
        if time_ms is None and taken_ms < WAIT_MS:
            return None
        self._question.close()
        self._question = None
        if time_ms is None:
            return None
        self._next_ms, self._retry_ms = now_ms + RENEW_MS, RETRY_ONCE_SET_MS
        return time_ms + taken_ms // 2

    def _ask(self, dns: str, now_ms: int) -> None:
        try:
            ip = self._resolver.resolve(dns, now_ms)
            if not ip:
                return
            self._nonce, self._asked_ms = os.urandom(8), now_ms
            self._question = Question(ip, self._port, _REQUEST + self._nonce)
        except OSError:
            pass
        self._next_ms = now_ms + self._retry_ms


def read_reply(nonce: bytes, reply: bytes) -> int | None:
    """The server's time, if this answers our request and the server says that it is synchronised."""
    if len(reply) < 48 or reply[24:32] != nonce:
        return None
    unsynchronised, mode, stratum = reply[0] >> 6 == 3, reply[0] & 7, reply[1]
    seconds, fraction = struct.unpack(">IH", reply[40:46])
    time = (seconds - _ZERO) % (1 << 32)  # NTP's count wraps in 2036
    if unsynchronised or mode != 4 or not 0 < stratum < 16 or not seconds or time > _LAST:
        return None
    return int(time * 1000 + (fraction * 1000 >> 16))
