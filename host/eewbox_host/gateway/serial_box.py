"""A box on a serial port. Serial ports block, so each has a thread of its own."""

import asyncio
import itertools
import threading
import time
from contextlib import suppress

import serial

from eewbox import heartbeat, jst
from eewbox.telegram import Report
from eewbox_host.bench import console, port
from eewbox_host.errors import Refused, printable
from eewbox_host.gateway import clocks
from eewbox_host.gateway.feeds.feed import log
from eewbox_host.gateway.hub import Hub
from eewbox_host.gateway.parcel import Backlog, in_parts
from eewbox_host.telegrams.ledger.bulletin import TSUNAMI_TYPE
from eewbox_host.telegrams.ledger.ledger import OWN

REOPEN_S = 1
STUCK_S = 10
REPEAT_S = heartbeat.INTERVAL_MS / 1000
ALL_NOTICES_EVERY = 60  # repeats
URGENT_S = 3 * jst.DAY  # for so long, a tsunami bulletin is in every repeat
ANSWER_S = 2  # a line that says nothing for so long is a box's UART, whose buffer needs no pacing

_IDLE_S = 0.02


class SerialBox:
    area: str | None = (
        None  # only the box itself can be believed about that, and on this link it says nothing
    )

    def __init__(self, hub: Hub, url: str, baud: int, stations: tuple[str, ...]) -> None:
        self.stations = stations
        self._hub, self._url, self._baud = hub, url, baud
        self._trouble = "opening"
        self._since = clocks.steady()
        self._backlog = Backlog()
        self._ready = threading.Condition()
        self._repeating: asyncio.Task[None] | None = None
        self._stopped = False

    def describe(self) -> dict[str, object]:
        seconds, trouble = int(clocks.steady() - self._since), self._trouble or None
        return {
            "link": "serial",
            "address": self._url,
            "up": not trouble,
            "seconds": seconds,
            "trouble": trouble,
        }

    def send(self, source: str, data: bytes) -> None:
        with self._ready:
            if not self._backlog.overflowing:
                self._backlog.put(source, data)
            self._ready.notify()

    async def serve(self) -> None:
        """For ever."""
        loop = asyncio.get_running_loop()
        threading.Thread(target=self._keep_open, args=(loop,), daemon=True).start()
        try:
            await asyncio.Event().wait()
        finally:
            self._stopped = True

    def _change(self, trouble: str) -> None:
        """The port has opened, or it has not and this is why."""
        if trouble != self._trouble:
            log.info("%s %s", self._url, f"is down: {trouble}" if trouble else "is open")
            self._trouble, self._since = trouble, clocks.steady()
        self._hub.detach(self)
        if self._repeating:
            self._repeating.cancel()
        with self._ready:
            self._backlog = Backlog()
        if not trouble:
            self._hub.attach(self)
            self._greet()
            self._repeating = asyncio.create_task(self._repeat())

    def _greet(self) -> None:
        for data in self._hub.greeting(self):
            self.send(OWN, data)

    async def _repeat(self) -> None:
        """Nothing on a serial line tells that the box has restarted, and repeats are harmless."""
        await asyncio.sleep(REPEAT_S / 2)
        self._greet()  # a box that was just plugged in has started by now
        for count in itertools.count(1):
            await asyncio.sleep(REPEAT_S)
            ledger, now = self._hub.ledger, self._hub.clock.time().now
            for message in ledger.telegrams():
                recent = now < message.issued + URGENT_S and not ledger.is_all_clear(message)
                urgent = message.type == TSUNAMI_TYPE and recent
                if urgent or not (count % ALL_NOTICES_EVERY or isinstance(message, Report)):
                    self.send(OWN, in_parts(message.code))

    # --- In the thread

    def _keep_open(self, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(RuntimeError):  # the loop has closed
            while not self._stopped:
                try:
                    with port.open_port(self._url, self._baud) as line:
                        line.write_timeout = STUCK_S
                        loop.call_soon_threadsafe(self._change, "")
                        self._pump(line)
                except serial.SerialTimeoutException:
                    trouble = "it is stuck"
                except Exception as error:  # each system has its own way to say that a port has vanished
                    trouble = printable(str(error)) if isinstance(error, Refused) else "it was unplugged"
                else:
                    trouble = "it is too slow"
                loop.call_soon_threadsafe(self._change, trouble)
                time.sleep(REOPEN_S)

    def _pump(self, line: serial.Serial) -> None:
        box, heard, asked_at = console.Console(line), False, time.monotonic()
        try:
            box.write(console.command(console.STATUS))  # which names the board, and so the pace
            while not self._stopped:
                with self._ready:
                    self._ready.wait_for(lambda: self._backlog.size, _IDLE_S)
                    if self._backlog.overflowing:
                        return
                    data = self._backlog.take() if self._backlog.size else b""
                box.write(data)
                # What the box prints must be taken, and reading is also how an unplugged port shows.
                heard = bool(box.waiting()) or heard
                if not box.board and time.monotonic() >= asked_at + ANSWER_S:
                    box.paced = heard
                    if heard:  # it was still starting, and missed the question
                        box.write(console.command(console.STATUS))
                        asked_at = time.monotonic()
        finally:
            with suppress(Exception):
                line.reset_output_buffer()  # or closing would wait for it
