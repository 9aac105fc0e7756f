"""The UART as a link. The box only listens on it, unless edge/qzss.py takes it over."""

from io import BytesIO

from machine import UART, Pin, disable_irq, enable_irq, mem32

from eewbox.health import SILENCE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_BUFFER_BYTES = const(4096)  # 355 ms at 115200 baud, or six ordinary reports while the loop is held up
_MOST_BYTES = const(1024)  # in one turn
_PIECE_BYTES = const(32)
_BATCH_BYTES = const(128)  # gathered for the framer, unless a telegram ends or the line pauses


class UartLink:
    name = "uart"
    silence_ms = SILENCE_MS
    trouble = ""

    def __init__(
        self, number: int, rx: int, tx: int, baud: int, tx_interrupt: tuple[int, int] | None
    ) -> None:
        """`tx_interrupt` is the register and the bit that mask it, on a board that needs that."""
        self.heard_ms = 0
        self._piece, self._held = bytearray(_PIECE_BYTES), BytesIO()
        self._wiring = number, rx, tx, tx_interrupt
        self.open(baud)

    def open(self, baud: int) -> None:
        number, rx, tx, tx_interrupt = self._wiring
        # With the pull-up, a pin that has nothing connected brings no noise.
        pins: dict[str, Any] = {"rx": Pin(rx, Pin.IN, Pin.PULL_UP), "tx": Pin(tx)}
        if not tx_interrupt:
            self.uart = UART(number, baud, rxbuf=_BUFFER_BYTES, **pins)
            return
        # The box never transmits, and on the emulated Pico W this interrupt never clears, so it hangs the board.
        register, bit = tx_interrupt
        state = disable_irq()
        try:
            self.uart = UART(number, baud, rxbuf=_BUFFER_BYTES, **pins)
            mem32[register] &= ~bit
        finally:
            enable_irq(state)

    def read(self, now_ms: int) -> bytes:
        """Each turn brings a few bytes. Garbage for each would fill the heap just before the buzzer is due."""
        waiting = self.uart.any()  # asking for more than this would wait for the next byte
        if waiting:
            self.heard_ms = now_ms
            if waiting > _PIECE_BYTES:
                return self._take_held() + (self.uart.read(min(waiting, _MOST_BYTES)) or b"")
            count = self.uart.readinto(self._piece, waiting) or 0
            self._held.write(self._piece, count)  # MicroPython's streams take a length
            if self._held.tell() < _BATCH_BYTES and self._piece.find(b"=", 0, count) < 0:
                return b""
        return self._take_held()

    def _take_held(self) -> bytes:
        count = self._held.tell()
        if not count:
            return b""
        self._held.seek(0)
        data: bytes = self._held.read(count)
        self._held.seek(0)
        return data
