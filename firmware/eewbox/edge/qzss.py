"""A GNSS module on the UART, as a link. A box loads this only with `qzss = true`."""

from eewbox.defaults import ABSENT
from eewbox.translate.qzss_receiver import BAUDS, Receiver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from eewbox.box import Box

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

# A module never stops printing, so its bytes are taken in small batches, between which the other links are read.
_POLL_MS = const(10)
_MOST_BYTES = const(128)


class QzssLink:
    name = "qzss"
    silence_ms = 0  # a report is no sign of life by itself: `read` says for how long the satellite counts
    trouble = ""
    # What it brings, as a heartbeat would say. It sends none, since it may not know the time.
    forecasts, warnings, tsunami, notices = False, True, True, None

    def __init__(self, line: "Any", box: "Box") -> None:
        """`line` is the UartLink that would otherwise be read for telegrams."""
        settings = box.settings
        self._line, self._box = line, box
        self._can_write = settings.pins.get("uart_tx") != ABSENT
        bauds = (settings.uart_baud,) if "uart_baud" in settings.__dict__ else BAUDS
        saved = [posting.notice.issued for posting in box.alerts.noticeboard.postings.values()]
        self._receiver = Receiver(self, bauds, box.clock, max(saved + [0]))
        self._poll_ms = 0
        box.expect_satellite()

    def read(self, now_ms: int) -> bytes:
        if now_ms < self._poll_ms:
            return b""
        box, receiver, data = self._box, self._receiver, b""
        waiting = self._line.uart.any()
        self._poll_ms = now_ms + _POLL_MS * (waiting <= _MOST_BYTES)
        if waiting:
            for report, telegram in receiver.feed(self._line.uart.read(min(waiting, _MOST_BYTES)), now_ms):
                if box.settings.qzss_drills or not report.drill:  # rule 22
                    data += telegram
        self.silence_ms, self.trouble = receiver.hears_until_ms - now_ms, receiver.trouble(now_ms)
        box.health.heard(self.name, receiver.hears_until_ms, self)  # type: ignore[arg-type]
        box.satellite_down = bool(self.trouble)
        if self._can_write and not data:
            receiver.tend(now_ms)
        return data

    def set_speed(self, baud: int) -> None:
        self._line.open(baud)

    def write(self, data: bytes) -> None:
        self._line.uart.write(data)
