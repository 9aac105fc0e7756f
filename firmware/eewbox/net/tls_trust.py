"""What a TLS session is opened with: the date, a root and the ciphers. A box borrows this for each connection."""

import machine
import tls

from eewbox import jst
from eewbox.net.dial import Down

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

ROOTS = "roots.der"  # certificates in DER, one after another

_JST_S = const(9 * 3600)  # ahead of UTC
_FIRST_WEEKDAY = const(2)  # the zero of jst was a Wednesday, and Monday is 0
_DER_HEADER_BYTES = const(4)


def set_rtc(time: int) -> None:
    """TLS checks a certificate's dates by the RTC, in UTC. A date, unlike seconds, suits either epoch."""
    utc = time - _JST_S
    year, month, day, hour, minute, second = jst.split(utc)
    machine.RTC().datetime((year, month, day, (utc // jst.DAY + _FIRST_WEEKDAY) % 7, hour, minute, second, 0))


def read_root(at: int) -> tuple[bytes, int]:
    """The root at this place in the file, or nothing, and the place of the next, which is 0 after the last."""
    try:
        with open(ROOTS, "rb") as file:
            file.seek(at)
            head = file.read(_DER_HEADER_BYTES)
            if head.startswith(b"\x30\x82"):  # a sequence, and then two bytes of length
                _, _, high, low = head
                root = head + file.read(high << 8 | low)
                return root, at + len(root) if file.read(1) else 0
    except (OSError, ValueError):
        pass
    return b"", 0


def trusting(root: bytes, any_cipher: bool) -> tls.SSLContext:
    """Each root costs 2 kB of heap, so a context has only one. Raises Down."""
    context = tls.SSLContext(tls.PROTOCOL_TLS_CLIENT)
    context.verify_mode = tls.CERT_REQUIRED  # type: ignore[attr-defined]  # the stubs lack it
    if not any_cipher:  # decrypting is most of a long report's delay, and AES-128 is the quickest
        context.set_ciphers([cipher for cipher in context.get_ciphers() if "AES-128" in cipher])
    try:
        context.load_verify_locations(root)
    except (OSError, ValueError):
        raise Down("certificate")
    return context
