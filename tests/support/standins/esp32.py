"""Stands in for an ESP32's `esp32`, and models the memory that Python's heap shares with the radio.

The heap grows as gc_try_add_heap does in MicroPython's py/gc.c. What it has to hold is the desktop's own use,
scaled to 32 bits. docs/building.md says where the sizes come from.
"""

import gc
import io
import os
import sys

import wires

HEAP_DATA = 4

_PLAIN = wires.given["board"] == "esp32"
_FIRST_AREA = 57_344 if _PLAIN else 65_536
_FREE_BLOCKS = [13_000, 14_000, 14_000, 110_592] if _PLAIN else [7_000, 21_000, 31_000, 170_000]
_SCALE = 0.55  # from the desktop's heap to a 32-bit board's
_BLOCK_BYTES = 16
_USABLE = 125 / 128  # of an area; the rest is the collector's tables

_free, _areas, _anchor, _before = [], [], [], [0]


def power_on():
    _anchor.clear()
    gc.collect()
    _free[:] = _FREE_BLOCKS + [4_000_000] * wires.given.get("psram", False)
    _areas[:], _before[0] = [_FIRST_AREA], gc.mem_alloc()


def idf_heap_info(capabilities):
    return [(size, size, size, size) for size in _free]


def _add_area(allocation):
    needed, largest = allocation + max(2048, allocation * 13 // 512), max(_free)
    if largest < needed:
        raise MemoryError
    _areas.append(min(largest, max(sum(_areas), needed)))
    _free[_free.index(largest)] -= _areas[-1]
    wires.tell("heap_grew", sum(_areas), sum(_free))


def take(size):
    """For the radio, which needs no large block. Return whether there was so much."""
    gc.collect()
    if _anchor and not _is_open(_anchor[0]):  # its area is empty, and is given back
        _free[_free.index(max(_free))] += _areas.pop()
        _anchor.clear()
    held = max((gc.mem_alloc() - _before[0]) * _SCALE, wires.given.get("heap_least", 0))
    while held > sum(_areas) * _USABLE:
        _add_area(_BLOCK_BYTES)
    if size > sum(_free):
        return False
    for at in range(len(_free)):
        taken = min(size, _free[at])
        _free[at], size = _free[at] - taken, size - taken
    return True


class _BytesIO(io.BytesIO):
    def read(self, size):
        data = super().read(size)
        if size > _areas[-1] and len(data) >= _BLOCK_BYTES:  # an area with less in it is given back
            _add_area(size)
            # In place of the bytes, an object whose collection can be seen: that closes it.
            data = open(__file__)  # noqa: SIM115
            _anchor.append(data.fileno())
        return data


def _is_open(descriptor):
    try:
        return os.stat("/dev/fd/%d" % descriptor) == os.stat(__file__)
    except OSError:
        return False


class _Io:
    BytesIO = _BytesIO

    def __getattr__(self, name):
        return getattr(io, name)


sys.modules["io"] = _Io()
