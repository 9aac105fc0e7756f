"""Joins the feeds, the hub, the boxes and the files, and runs them until told to stop."""

import asyncio
import gc
import logging
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from eewbox_host.errors import printable
from eewbox_host.gateway import clocks, control, status, tcp
from eewbox_host.gateway.disk import Background, JsonFile, Recording
from eewbox_host.gateway.feeds.feed import Feed, log
from eewbox_host.gateway.hub import Hub
from eewbox_host.gateway.serial_box import SerialBox
from eewbox_host.japan import tables
from eewbox_host.telegrams.ledger.ledger import Ledger

STATE_VERSION = 1


@dataclass(frozen=True)
class Plan:
    feeds: Sequence[Feed]
    folder: Path
    listen: tuple[str, int] | None = None
    key: str | None = None
    serial: Sequence[tuple[str, int, tuple[str, ...]]] = ()  # each port, its speed, and its box's stations


class Gateway:
    def __init__(self, plan: Plan) -> None:
        """Raises Refused, before any file is touched, if the address cannot be had."""
        self._plan = plan
        self._listening = tcp.bind(*plan.listen) if plan.listen else None
        self.address = self._listening.getsockname()[:2] if self._listening else None
        self._state = JsonFile(plan.folder / "state.json", STATE_VERSION)
        self._control = JsonFile(plan.folder / control.FILE, control.VERSION)
        self._recording = Recording(plan.folder / "recording.txt")
        clock = clocks.Clock()
        self.hub = Hub(plan.feeds, clock, self._restore(Ledger(clock)), self._recording.add, self._save)
        self._serial = [SerialBox(self.hub, *line) for line in plan.serial]

    def _restore(self, ledger: Ledger) -> Ledger:
        try:
            if saved := self._state.load():
                ledger.restore(saved)
                for feed in self._plan.feeds:
                    feed.memory = dict(saved["feeds"].get(feed.name, {}))
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            log.warning("%s cannot be read, and the feeds will be asked instead: %s", self._state.path, error)
        return ledger

    def _save(self) -> None:
        memories = {feed.name: dict(feed.memory) for feed in self._plan.feeds}
        self._state.save(self.hub.ledger.save() | {"feeds": memories})

    async def run(self) -> None:
        """Until cancelled. If a part fails, so does the whole, for systemd to start afresh."""
        try:
            async with asyncio.TaskGroup() as parts:
                if self._listening and self.address:
                    parts.create_task(tcp.Listener(self.hub, self._plan.key).serve(self._listening))
                    log.info(
                        "listening on %s:%d, %s", *self.address, "keyed" if self._plan.key else "with no key"
                    )
                parts.create_task(self.hub.beat())
                parts.create_task(control.serve(self._control, self._answer))
                for box in self._serial:
                    parts.create_task(box.serve())
                for feed in self._plan.feeds:
                    parts.create_task(feed.run(self.hub))
        finally:
            self._state.writer.finish()
            self._recording.writer.finish()

    def _answer(self, request: control.Json) -> control.Json:
        if "drill" in request:
            self.hub.drill(str(request["drill"]).encode())
            return {"boxes": len(self.hub.boxes)}
        return self.status()

    def status(self) -> control.Json:
        return status.of(self.hub) | {
            "boxes": [box.describe() for box in dict.fromkeys([*self._serial, *self.hub.boxes])],
            "disk_trouble": self._state.trouble or self._recording.trouble or None,
        }


class _Log(logging.Handler):
    """Standard error may be a full pipe or a stalled terminal, so it too is written by a thread."""

    def __init__(self) -> None:
        super().__init__()
        self.writer = Background(self._print, 1000)
        self.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))

    def emit(self, record: logging.LogRecord) -> None:
        self.writer.put(printable(self.format(record)))

    def _print(self, line: str) -> None:
        # Past the buffer, whose lock a stalled thread would still hold when the interpreter exits.
        with suppress(OSError, ValueError), open(sys.stderr.fileno(), "wb", 0, closefd=False) as raw:
            raw.write(line.encode(errors="replace") + b"\n")


@contextmanager
def _logging() -> Iterator[None]:
    handler = _Log()
    logging.root.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        handler.writer.finish()
        logging.root.removeHandler(handler)


def run(plan: Plan) -> None:
    """Until Ctrl-C or SIGTERM."""

    async def until_stopped() -> None:
        running = asyncio.create_task(Gateway(plan).run())
        with suppress(NotImplementedError):  # Windows has only Ctrl-C
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, running.cancel)
        with suppress(asyncio.CancelledError):
            await running

    # The first report in months must not wait for a table to load, nor for the collector to walk one.
    for table in ("areas", "prefectures", "epicentres", "short_epicentres", "coasts", "stations"):
        tables.code(table, "")
    gc.freeze()
    with _logging():
        asyncio.run(until_stopped())
