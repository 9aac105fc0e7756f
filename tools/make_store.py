"""The writer of the format that eewbox.tables.store reads."""

import struct
from binascii import crc32

from eewbox.tables.store import BUCKETS, ENTRY, MAX_BUCKET, checksum


def pack(records: dict[str, bytes]) -> bytes:
    buckets = [b""] * BUCKETS
    for text, value in sorted(records.items()):
        key = text.encode()
        buckets[crc32(key) % BUCKETS] += struct.pack("<BH", len(key), len(value)) + key + value
    directory, offset = b"", BUCKETS * struct.calcsize(ENTRY)
    for number, bucket in enumerate(buckets):
        if len(bucket) > MAX_BUCKET:
            raise ValueError(f"bucket {number} has {len(bucket)} bytes, and a box reads at most {MAX_BUCKET}")
        directory += struct.pack(ENTRY, offset, len(bucket), checksum(number, bucket))
        offset += len(bucket)
    return directory + b"".join(buckets)
