"""The SSD1306, through Adafruit's driver, sent a page at a time.

A whole frame holds the bus for 23 ms, which is longer than a report may wait and than an ESP32's console
can buffer. A page takes 3 ms.
"""

from adafruit_ssd1306 import SET_DISP, SSD1306_I2C
from machine import I2C

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_RETRY_MS = const(1000)
_REFRESH_MS = const(5000)  # a loose wire can reset the display without a single failed write

_WIDTH = const(128)
_HEIGHT = const(64)
_PAGES = const(8)
_SET_UP = const(-1)  # sent before the first page
_BRIGHT = const(255)
_DIM = const(1)
_COMMANDS, _DATA = b"\x00", b"\x40"  # the control byte that opens a transfer


class _Bus:
    """What the driver needs of CircuitPython's I2C in order to look for its display."""

    def __init__(self, i2c: I2C) -> None:
        self.writeto, self.readfrom_into = i2c.writeto, i2c.readfrom_into

    def try_lock(self) -> bool:
        return True

    def unlock(self) -> None:
        pass


class _Driver(SSD1306_I2C):  # type: ignore[misc]
    """Collects the driver's commands, which it would send in a transfer each, and holds back its frame."""

    commands = b""

    def write_cmd(self, cmd: int) -> None:
        self.commands += bytes((cmd,))

    def write_framebuf(self) -> None:
        pass


class Oled:
    def __init__(self, i2c: I2C) -> None:
        self.working: bool | None = None  # None until it has been tried
        self._i2c = i2c
        self._driver: _Driver | None = None
        self._set_up = b""
        self._frame = memoryview(bytearray(_WIDTH * _PAGES))
        self._dim = False
        self._page = _PAGES  # the next to send
        self._due_ms = 0
        self._may_retry = True

    def show(self, frame: bytearray, dim: bool) -> None:
        """Take a copy, for `step` to send."""
        self._frame[:] = frame
        self._dim = dim
        if self.working is not False:
            self._page = _SET_UP

    def step(self, now_ms: int) -> bool:
        """Send a little. Return whether there is more."""
        if self._page == _PAGES:
            if now_ms < self._due_ms:
                return False
            self._page = _SET_UP
        try:
            self._send(self._page)
        except (OSError, ValueError):  # the driver raises ValueError when nothing answers
            if self._may_retry:  # a busy radio can time one transfer out, and an alarm cannot wait a second
                self._may_retry, self._page = False, _SET_UP
                return True
            self.working, self._page, self._due_ms = False, _PAGES, now_ms + _RETRY_MS
            return False
        self.working, self._page, self._due_ms = True, self._page + 1, now_ms + _REFRESH_MS
        self._may_retry = self._may_retry or self._page == _PAGES
        return self._page < _PAGES

    def switch_off(self) -> None:
        try:
            if self._driver:
                self._i2c.writeto(self._driver.addr, _COMMANDS + bytes((SET_DISP,)))
        except OSError:
            pass

    def _send(self, page: int) -> None:
        driver = self._driver
        if not driver:
            driver = self._driver = _Driver(_WIDTH, _HEIGHT, _Bus(self._i2c))
            # All that follows "display off" can be repeated without a blink. It ends by addressing the frame.
            _, repeatable = driver.commands.split(bytes((SET_DISP,)), 1)
            self._set_up = _COMMANDS + repeatable
            self._frame, frame = memoryview(driver.buffer)[len(_DATA) :], self._frame
            self._frame[:] = frame
        if (
            page == _SET_UP
        ):  # before every frame, so that an alarm shows on a display that has just been reset
            driver.commands = self._set_up
            driver.contrast(_DIM if self._dim else _BRIGHT)
            self._i2c.writeto(driver.addr, driver.commands)
        else:
            self._i2c.writeto(driver.addr, _DATA + self._frame[page * _WIDTH : (page + 1) * _WIDTH])
