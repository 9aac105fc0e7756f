"""Shares out an ESP32's memory between Python and the radio, once. docs/building.md has the budget.

Python's heap starts at 56 kB, and doubles whenever it is full. The first doubling is barely enough for a box, and
the second takes the block that Wi-Fi needs. But a growth is never smaller than the allocation that caused it,
so one large allocation at the start gives the heap its whole share, and it need not grow again.
"""

import io
import sys

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

KEPT_BYTES = const(77_000)  # Wi-Fi and TCP/IP take 50 kB, the UART 5, and the rest is for packets
_MOST_BYTES = const(112_000)  # a board that has more keeps it for TLS, which is outside Python's heap
_OVERHEAD = const(32)  # the collector's tables take less than one part in so many
_ANCHOR_BYTES = const(64)  # the collector takes an area that has only its first block in use for empty


def grow() -> bytes:
    """Keep what this returns. It lies in the new area, which would be given back if it were empty."""
    if sys.platform == "esp32":
        import esp32

        regions = esp32.idf_heap_info(esp32.HEAP_DATA)
        spare = sum(free for _, free, _, _ in regions) - KEPT_BYTES
        share = min(spare, max(largest for _, _, largest, _ in regions), _MOST_BYTES)
        try:
            # A read allocates all that it is asked for, and then shrinks that in place to what it got.
            anchor: bytes = io.BytesIO(bytes(_ANCHOR_BYTES)).read(max(share - share // _OVERHEAD, 0))
            return anchor
        except MemoryError:
            pass  # the heap grows by itself, and the radio says so if that starves it
    return b""
