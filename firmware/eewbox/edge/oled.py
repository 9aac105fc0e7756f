"""The SSD1306, sent a page at a time.

A whole frame holds the bus for 23 ms, which is longer than a report may wait and than an ESP32's console
can buffer. A page takes 3 ms. A general driver would take 6 kB of heap to send the same few commands.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C, SoftI2C

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_RETRY_MS = const(1000)
_REFRESH_MS = const(5000)  # a loose wire can reset the display without a single failed write

_ADDRESS = const(0x3C)
_WIDTH = const(128)
_PAGES = const(8)
_BEFORE_FIRST_PAGE = const(-1)

# Each transfer opens with a control byte. The commands are those of the datasheet, section 9.
_DATA = b"\x40"
_SWITCH_OFF = b"\x00\xae"
_SET_UP = (
    b"\x00"
    b"\xd5\x80"  # the usual clock
    b"\xa8\x3f"  # 64 rows,
    b"\xda\x12"  # wired alternately,
    b"\xd3\x00\x40"  # from the first
    b"\xa1\xc8"  # the header pins are at the top
    b"\xd9\xf1\xdb\x30"  # precharge and deselect levels for the charge pump
    b"\xad\x30"  # the internal reference current, which some modules need
    b"\x8d\x14"  # the charge pump is on
    b"\xa4\xa6\xaf"  # show the memory, not inverted, and switch on
    b"\x20\x00"  # data runs on from one page to the next,
    b"\x21\x00\x7f\x22\x00\x07"  # from the top left, over every column and page
    b"\x81"  # the contrast follows
)
_BRIGHT, _DIM = b"\xff", b"\x01"


class Oled:
    def __init__(self, i2c: "I2C | SoftI2C") -> None:
        self.working: bool | None = None  # None until it has been tried
        self._i2c = i2c
        self._frame = memoryview(bytes(_WIDTH * _PAGES))  # dark, until there is a picture
        self._contrast = _BRIGHT
        self._page = _PAGES  # the next to send
        self._due_ms = 0
        self._may_retry = True

    def show(self, frame: bytearray, dim: bool) -> None:
        """`step` sends from the frame itself, so call this again whenever it changes."""
        self._frame, self._contrast = memoryview(frame), _DIM if dim else _BRIGHT
        if self.working is not False:
            self._page = _BEFORE_FIRST_PAGE

    def step(self, now_ms: int) -> bool:
        """Send a little. Return whether there is more."""
        if self._page == _PAGES:
            if now_ms < self._due_ms:
                return False
            self._page = _BEFORE_FIRST_PAGE
        try:
            self._send(self._page)
        except OSError:
            if self._may_retry:  # a busy radio can time one transfer out, and an alarm cannot wait a second
                self._may_retry, self._page = False, _BEFORE_FIRST_PAGE
                return True
            self.working, self._page, self._due_ms = False, _PAGES, now_ms + _RETRY_MS
            return False
        self.working, self._page, self._due_ms = True, self._page + 1, now_ms + _REFRESH_MS
        self._may_retry = self._may_retry or self._page == _PAGES
        return self._page < _PAGES

    def switch_off(self) -> None:
        try:
            self._i2c.writeto(_ADDRESS, _SWITCH_OFF)
        except OSError:
            pass

    def _send(self, page: int) -> None:
        """Every frame has the set-up first, so that an alarm shows on a display that has just been reset."""
        if page == _BEFORE_FIRST_PAGE:
            self._i2c.writeto(_ADDRESS, _SET_UP + self._contrast)
        else:
            self._i2c.writeto(_ADDRESS, _DATA + self._frame[page * _WIDTH : (page + 1) * _WIDTH])
