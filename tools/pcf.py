"""Glyphs from X11's bitmap fonts. Pillow reads the format too, but only its first 256 characters."""

import gzip
import struct
from pathlib import Path

from PIL import Image

_METRICS, _BITMAPS, _ENCODINGS = 4, 8, 32
_BIG_ENDIAN, _HIGH_BIT_FIRST, _COMPRESSED, _ABSENT = 4, 8, 0x100, 0xFFFF


class Font:
    """A font whose glyphs all fill their cells, as Shinonome's do."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._data = gzip.decompress(path.read_bytes())
        (count,) = struct.unpack_from("<I", self._data, 4)
        entries = struct.iter_unpack("<4I", self._data[8 : 8 + 16 * count])
        self._tables = {kind: (form, offset + 4) for kind, form, _, offset in entries}
        if not self._tables[_METRICS][0] & _COMPRESSED:
            raise ValueError(f"{path}: only compressed metrics are read")

    def _read(self, kind: int, layout: str, at: int = 0) -> tuple[int, ...]:
        form, offset = self._tables[kind]
        return struct.unpack_from((">" if form & _BIG_ENDIAN else "<") + layout, self._data, offset + at)

    def glyph(self, code: int) -> Image.Image:
        first, last, first_row, last_row = self._read(_ENCODINGS, "4H")
        row, column = divmod(code, 256)
        index = _ABSENT
        if first <= column <= last and first_row <= row <= last_row:
            cell = (row - first_row) * (last - first + 1) + column - first
            (index,) = self._read(_ENCODINGS, "H", 10 + 2 * cell)
        if index == _ABSENT:
            raise ValueError(f"{self._path} has no glyph {code:#x}")
        left, right, _, ascent, descent = (n - 0x80 for n in self._read(_METRICS, "5B", 2 + 5 * index))
        (count,), (start,) = self._read(_BITMAPS, "I"), self._read(_BITMAPS, "I", 4 + 4 * index)
        form, offset = self._tables[_BITMAPS]
        width, height, padding = right - left, ascent + descent, 1 << (form & 3)
        stride = -(-width // (8 * padding)) * padding
        start += offset + 4 + 4 * count + 16
        rows = self._data[start : start + stride * height]
        return Image.frombytes(
            "1", (width, height), rows, "raw", "1" if form & _HIGH_BIT_FIRST else "1;R", stride
        )
