"""Keeps one piece of the heap for TLS's buffers, which a heap in use for a while no longer has."""

import gc
import sys

_SIZES = (22_528, 17_408)  # for both of mbedtls's buffers, or at least for the larger


class Reserve:
    def __init__(self) -> None:
        self._held: bytearray | None = None
        self.hold()

    def hold(self) -> None:
        """While there is no session."""
        if self._held is not None or sys.platform == "esp32":  # whose TLS lives outside this heap
            return
        gc.collect()
        for size in _SIZES:
            try:
                self._held = bytearray(size)
                return
            except MemoryError:
                pass

    def release(self) -> None:
        self._held = None
        gc.collect()
