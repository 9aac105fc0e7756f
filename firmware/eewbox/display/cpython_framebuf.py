"""What `canvas` uses of MicroPython's framebuf, for the simulator. The recorded screens hold the two alike."""

MONO_VLSB = 0


class FrameBuffer:
    def __init__(self, pixels: "bytearray | memoryview", width: int, height: int, layout: int) -> None:
        self._pixels, self._width, self._pages = pixels, width, height // 8

    def blit(self, source: "FrameBuffer", x: int, y: int, transparent: int) -> None:
        """Light the source's lit pixels, as far as they fit. `x` and `y` are not negative."""
        first, down = divmod(y, 8)
        for column in range(min(source._width, self._width - x)):
            bits = int.from_bytes(source._pixels[column :: source._width], "little") << down
            for page in range(first, min(first + source._pages + 1, self._pages)):
                self._pixels[page * self._width + x + column] |= bits >> 8 * (page - first) & 0xFF
