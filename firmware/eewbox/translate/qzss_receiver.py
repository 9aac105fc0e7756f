"""Works a GNSS module on a serial line, for a box and for the gateway: its speed, its setup and its health."""

from eewbox.translate import gnss, qzss

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    from eewbox.clock import Clock

    class Line(Protocol):
        def set_speed(self, baud: int) -> None: ...
        def write(self, data: bytes) -> None: ...


const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

BAUDS = (9600, 38_400, 115_200)  # as modules come from their makers
SILENCE_MS = const(35_000)  # a satellite sends a message each second
_CHECK_MS = const(5000)  # between the checks of messages that show only that a satellite is heard
_TRY_MS = const(5000)  # at each speed
# A module that has lost power has forgotten its setup, but one that is searching needs time.
_SETUP_AGAIN_MS = const(120_000)
# No more than a UART's own queue holds, and no faster than 9600 baud empties it, so that a write never waits.
_PIECE_BYTES = const(16)
_PIECE_MS = const(20)


class Receiver:
    """The line is open at the first of `bauds`. The module's time goes to `clock`, which dates the reports."""

    def __init__(self, line: "Line", bauds: "Sequence[int]", clock: "Clock", near: int = 0) -> None:
        self.hears_until_ms = 0  # a satellite
        self._line, self._bauds, self._clock = line, tuple(bauds), clock
        self._scanner, self._translator = gnss.Scanner(), qzss.Translator(near)
        self._answers_until_ms = self._check_ms = self._setup_ms = self._write_ms = 0
        self._strange_until_ms = 0  # its reports are of a version that nobody here can read
        self._try_until_ms: int | None = None
        self._unsent = b""

    def trouble(self, now_ms: int) -> str:
        if now_ms < self.hears_until_ms:
            return ""
        if now_ms < self._strange_until_ms:
            return "unknown version"
        return "no satellite" if now_ms < self._answers_until_ms else "no module"

    def feed(self, data: bytes, now_ms: int) -> list[tuple[qzss.Report, bytes]]:
        """The new reports in what the module has printed, each with its telegram."""
        found = []
        for frame in self._scanner.feed(data):
            message = gnss.message(frame)
            if not message:
                if told := gnss.time(frame):
                    self._clock.set(told[0] * 1000, now_ms, told[1], "qzss")
                continue
            now = self._clock.time(now_ms)
            report = self._translator.news(message, now)
            strange = qzss.is_of_another_version(message)
            due = report or strange or now_ms >= self._check_ms
            if due and gnss.is_intact(frame) and gnss.passes_crc(message):
                self._check_ms = now_ms + _CHECK_MS
                if strange:
                    self._strange_until_ms = now_ms + SILENCE_MS
                self.hears_until_ms = now_ms + SILENCE_MS * (now_ms >= self._strange_until_ms)
                if report and (telegram := self._translator.translate(report, now)):
                    found.append((report, telegram))
        if self._scanner.recognised:
            self._scanner.recognised, self._answers_until_ms = False, now_ms + SILENCE_MS
        return found

    def tend(self, now_ms: int) -> None:
        """Call this often. It tries the next speed while nothing makes sense, and sends the setup bit by bit."""
        if self._try_until_ms is None or now_ms >= max(self._try_until_ms, self._answers_until_ms):
            if self._try_until_ms is not None and len(self._bauds) > 1:
                self._bauds = self._bauds[1:] + self._bauds[:1]
                self._line.set_speed(self._bauds[0])
            self._try_until_ms = now_ms + _TRY_MS
            self._set_up(now_ms)
        elif now_ms >= max(self._setup_ms, self.hears_until_ms):
            self._set_up(now_ms)
        if self._unsent and now_ms >= self._write_ms:
            piece, self._unsent = self._unsent[:_PIECE_BYTES], self._unsent[_PIECE_BYTES:]
            self._write_ms = now_ms + _PIECE_MS
            self._line.write(piece)

    def _set_up(self, now_ms: int) -> None:
        self._unsent, self._setup_ms = gnss.SETUP, now_ms + _SETUP_AGAIN_MS
