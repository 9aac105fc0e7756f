"""The HTTP request that opens a WebSocket, and its reply. A client borrows this until it is open."""

import binascii
import hashlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_MAX_REPLY_BYTES = const(4096)
_KEY_BYTES = const(16)
_GUID = b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
_ACCEPT = b"sec-websocket-accept:"


class Upgrade:
    def __init__(self, host: str, path: str, random: "Callable[[int], bytes]") -> None:
        key = _base64(random(_KEY_BYTES))
        self._accept = _base64(hashlib.sha1(key + _GUID).digest())
        self.request = (
            "GET %s HTTP/1.1\r\nHost: %s\r\nUser-Agent: eewbox\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: %s\r\n\r\n" % (path, host, key.decode())
        ).encode()

    def read_reply(self, data: bytes) -> int:
        """Its length, or 0 if it is not all here. Raises ValueError unless the server has agreed."""
        end = data.find(b"\r\n\r\n", 0, _MAX_REPLY_BYTES)
        if end < 0:
            if len(data) >= _MAX_REPLY_BYTES:
                raise ValueError("the reply is too long")
            return 0
        lines = data[:end].split(b"\r\n")
        if lines[0].split()[1:2] != [b"101"]:  # "HTTP/1.1 101 Switching Protocols"
            raise ValueError("the server does not switch to WebSocket")
        if not any(
            line.lower().startswith(_ACCEPT) and line[len(_ACCEPT) :].strip() == self._accept
            for line in lines
        ):
            raise ValueError("the reply is not to our request")
        return end + len(b"\r\n\r\n")


def _base64(data: bytes) -> bytes:
    return binascii.b2a_base64(data).strip()
