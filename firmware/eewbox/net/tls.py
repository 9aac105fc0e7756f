"""TLS over a Wire, with the certificate and the host name verified. MicroPython only."""

import io

from eewbox.net.dial import Down, Wire
from eewbox.net.tls_reserve import Reserve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tls import SSLContext

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_IDLE_BYTES = const(256)  # read at once; a heartbeat fits
_LONG_BYTES = const(2048)  # while a longer message is coming in
_BAD_CERTIFICATE = range(-0x3080, -0x207F)  # mbedtls's errors from X.509


class _Pipe(io.IOBase):
    """What mbedtls reads and writes in place of the socket."""

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._written = b""
        self.reads: int | None = 0  # how many more it is allowed; None for any number

    def readinto(self, buffer: bytearray) -> int | None:
        if self.reads is not None:
            if not self.reads:
                return None
            self.reads -= 1
        # It never raises: an error would make MicroPython throw away what it has already decrypted.
        return self._wire.read_into(buffer)

    def write(self, data: bytes) -> int:
        self._written += bytes(data)
        return len(data)

    def send(self) -> None:
        """All the records of a step at once: one by one, each would wait for the last to be acknowledged."""
        written, self._written = self._written, b""
        self._wire.write(written)

    def ioctl(self, request: int, argument: int) -> int:
        return 0


class Session:
    """Its methods raise Down, and it may run out of memory. The caller closes the Wire."""

    def __init__(self, context: "SSLContext", wire: Wire, host: str, reserve: Reserve) -> None:
        self._pipe = _Pipe(wire)
        self._buffer = self._idle_buffer = memoryview(bytearray(_IDLE_BYTES))
        reserve.release()
        try:
            self._stream = context.wrap_socket(
                self._pipe, server_hostname=host, do_handshake_on_connect=False
            )
        except OSError:  # nothing has been sent yet
            raise MemoryError("no room for TLS")

    def shake(self, first: bytes) -> bool:
        """One step of the handshake, which may take seconds on a Pico. When it is done, `first` is sent.

        Left alone, mbedtls would check the chain and exchange keys in one call, and the watchdog might not
        wait for that. With one read a step it must return between the server's records.
        """
        self._pipe.reads = 1
        try:
            done = bool(self._stream.write(first))
        except ValueError:
            raise Down("certificate")
        except OSError as error:
            raise Down("certificate" if error.errno in _BAD_CERTIFICATE else "refused")
        self._pipe.send()
        if done:
            self._pipe.reads = None
        return done

    def read(self) -> memoryview | None:
        """What has arrived, in a buffer that the next call overwrites."""
        try:
            count = self._stream.readinto(self._buffer)
        except (OSError, ValueError):
            count = 0
        if count == 0:
            raise Down("refused")
        if not count:
            self._buffer = self._idle_buffer
            return None
        data = self._buffer[:count]
        if count == _IDLE_BYTES:
            try:
                self._buffer = memoryview(bytearray(_LONG_BYTES))
            except MemoryError:
                pass  # it only takes longer
        return data

    def write(self, data: bytes) -> None:
        try:
            if data:
                self._stream.write(data)
        except (OSError, ValueError):
            raise Down("refused")
        self._pipe.send()

    def close(self) -> None:
        self._stream.close()
