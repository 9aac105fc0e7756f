"""The link to a TCP server that has no key. It runs on CPython too, for the simulator."""

from eewbox.health import SILENCE_MS
from eewbox.net.dial import LASTING_MS, MAX_PAUSE_MS, READ_BYTES, SEAM, Dialler, Down, Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.net.wifi import Wifi

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_QUIET_MS = const(28_000)  # a plain connection that brings nothing for this long is replaced
_OVERLAP_MS = const(2000)  # and still listened to for this long beside the new one
_KEYED = b"EEWBOX "  # with which a gateway that wants a key begins


class PlainLink:
    """A Link (see box) that connects out and retries for ever."""

    def __init__(
        self, host: str, port: int, stations: tuple[str, ...] = (), wifi: "Wifi | None" = None
    ) -> None:
        self.name = "%s:%d" % (host, port)
        self.silence_ms = SILENCE_MS
        self.trouble = ""
        self._hello = b""
        if stations:
            from eewbox.keyed import hello

            self._hello = hello(stations)
        self._dialler = Dialler(host, port, wifi, MAX_PAUSE_MS, LASTING_MS)
        self._wire: Wire | None = None
        self._delivered = False  # anything, from this connection
        self._quiet_ms = 0  # when the connection counts as dead
        self._spare: Wire | None = None  # its replacement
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
            return self._read(self._wire, now_ms)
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

    def _dial(self, now_ms: int) -> Wire | None:
        wire = self._dialler.dial(now_ms)
        if wire:
            wire.write(self._hello)
        return wire

    def _replace(self, wire: Wire | None, now_ms: int) -> bytes:
        if self._wire:
            self._wire.close()
        self._wire, self._spare, self._quiet_ms = wire, None, now_ms + _QUIET_MS
        delivered, self._delivered = self._delivered, False
        return SEAM if delivered else b""

    def _read(self, wire: Wire, now_ms: int) -> bytes:
        wire.write(b"")
        data = wire.read(READ_BYTES)
        if not data:
            return self._renew(now_ms) if now_ms >= self._quiet_ms else b""
        if not self._delivered and data.startswith(_KEYED):
            raise Down("bad key")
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
            data = self._spare.read(READ_BYTES)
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
