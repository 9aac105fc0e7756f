"""The link to a gateway that has the box's key. It runs on CPython too, for the simulator."""

import os

from eewbox.health import SILENCE_MS
from eewbox.keyed import NONCE_BYTES, BoxEnd, Rejected
from eewbox.net.dial import LASTING_MS, MAX_PAUSE_MS, READ_BYTES, SEAM, Dialler, Down, Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.net.wifi import Wifi


class KeyedLink:
    """A Link (see box) that connects out and retries for ever. With an `area`, it is sent only that row."""

    def __init__(
        self,
        host: str,
        port: int,
        key: str,
        stations: tuple[str, ...] = (),
        wifi: "Wifi | None" = None,
        area: str | None = None,
    ) -> None:
        self.name = "%s:%d" % (host, port)
        self.silence_ms = SILENCE_MS
        self.trouble = ""
        self._key, self._stations, self._area = key, stations, area
        self._dialler = Dialler(host, port, wifi, MAX_PAUSE_MS, LASTING_MS)
        self._wire: Wire | None = None
        self._end: BoxEnd | None = None
        self._delivered = False  # anything, from this connection
        self._alive_until_ms = 0  # by the last timely answer

    @property
    def up(self) -> bool:
        return self._wire is not None

    def read(self, now_ms: int) -> bytes:
        try:
            self._dialler.check_wifi()
            if not self._wire:
                self._connect(now_ms)
            return self._read(self._wire, self._end, now_ms) if self._wire and self._end else b""
        except Down as down:
            self.trouble = down.args[0]
        except MemoryError:
            self.trouble = "silent"  # bytes may be lost, and a new connection brings what is in force
        self.close()
        self._dialler.failed(now_ms)
        delivered, self._delivered = self._delivered, False
        return SEAM if delivered else b""

    def close(self) -> None:
        if self._wire:
            self._wire.close()
        self._wire = self._end = None

    def _connect(self, now_ms: int) -> None:
        self._wire = self._dialler.dial(now_ms)
        if self._wire:
            self.trouble = self.trouble if self.trouble == "bad key" else "silent"  # until it is heard
            self._end = BoxEnd(self._key, os.urandom(NONCE_BYTES), self._stations, now_ms, self._area)

    def _read(self, wire: Wire, end: BoxEnd, now_ms: int) -> bytes:
        try:
            data = wire.read(READ_BYTES)
            stream = end.receive(data, now_ms) if data else b""
        except Rejected:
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
