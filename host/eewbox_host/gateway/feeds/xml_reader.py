"""XML into bulletins without holding anything up: a large bulletin is read by a second process.

That process runs `serve`. It ends when its standard input does, so it never outlives
the gateway, however that ends.
"""

import asyncio
import pickle
import signal
import struct
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress

from eewbox_host.errors import Refused
from eewbox_host.telegrams.ledger.bulletin import Bulletin, from_message
from eewbox_host.telegrams.xml import bulletin

SMALL_BYTES = 128 * 1024  # three times the largest known EEW, and a few milliseconds of work
LARGE_S = 30
GZIP = b"\x1f\x8b\x08"

_HEADER = struct.Struct(">BI")  # one of the kinds below, and the length of what follows
_DATA, _REFUSAL, _DAMAGE = range(3)  # any damage is told before the data


def gunzip(data: bytes, limit: int) -> bytes:
    """No more than one byte past the limit is ever unpacked. Raises Refused."""
    unpacker = zlib.decompressobj(wbits=31)
    try:
        unpacked = unpacker.decompress(data, limit + 1)
    except zlib.error:
        raise Refused("the gzip data is damaged") from None
    if not unpacker.eof and len(unpacked) <= limit:
        raise Refused("the gzip data is cut short")
    return unpacked


def _read(data: bytes, type_code: str | None, on_damage: Callable[[str], None]) -> Bulletin:
    return from_message(bulletin.read(data, on_damage, type_code), type_code)


class XmlReader:
    """Both ways take a bulletin gzipped or not, and the type code that its transport gives. They raise Refused.

    A warning with a damaged detail is read without it, and `on_damage` is told.
    """

    def __init__(self, on_damage: Callable[[str], None]) -> None:
        self._on_damage = on_damage
        self._process: asyncio.subprocess.Process | None = None
        self._turn = asyncio.Lock()

    def read_small(self, data: bytes, type_code: str | None) -> Bulletin | None:
        """None if it is not small."""
        xml = gunzip(data, SMALL_BYTES) if data.startswith(GZIP) else data
        return _read(xml, type_code, self._on_damage) if len(xml) <= SMALL_BYTES else None

    async def read_large(self, data: bytes, type_code: str | None) -> Bulletin:
        async with self._turn:
            try:
                async with asyncio.timeout(LARGE_S):
                    kind, answer = await self._ask(pickle.dumps((data, type_code)))
            except BaseException as error:
                await self.close()  # its next answer would be this one
                if isinstance(error, TimeoutError):
                    raise Refused(f"the XML took more than {LARGE_S} s to read") from None
                if isinstance(error, OSError | EOFError):  # better to hold things up than to lose a warning
                    return _read(data, type_code, self._on_damage)
                raise
        if kind == _REFUSAL:
            raise Refused(answer.decode())
        read: Bulletin = pickle.loads(answer)
        return read

    async def _ask(self, data: bytes) -> tuple[int, bytes]:
        pipe = asyncio.subprocess.PIPE
        process = self._process = self._process or await asyncio.create_subprocess_exec(
            sys.executable,
            "-P",
            "-c",
            f"import {__name__} as reader; reader.serve()",
            stdin=pipe,
            stdout=pipe,
        )
        assert process.stdin and process.stdout
        process.stdin.write(_HEADER.pack(_DATA, len(data)) + data)
        while True:
            kind, length = _HEADER.unpack(await process.stdout.readexactly(_HEADER.size))
            answer = await process.stdout.readexactly(length)
            if kind != _DAMAGE:
                return kind, answer
            self._on_damage(answer.decode())

    async def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.communicate()


def _answer(kind: int, answer: bytes | str) -> None:
    data = answer.encode(errors="replace") if isinstance(answer, str) else answer
    sys.stdout.buffer.write(_HEADER.pack(kind, len(data)) + data)
    sys.stdout.buffer.flush()


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the gateway
    while header := sys.stdin.buffer.read(_HEADER.size):
        data, type_code = pickle.loads(sys.stdin.buffer.read(_HEADER.unpack(header)[1]))
        try:
            _answer(_DATA, pickle.dumps(_read(data, type_code, lambda damage: _answer(_DAMAGE, damage))))
        except Refused as error:
            _answer(_REFUSAL, str(error))
