"""TLS over a Wire, with the certificate and the host name verified. MicroPython only."""

import io

import machine
import tls

from eewbox import jst
from eewbox.net.dial import Down, Wire
from eewbox.net.tls_reserve import Reserve

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

ROOTS = "roots.der"  # certificates in DER, one after another
_READ_BYTES = const(1024)

_JST_S = const(9 * 3600)  # ahead of UTC
_FIRST_WEEKDAY = const(2)  # the zero of jst was a Wednesday, and Monday is 0
_DER_HEADER_BYTES = const(4)
_BAD_CERTIFICATE = range(-0x3080, -0x207F)  # mbedtls's errors from X.509


def set_rtc(time: int) -> None:
    """TLS checks a certificate's dates by the RTC, in UTC. A date, unlike seconds, suits either epoch."""
    utc = time - _JST_S
    year, month, day, hour, minute, second = jst.split(utc)
    machine.RTC().datetime((year, month, day, (utc // jst.DAY + _FIRST_WEEKDAY) % 7, hour, minute, second, 0))


def _trusting(root: bytes) -> tls.SSLContext:
    context = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT)
    context.verify_mode = tls.CERT_REQUIRED  # type: ignore[attr-defined]  # the stubs lack it
    context.load_verify_locations(root)
    return context


class Roots:
    """Each root costs 2 kB of heap, so one is loaded at a time, and the next is tried if that one fails."""

    def __init__(self) -> None:
        self._at = self._next = 0  # in the file

    def load(self) -> tls.SSLContext:
        """Raises Down."""
        self._next = 0
        try:
            with open(ROOTS, "rb") as file:
                file.seek(self._at)
                head = file.read(_DER_HEADER_BYTES)
                if not head.startswith(b"\x30\x82"):  # a sequence, and then two bytes of length
                    raise ValueError
                _, _, high, low = head
                root = head + file.read(high << 8 | low)
                if file.read(1):
                    self._next = self._at + len(root)
            return _trusting(root)
        except (OSError, ValueError):
            raise Down("certificate")

    def advance(self) -> bool:
        """Return whether that was not the last."""
        self._at = self._next
        return self._at > 0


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

    def __init__(self, context: tls.SSLContext, wire: Wire, host: str, reserve: Reserve) -> None:
        self._pipe = _Pipe(wire)
        self._buffer = memoryview(bytearray(_READ_BYTES))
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
        return self._buffer[:count] if count else None

    def write(self, data: bytes) -> None:
        try:
            if data:
                self._stream.write(data)
        except (OSError, ValueError):
            raise Down("refused")
        self._pipe.send()

    def close(self) -> None:
        self._stream.close()
