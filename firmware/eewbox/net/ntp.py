"""The time from an NTP server (RFC 4330), without waiting for it."""

import os
import struct

from eewbox import jst
from eewbox.net.dns import Resolver
from eewbox.net.udp import Question

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_PORT = const(123)
_WAIT_MS = const(3000)  # also the most by which a slow answer can be wrong
_RETRY_MS = const(15_000)  # the least that the RFC allows
_RETRY_ONCE_SET_MS = const(300_000)

# A packet. Its first byte holds the leap indicator, the version and the mode.
_LEAP_SHIFT = const(6)
_UNSYNCHRONISED = const(3)
_MODE = const(0x07)
_SERVER = const(4)
_STRATUM_AT = const(1)
_LAST_STRATUM = const(15)
_ECHO_AT = const(24)  # where a reply repeats the request's time of sending
_SENT_AT = const(40)
_TIME_BYTES = const(8)

_REQUEST = b"\x23" + bytes(_SENT_AT - 1)  # version 4, client; a nonce follows in place of the time of sending
_ZERO = jst.UNIX_OFFSET + 2_208_988_800  # NTP counts from 1900
_LAST = 80 * 365 * jst.DAY  # telegrams cannot say a year after 2099


class Ntp:
    """Asks until it has the time once. `renewing` says that the box has had it before."""

    def __init__(self, server: str, renewing: bool) -> None:
        host, _, port = server.partition(":")
        self._resolver, self._port = Resolver(host), int(port or _PORT)
        self._question: Question | None = None
        self._nonce = b""
        self._asked_ms = self._next_ms = 0
        self._retry_ms = _RETRY_ONCE_SET_MS if renewing else _RETRY_MS

    def step(self, dns: str, now_ms: int) -> int | None:
        """Call each turn while Wi-Fi is up. In the end it returns the time, in milliseconds (see jst)."""
        if not self._question:
            if now_ms >= self._next_ms:
                self._ask(dns, now_ms)
            return None
        taken_ms = now_ms - self._asked_ms
        time_ms = read_reply(self._nonce, self._question.reply()) if taken_ms <= _WAIT_MS else None
        if time_ms is None and taken_ms < _WAIT_MS:
            return None
        self._question.close()
        self._question = None
        return None if time_ms is None else time_ms + taken_ms // 2

    def _ask(self, dns: str, now_ms: int) -> None:
        try:
            ip = self._resolver.resolve(dns, now_ms)
            if not ip:
                return
            self._nonce, self._asked_ms = os.urandom(_TIME_BYTES), now_ms
            self._question = Question(ip, self._port, _REQUEST + self._nonce)
        except OSError:
            pass
        self._next_ms = now_ms + self._retry_ms


def read_reply(nonce: bytes, reply: bytes) -> int | None:
    """The server's time, if this answers our request and the server says that it is synchronised."""
    if len(reply) < _SENT_AT + _TIME_BYTES or reply[_ECHO_AT : _ECHO_AT + _TIME_BYTES] != nonce:
        return None
    leap, mode, stratum = reply[0] >> _LEAP_SHIFT, reply[0] & _MODE, reply[_STRATUM_AT]
    seconds, fraction = struct.unpack_from(">IH", reply, _SENT_AT)  # the fraction in 65,536ths
    time = (seconds - _ZERO) % (1 << 32)  # NTP's count wraps in 2036
    synchronised = leap != _UNSYNCHRONISED and 0 < stratum <= _LAST_STRATUM
    if not synchronised or mode != _SERVER or not seconds or time > _LAST:
        return None
    return int(time * 1000 + (fraction * 1000 >> 16))
