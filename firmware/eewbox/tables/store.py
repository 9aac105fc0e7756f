"""A read-only table of bytes by key, which stays in flash. tools/make_store.py writes the files.

Version 1, little-endian: a directory of BUCKETS entries (offset: 4 bytes, length: 2, checksum: 2), then the
buckets. A key is in the bucket that its CRC selects. A bucket is a run of records: the key's length (1 byte),
the value's length (2), the key, the value.
"""

import struct
import sys
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

VERSION = 1
BUCKETS = 256
ENTRY = "<IHH"
MAX_BUCKET = 2048

_ENTRY_BYTES = const(8)
_LENGTH_LOW = const(1)  # in a record, after the length of the key
_LENGTH_HIGH = const(2)
_KEY_AT = const(3)
_FOLDER = __file__[: __file__.rfind("store.")]  # `__file__` is the path that was loaded, for an .mpy too

damaged: list[str] = []  # the names of the files that have been found so


def checksum(number: int, bucket: bytes) -> int:
    """It covers the version and the bucket's number, so that zeros do not pass for an empty bucket."""
    return crc32(bucket, VERSION << 12 | number) & 0xFFFF


class Store:
    def __init__(self, file_name: str, read_often: bool = False) -> None:
        # On a board, opening a file costs more than reading it, but an open one holds 1.2 kB of heap.
        # On a host, threads would share its position.
        self._keep_open = read_often and sys.implementation.name == "micropython"
        self.path = _FOLDER + file_name
        self._file: BinaryIO | None = None

    def get(self, key: str) -> bytes | None:
        """Raises OSError if the file is missing, or is damaged where the key would be."""
        wanted = key.encode()
        bucket = self._bucket(crc32(wanted) % BUCKETS)
        at = 0
        while at < len(bucket):
            value_at = at + _KEY_AT + bucket[at]
            end = value_at + bucket[at + _LENGTH_LOW] + (bucket[at + _LENGTH_HIGH] << 8)
            if bucket[at] == len(wanted) and bucket.startswith(wanted, at + _KEY_AT):
                return bucket[value_at:end]
            at = end
        return None

    def _bucket(self, number: int) -> bytes:
        file = self._file or open(self.path, "rb")  # noqa: SIM115
        self._file = None
        try:
            file.seek(number * _ENTRY_BYTES)
            entry = file.read(_ENTRY_BYTES)
            if len(entry) == _ENTRY_BYTES:
                offset, length, check = struct.unpack(ENTRY, entry)
                file.seek(offset & 0xFFFFFF)
                bucket = file.read(min(length, MAX_BUCKET))
                if checksum(number, bucket) == check:
                    self._file = file if self._keep_open else None
                    return bucket
            name = self.path[len(_FOLDER) :]
            if name not in damaged:
                damaged.append(name)
            raise OSError("%s is damaged" % self.path)
        finally:
            if not self._file:
                file.close()
