"""A read-only table of bytes by key, which stays in flash. tools/make_store.py writes the files.

Version 1, little-endian: a directory of BUCKETS entries (offset: 4 bytes, length: 2, CRC: 2), then the
buckets. A key is in the bucket that its CRC selects. A bucket is a run of records: the key's length (1 byte),
the value's length (1), the key, the value.
"""

import struct
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

VERSION = 1
BUCKETS = 256
ENTRY = "<IHH"

# Beside this module, whether it is .py or .mpy, on any system.
_FOLDER = __file__[: __file__.rfind("store.")]


def checksum(number: int, bucket: bytes) -> int:
    """It covers the version and the bucket's number, so a block of zeros does not pass for an empty bucket."""
    return crc32(bucket, VERSION << 12 | number) & 0xFFFF


class Store:
    def __init__(self, file_name: str) -> None:
        self.path = _FOLDER + file_name
        self._file: BinaryIO | None = None

    def get(self, key: str) -> bytes | None:
        """Raises OSError if the file is missing, or damaged where the key would be."""
        wanted = key.encode()
        number = crc32(wanted) % BUCKETS
        with open(self.path, "rb") as file:
            file.seek(number * 8)
            offset, length, check = struct.unpack(ENTRY, file.read(8))
            file.seek(offset)
            bucket = file.read(length)
        if checksum(number, bucket) != check:
            raise OSError("%s is damaged" % self.path)
        at = 0
        while at < length:
            value_at = at + 2 + bucket[at]
            end = value_at + bucket[at + 1]
            if bucket[at + 2 : value_at] == wanted:
                return bucket[value_at:end]
            at = end
        return None
