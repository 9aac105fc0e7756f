"""An SSD1306 as its I2C bus sees it: transfers go in, and the picture that it would show comes out."""

FRAME_BYTES = 1024

# How many bytes follow each command that takes any.
_ARGUMENTS = {0x21: 2, 0x22: 2} | dict.fromkeys(
    (0x20, 0x81, 0x8D, 0xA8, 0xAD, 0xD3, 0xD5, 0xD9, 0xDA, 0xDB), 1
)


class Display:
    """It starts as after a reset: switched off, and in page addressing."""

    def __init__(self) -> None:
        self.frames: list[bytes] = []  # each whole picture that was shown and differed from the last
        self._memory = bytearray(FRAME_BYTES)
        self._registers: dict[int, tuple[int, ...]] = {0x20: (2,), 0x21: (0, 127), 0x22: (0, 7), 0x81: (127,)}
        self._on = self._mirrored = self._flipped = False
        self._command: list[int] = []
        self._column = self._page = 0

    @property
    def lit(self) -> bool:
        """Switched on, with its charge pump running, the right way up."""
        return self._on and self._registers.get(0x8D) == (0x14,) and self._mirrored and self._flipped

    @property
    def frame(self) -> bytes | None:
        """The last whole picture, in the order of eewbox.screen; None while the display is dark."""
        return self.frames[-1] if self.lit and self.frames else None

    @property
    def contrast(self) -> int:
        return self._registers[0x81][0]

    def write(self, transfer: bytes) -> None:
        """One transfer, from its control byte on."""
        take = self._take_data if transfer[:1] == b"\x40" else self._take_command
        for byte in transfer[1:]:
            take(byte)

    def _take_command(self, byte: int) -> None:
        self._command.append(byte)
        code, *arguments = self._command
        if len(arguments) < _ARGUMENTS.get(code, 0):
            return
        self._command = []
        self._registers[code] = tuple(arguments)
        if code == 0x21:
            self._column = arguments[0]
        elif code == 0x22:
            self._page = arguments[0]
        elif code in (0xAE, 0xAF):
            self._on = code == 0xAF
        elif code in (0xA0, 0xA1):
            self._mirrored = code == 0xA1
        elif code in (0xC0, 0xC8):
            self._flipped = code == 0xC8

    def _take_data(self, byte: int) -> None:
        self._memory[self._page * 128 + self._column] = byte
        (first_column, last_column), (first_page, last_page) = self._registers[0x21], self._registers[0x22]
        self._column += 1
        if self._column > last_column:
            self._column = first_column
            self._page += self._registers[0x20] == (0,)
        if self._page > last_page:
            self._page = first_page
            if self.lit and self.frames[-1:] != [self._memory]:
                self.frames.append(bytes(self._memory))
