"""The links to a TCP server, plain and keyed. They run on CPython too, for the simulator."""

import os

from eewbox import keyed
from eewbox.health import SILENCE_MS
from eewbox.net.dial import Dialler, Down, Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.net.wifi import Wifi

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_READ_BYTES = const(4096)  # in one turn
_MAX_PAUSE_MS = const(8000)
_LASTING_MS = const(20_000)
_QUIET_MS = const(28_000)  # a plain connection that brings nothing for this long is replaced
_OVERLAP_MS = const(2000)  # and still listened to for this long beside the new one

# Follows the last byte of each connection. A basic group ends a cut telegram, which could otherwise be
# completed by the tail of another. Nobody reads this type, so it counts neither as life nor as damage.
_SEAM = b"\n99 99 20 200101000000 C11 9999=\n"


class TcpLink:
    """A Link (see box) that connects out and retries for ever. `key` is the setting; None is plain TCP."""

    def __init__(
        self,
        host: str,
        port: int,
        key: str | None = None,
        stations: tuple[str, ...] = (),
        wifi: "Wifi | None" = None,
        area: str | None = None,
    ) -> None:
        self.name = "%s:%d" % (host, port)
        self.silence_ms = SILENCE_MS
        self.trouble = ""
        self._key, self._stations, self._area = key, stations, area
        self._dialler = Dialler(host, port, wifi, _MAX_PAUSE_MS, _LASTING_MS)
        self._wire: Wire | None = None
        self._delivered = False  # anything, from this connection
        self._end: keyed.BoxEnd | None = None
        self._alive_until_ms = 0  # keyed: by the last timely answer
        self._quiet_ms = 0  # plain: when the connection counts as dead
        self._spare: Wire | None = None  # plain: its replacement
        self._overlap_ms = 0

    @property
    def up(self) -> bool:
        return self._wire is not None

    def read(self, now_ms: int) -> bytes:
        try:
            self._dialler.check_wifi()
            if not self._wire:
                self._connect(now_ms)
            if not self._wire:
                return b""
            if self._end:
                return self._read_keyed(self._wire, self._end, now_ms)
            return self._read_plain(self._wire, now_ms)
        except Down as down:
            self.trouble = down.args[0]
        except MemoryError:
            self.trouble = "silent"  # bytes may be lost, and a new connection brings what is in force
        if self._spare and not self.trouble.startswith("wifi"):
            return self._replace(self._spare, now_ms)
        self.close()
        self._dialler.failed(now_ms)
        return self._replace(None, now_ms)

    def close(self) -> None:
        for wire in (self._wire, self._spare):
            if wire:
                wire.close()
        self._wire = self._spare = None

    def _connect(self, now_ms: int) -> None:
        self._wire, self._quiet_ms = self._dial(now_ms), now_ms + _QUIET_MS
        if self._wire:
            self.trouble = self.trouble if self.trouble == "bad key" else "silent"  # until it is heard
            if self._key:
                nonce = os.urandom(keyed.NONCE_BYTES)
                self._end = keyed.BoxEnd(self._key, nonce, self._stations, now_ms, self._area)

    def _dial(self, now_ms: int) -> Wire | None:
        wire = self._dialler.dial(now_ms)
        if wire and self._stations and not self._key:
            wire.write(keyed.hello(self._stations))
        return wire

    def _replace(self, wire: Wire | None, now_ms: int) -> bytes:
        if self._wire:
            self._wire.close()
        self._wire, self._spare, self._quiet_ms = wire, None, now_ms + _QUIET_MS
        delivered, self._delivered = self._delivered, False
        return _SEAM if delivered else b""

    def _read_keyed(self, wire: Wire, end: keyed.BoxEnd, now_ms: int) -> bytes:
        try:
            data = wire.read(_READ_BYTES)
            stream = end.receive(data, now_ms) if data else b""
        except keyed.Rejected:
            raise Down("bad key")
        except Down:
            raise Down("bad key" if end.refused else "refused")
        if end.overdue(now_ms) and not data:
            raise Down("silent")
        wire.write(end.send(now_ms))
        if end.current_ms is not None and self._dialler.heard(now_ms):
            self._alive_until_ms = end.current_ms + SILENCE_MS
        if data or not self.trouble:
            # A telegram counts as life only as far as the stream is proved not to be held back.
            self.silence_ms = max(self._alive_until_ms - now_ms, 0)
            if stream or not self.trouble:
                self.trouble = "" if self.silence_ms else "silent"
        self._delivered = self._delivered or bool(stream)
        return stream

    def _read_plain(self, wire: Wire, now_ms: int) -> bytes:
        wire.write(b"")
        data = wire.read(_READ_BYTES)
        if not data:
            return self._renew(now_ms) if now_ms >= self._quiet_ms else b""
        if not self._delivered and data.startswith(keyed.MAGIC):
            raise Down("bad key")  # this gateway wants one
        if self._spare:
            self._spare.close()
        self._spare, self._quiet_ms, self._delivered = None, now_ms + _QUIET_MS, True
        self._dialler.cancel()
        self.silence_ms, self.trouble = (SILENCE_MS, "") if self._dialler.heard(now_ms) else (0, "refused")
        return data

    def _renew(self, now_ms: int) -> bytes:
        """A source without heartbeats may be quiet and well, so its connection stays until another is made."""
        try:
            if not self._spare:
                self.trouble = self.trouble or "silent"
                self._spare, self._overlap_ms = self._dial(now_ms), now_ms + _OVERLAP_MS
                return b""
            data = self._spare.read(_READ_BYTES)
        except Down:
            if self._spare:
                self._spare.close()
            self._spare = None
            self._dialler.failed(now_ms)
            return b""
        if not data and now_ms < self._overlap_ms:
            return b""
        seam = self._replace(self._spare, now_ms)
        self._delivered, self.trouble = bool(data), "" if data else "silent"
        self.silence_ms = SILENCE_MS
        self._dialler.worked()
        return seam + data
