"""Outgoing TCP connections that never wait, and when to try again. It runs on CPython too."""

import errno
import select
import socket

from eewbox.net import numeric_address

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from eewbox.net.dns import Resolver
    from eewbox.net.wifi import Wifi

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

# For the links to a server of telegrams.
READ_BYTES = const(4096)  # in one turn
MAX_PAUSE_MS = const(8000)
LASTING_MS = const(20_000)
# Follows the last byte of each connection. A basic group ends a cut telegram, which could otherwise be
# completed by the tail of another. Nobody reads this type, so it counts neither as life nor as damage.
SEAM = b"\n99 99 20 200101000000 C11 9999=\n"

_CONNECT_MS = const(8000)
_FIRST_PAUSE_MS = const(500)
_MAX_APART_MS = const(30_000)  # from the start of one attempt to the start of the next
_MAX_HANG_UPS = const(3)  # in a row; after these a server's greeting is no sign of life
_MAX_UNSENT = const(4096)
_SEGMENT_BYTES = const(1460)  # recv allocates all that it is asked for, and a tight heap has few larger gaps
_MAX_DOUBLINGS = const(8)
_TRIES_OF_KNOWN = const(2)  # of the last address, before DNS is asked again
_EVENT_FLAGS = const(1)  # in what a poll gives


class Down(Exception):
    """A connection cannot go on. Its argument is the trouble, as the screen shows it."""


class Wire:
    """One connection. Its methods raise Down."""

    def __init__(self, family: int, address: "Any") -> None:
        self._unsent = b""
        self._socket = socket.socket(family, socket.SOCK_STREAM)
        self._socket.setblocking(False)
        try:
            self._socket.connect(address)
        except OSError:
            pass  # each platform has its own number for "in progress", and a failure shows in `connected`
        self._poll = select.poll() if hasattr(select, "poll") else None
        if self._poll:  # MicroPython's ipoll makes no garbage, and this is asked a thousand times a second
            self._events = getattr(self._poll, "ipoll", self._poll.poll)

    def _ready(self, writing: bool) -> bool:
        if not self._poll:  # Windows
            ours = [self._socket]
            readable, writable, broken = vars(select)["select"](
                [] if writing else ours, ours if writing else [], ours, 0
            )
            failed, ready = bool(broken), bool(readable or writable or broken)
        else:
            self._poll.register(self._socket, select.POLLOUT if writing else select.POLLIN)
            failed = ready = False
            for event in self._events(0):
                failed, ready = not event[_EVENT_FLAGS] & select.POLLOUT, True
        if writing and failed:
            raise Down("refused")
        return ready

    def connected(self) -> bool:
        return self._ready(True)

    def read(self, limit: int) -> bytes:
        """What has arrived. The end of the connection is raised only when nothing is left to return."""
        data = b""
        while len(data) < limit and self._ready(False):
            try:
                piece = self._socket.recv(min(limit - len(data), _SEGMENT_BYTES))
            except OSError as error:
                if error.errno == errno.EAGAIN:
                    break
                piece = b""
            if not piece:
                if data:
                    break
                raise Down("refused")
            data += piece
            if len(piece) < _SEGMENT_BYTES:
                break  # seldom is there more, and asking would delay the buzzer
        return data

    def read_into(self, buffer: bytearray) -> int | None:
        """For TLS, on MicroPython: how much has arrived, None for nothing, or 0 once the connection has ended."""
        try:
            return self._socket.readinto(buffer)
        except OSError:
            return 0

    def write(self, data: bytes) -> None:
        """Send what can be sent now. The rest goes with the next call, which may bring nothing."""
        self._unsent += data
        if len(self._unsent) > _MAX_UNSENT:
            raise Down("silent")
        if self._unsent:
            try:
                self._unsent = self._unsent[self._socket.send(self._unsent) :]
            except OSError as error:
                if error.errno != errno.EAGAIN:
                    self._unsent = b""  # it has ended, which `read` says after the last of its data

    def close(self) -> None:
        self._socket.close()


class Dialler:
    """Connects to one server, for ever. With no `wifi`, on a computer, the system finds the address."""

    def __init__(self, host: str, port: int, wifi: "Wifi | None", max_pause_ms: int, lasting_ms: int) -> None:
        numeric = numeric_address(host) if wifi else None
        self._host, self._port, self._wifi, self._max_pause_ms = numeric or host, port, wifi, max_pause_ms
        self._lasting_ms = lasting_ms  # a connection that ends sooner has failed, whatever it brought
        self._named = not numeric
        self._known: str | None = None  # the last address of that name
        self._resolver: Resolver | None = None  # only while it is looked up
        self._wire: Wire | None = None
        self._began_ms: int | None = None
        self._next_ms = self._until_ms = self._lasted_ms = self._failures = self._hang_ups = 0
        self._heard = False

    def check_wifi(self) -> None:
        if self._wifi and not self._wifi.up:
            raise Down(self._wifi.trouble or "wifi")

    def dial(self, now_ms: int) -> Wire | None:
        """Call each turn until it gives a connection. When it raises Down, or that ends, call `failed`."""
        if now_ms < self._next_ms:
            return None
        if not self._wire:
            if self._began_ms is None:
                self._began_ms = now_ms
            self._wire, self._until_ms = self._start(now_ms), now_ms + _CONNECT_MS
        if self._wire and self._wire.connected():
            wire, self._wire, self._lasted_ms = self._wire, None, now_ms + self._lasting_ms
            return wire
        if self._wire and now_ms >= self._until_ms:
            raise Down("refused")
        return None

    def _start(self, now_ms: int) -> Wire | None:
        try:
            # An address that has just worked is tried at once, so that dead DNS does not delay a reconnection.
            host = self._host
            if self._wifi and self._named:
                known = self._known if self._failures < _TRIES_OF_KNOWN else None
                host = known or self._resolve(self._wifi.dns, now_ms) or ""
                if not host:
                    return None
            found = socket.getaddrinfo(host, self._port, 0, socket.SOCK_STREAM)
        except (OSError, ValueError):
            raise Down("dns")
        family, _, _, _, address = found[self._failures % len(found)]
        try:
            return Wire(family, address)
        except OSError as error:
            raise Down("wifi memory" if error.errno in (errno.ENOMEM, errno.ENOBUFS) else "refused")

    def _resolve(self, server: str, now_ms: int) -> str | None:
        from eewbox.borrowing import borrow

        resolver = self._resolver = self._resolver or borrow("eewbox.net.dns").Resolver(
            self._host, self._known
        )
        found: str | None = resolver.resolve(server, now_ms)
        if found:
            self._known, self._resolver = found, None
        return found

    def heard(self, now_ms: int) -> bool:
        """The server has spoken on this connection. Return whether that counts as a sign of life."""
        self._heard = True
        if now_ms >= self._lasted_ms:
            self.worked()
        return self._hang_ups < _MAX_HANG_UPS

    def worked(self) -> None:
        self._failures, self._hang_ups, self._began_ms = 0, 0, None

    def cancel(self) -> None:
        if self._wire:
            self._wire.close()
        self._wire = self._began_ms = None
        if self._resolver:
            self._resolver.cancel()

    def failed(self, now_ms: int) -> None:
        if self._heard and now_ms >= self._lasted_ms:
            self.worked()
        elif self._heard:
            self._hang_ups += 1
        self._heard = False
        began_ms = now_ms if self._began_ms is None else self._began_ms
        self.cancel()
        if self._wifi and not self._wifi.up:
            self.worked()  # no fault of the server's: try as soon as Wi-Fi is back
            self._next_ms = 0
            return
        pause_ms = min(_FIRST_PAUSE_MS << min(self._failures, _MAX_DOUBLINGS), self._max_pause_ms)
        self._next_ms = min(now_ms + pause_ms, began_ms + _MAX_APART_MS)
        self._failures += 1
