"""QZSS: a GNSS module on a serial port. Its setup and its translation are the firmware's own."""

import asyncio
from contextlib import suppress

import serial

from eewbox import alert
from eewbox.clock import Clock
from eewbox.translate import qzss, qzss_receiver
from eewbox_host.bench import port
from eewbox_host.errors import UsageError
from eewbox_host.gateway import clocks
from eewbox_host.gateway.feeds.feed import Down, Feed, log
from eewbox_host.telegrams.ledger.bulletin import TSUNAMI, WARNINGS, Bulletin
from eewbox_host.telegrams.ledger.coverage import Item

REVIEW_MS = 1000
_BATCH_S = 0.05  # a module never stops printing, and a turn for each byte would keep a small computer busy
_MOST_BYTES = 4096
_TROUBLES = {
    "no module": "no GNSS module answers on this port",
    "no satellite": "its module hears no satellite",
    "unknown version": "the satellite's reports are of a version that this eewbox cannot read",
}


class Qzss(Feed):
    KIND = "qzss"
    SCHEMES = ("socket", "rfc2217")  # besides a port of this computer
    SILENCE_S = (
        60  # of a port that is stuck: a module that is silent is told of sooner, and the port stays open
    )
    SATELLITE = True
    carries = (WARNINGS, TSUNAMI)
    has_answered = True  # it has no history to ask
    _receiver: qzss_receiver.Receiver

    def locate(self, url: str) -> None:
        self._port, at, speed = url.rpartition("@") if "@" in url else (url, "", "")
        scheme, remote, _ = self._port.partition("://")
        is_speed = speed.isascii() and speed.isdigit() and 1200 <= int(speed) <= 921_600
        if not self._port or (remote and scheme not in self.SCHEMES) or (at and not is_speed):
            raise UsageError(
                "--feed qzss needs a serial port, as in qzss=/dev/ttyUSB0 or qzss=/dev/ttyUSB0@38400"
            )
        self._bauds = (int(speed),) if at else qzss_receiver.BAUDS

    async def listen(self) -> None:
        self.outlet.coverage.owe_nothing.add(self.name)
        self._line = await asyncio.to_thread(port.open_port, self._port, self._bauds[0])
        self._line.timeout = self._line.write_timeout = _BATCH_S
        self._clock = Clock()
        self._receiver = qzss_receiver.Receiver(self, self._bauds, self._clock)
        opened, review_ms = clocks.steady(), 0
        try:
            while True:
                data = await asyncio.to_thread(self._exchange, int((clocks.steady() - opened) * 1000))
                now_ms = int((clocks.steady() - opened) * 1000)
                # The module's own time, once it has a fix, takes the place of this.
                self._clock.set(int(self.outlet.clock.time().now * 1000), now_ms, vouched=False)
                found = self._receiver.feed(data, now_ms)
                if found or now_ms >= review_ms or (self.trouble and not self._receiver.trouble(now_ms)):
                    review_ms = now_ms + REVIEW_MS
                    self._review(now_ms)
                for report, telegram in found:
                    self._take(report, Bulletin(telegram), now_ms)
        except OSError:
            raise Down("it was unplugged") from None
        finally:
            with suppress(Exception):
                self._line.reset_output_buffer()  # or closing would wait for it
            self._line.close()

    def _exchange(self, now_ms: int) -> bytes:
        """In a thread, since a serial port blocks."""
        self._receiver.tend(now_ms)
        return self._line.read(_MOST_BYTES)

    def set_speed(self, baud: int) -> None:
        self._line.baudrate = baud

    def write(self, data: bytes) -> None:
        with suppress(serial.SerialTimeoutException):  # a module that takes no setup may need none
            self._line.write(data)

    def _review(self, now_ms: int) -> None:
        self.expect()
        if (time_ms := self._clock.trusted_ms(now_ms)) is not None:
            self.outlet.clock.told(self.name, time_ms / 1000)
        trouble = _TROUBLES.get(self._receiver.trouble(now_ms))
        if not trouble:
            self.complete(*self.carries)
        elif trouble != self.trouble:
            log.warning("%s is down: %s", self.name, trouble)
            self.ended(trouble)

    def _take(self, report: qzss.Report, bulletin: Bulletin, now_ms: int) -> None:
        """A warning is repeated for five minutes, so one that is new to this gateway may be old."""
        with self.reading(Item(f"{report.category} {report.issued}")):
            time_ms = self._clock.trusted_ms(now_ms)
            if not (bulletin.report and time_ms and time_ms - bulletin.sent * 1000 > alert.OLD_MS):
                self.deliver([bulletin], pushed=True)
