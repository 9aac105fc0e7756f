"""Shares out an ESP32's memory between Python and the radio, once. docs/building.md has the budget.

Python's heap starts at 56 kB, and doubles whenever it is full. The first doubling is barely enough for a box, and
the second takes the block that Wi-Fi needs. But a growth is never smaller than the allocation that caused it,
so one large allocation at the start gives the heap its whole share.
"""

import io
import sys

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

KEPT_BYTES = const(77_000)  # Wi-Fi and TCP/IP take 50 kB, the UART 5, and the rest is for packets
# A tight heap is collected after so much has been allocated. That keeps its top in one piece for a long telegram,
# and keeps lasting objects out of an area that it has had to borrow, so that the radio gets that area back.
GARBAGE_BYTES = const(8192)
_MOST_BYTES = const(112_000)  # a board that has more keeps it for TLS, which is outside Python's heap
_OVERHEAD = const(32)  # the collector's tables take less than one part in so many
_ANCHOR_BYTES = const(64)  # the collector takes an area that has only its first block in use for empty


def grow() -> tuple[bytes, int]:
    """An object to keep, since the new area is given back if it is empty, and the value for gc.threshold."""
    anchor, share = b"", 0
    if sys.platform == "esp32":
        import esp32

        regions = esp32.idf_heap_info(esp32.HEAP_DATA)
        spare = sum(free for _, free, _, _ in regions) - KEPT_BYTES
        share = max(min(spare, max(largest for _, _, largest, _ in regions), _MOST_BYTES), 0)
    try:
        # A read allocates all that it is asked for, and then shrinks that in place to what it got.
        anchor = io.BytesIO(bytes(_ANCHOR_BYTES)).read(share - share // _OVERHEAD)
    except MemoryError:
        pass  # the heap grows by itself, and the radio says so if that starves it
    return anchor, GARBAGE_BYTES if share < _MOST_BYTES else -1
