"""The one loop of a board: the box first, then one small piece of whatever else is waiting."""

import gc
import time

from eewbox import __version__
from eewbox.edge import restart
from eewbox.edge.journal import Journal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from machine import WDT

    from eewbox.box import Box, Record
    from eewbox.edge.console import Console
    from eewbox.edge.hardware import Hardware
    from eewbox.edge.uart import UartLink
    from eewbox.telegram import Telegram

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_STATUS = "76"
_LOG = "77"
_STOP = "78"

# A collection takes 20 ms on a Pico, where an idle box makes 10 kB of garbage in this time. Collecting while the
# links are silent leaves room for a whole report, so that none falls between its last byte and the buzzer.
_COLLECT_MS = const(250)
_REPEAT_MS = const(60_000)  # a part that keeps failing is reported this often
# Only so many errors out of the box itself, within this time, make a restart worth forgetting an alarm.
_MAX_ERRORS = const(20)
_ERROR_WINDOW_MS = const(10_000)

_PAUSE_MS = const(5)  # between bytes: longer than this, and no telegram is on its way in
_ARRIVING_MS = const(500)  # for so long a silent box does nothing but take one in; the longest needs 460 ms
_EXPLAINING_MS = const(100)  # at the start of a sound, its picture comes before all other work


class Loop:
    def __init__(
        self, board: str, box: "Box", hardware: "Hardware", console: "Console", network: "Any"
    ) -> None:
        self._board = board
        self._box = box
        self._hardware = hardware
        self._console = console
        self._network = network
        self._journal = Journal(box)
        self._now_ms = self._collect_ms = 0
        self._heard_ms = self._paused_ms = 0  # when a serial link last brought a byte, and last paused
        self._restart = ""
        self._stopping = False
        self._asked: int | None = None
        self._oled_failed = False
        self._reported_ms: dict[str, int] = {}
        self._errors, self._errors_until_ms = 0, 0
        box.observers.append(self._record)
        box.on_command = self._obey

    def begin(self, cause: str, detail: str) -> None:
        self._restart = cause
        self._record({"record": "start", "firmware": __version__, "cause": cause, "detail": detail})
        try:
            self._journal.restore()
        except Exception as error:
            self.fail("notices", error)

    def run(self, watchdog: "WDT", serial: "Sequence[Console | UartLink]") -> None:
        self._ticks = time.ticks_ms()
        while not self._stopping:
            watchdog.feed()
            now_ms = self._count_time()
            arriving = self._is_telegram_arriving(now_ms)
            busy = self._turn_box(now_ms, arriving)
            self._note_last_byte(serial)
            if not (arriving or self._explain_new_sound(now_ms, busy) or self._serve_the_rest(now_ms, busy)):
                self._collect_or_sleep(now_ms)
        self._shut_down()
        watchdog.feed()

    def _count_time(self) -> int:
        """Ticks wrap, and this count does not."""
        before, self._ticks = self._ticks, time.ticks_ms()
        self._now_ms += time.ticks_diff(self._ticks, before)
        return self._now_ms

    def _is_telegram_arriving(self, now_ms: int) -> bool:
        """Whether bytes keep coming on a serial link, so that a silent box should do nothing but read them."""
        if now_ms > self._heard_ms + _PAUSE_MS:
            self._paused_ms = now_ms
        return self._paused_ms < now_ms < self._paused_ms + _ARRIVING_MS and not self._box.view.sound

    def _explain_new_sound(self, now_ms: int, busy: bool) -> bool:
        """Whether the picture of a sound that has just begun is still being drawn or sent."""
        view = self._box.view
        return view.sound is not None and view.sound_ms < _EXPLAINING_MS and (busy or self._step_oled(now_ms))

    def _turn_box(self, now_ms: int, arriving: bool) -> bool:
        """Return whether more is waiting."""
        try:
            return self._box.listen(now_ms) if arriving else self._box.step(now_ms)
        except Exception as error:
            self._survive(error)
            return False

    def _note_last_byte(self, serial: "Sequence[Console | UartLink]") -> None:
        for link in serial:
            if link.heard_ms > self._heard_ms:
                self._heard_ms = link.heard_ms

    def _collect_or_sleep(self, now_ms: int) -> None:
        if now_ms >= self._collect_ms and now_ms > self._heard_ms + _PAUSE_MS:
            self._collect_ms = now_ms + _COLLECT_MS
            gc.collect()
        else:
            time.sleep_ms(1)

    def fail(self, part: str, error: Exception) -> None:
        if self._now_ms >= self._reported_ms.get(part, -_REPEAT_MS) + _REPEAT_MS:
            self._reported_ms[part] = self._now_ms
            self._record({"record": "failure", "part": part, "cause": restart.describe(error)})

    def _serve_the_rest(self, now_ms: int, busy: bool) -> bool:
        """Rule 18: each part fails alone. Return whether more is waiting."""
        try:
            if self._network:
                self._network.step(self._box, now_ms)
        except Exception as error:
            self.fail("network", error)
        drawing = self._step_oled(now_ms)
        try:
            if self._asked is not None:
                asked, self._asked = self._asked, None  # first, so that a failure is not repeated each turn
                from eewbox.edge import answers

                self._console.say(answers.status(self._box, self._board, self._restart, asked, now_ms))
            self._console.step(now_ms)
        except Exception as error:
            self.fail("console", error)
        try:
            if not (busy or drawing):
                self._journal.step(now_ms, self._heard_ms)
        except Exception as error:
            self.fail("flash", error)
        return busy or drawing

    def _step_oled(self, now_ms: int) -> bool:
        """Return whether it has more to send."""
        oled, sending = self._hardware.oled, False
        try:
            if oled:
                sending = oled.step(now_ms)
                if self._oled_failed == oled.working:
                    self._oled_failed = not oled.working
                    failure = {"record": "failure", "part": "oled", "cause": "no answer"}
                    self._record(failure if self._oled_failed else {"record": "recovery", "part": "oled"})
        except Exception as error:
            self.fail("oled", error)
        return sending

    def _record(self, record: "Record") -> None:
        self._console.say(record)
        self._journal.observe(record)

    def _survive(self, error: Exception) -> None:
        """One error costs one turn, and the alarm goes on. Only a box that keeps failing is restarted."""
        gc.collect()
        if self._now_ms >= self._errors_until_ms:
            self._errors, self._errors_until_ms = 0, self._now_ms + _ERROR_WINDOW_MS
        self._errors += 1
        if self._errors >= _MAX_ERRORS:
            self._shut_down()
            restart.crash(error)
        try:
            self.fail("box", error)
        except MemoryError:
            pass

    def _shut_down(self) -> None:
        try:
            self._hardware.switch_off()
            self._journal.close()
        except Exception:  # nothing is left that could report it
            pass

    def _obey(self, link: str, command: "Telegram") -> None:
        """Only someone with a cable in the box may command it."""
        if link != self._console.name:
            return
        if command.type == _STATUS:
            self._asked = command.issued  # answered after this turn's records, which the box still holds
        elif command.type == _LOG:
            from eewbox.edge import answers

            self._console.answer = answers.log(self._journal)
        elif command.type == _STOP:
            self._stopping = True
