"""The gateway's files. They are written by threads, so a slow, full or read-only disk holds up no report."""

import json
import os
import queue
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from eewbox import jst
from eewbox.telegram import Report, Telegram
from eewbox_host.gateway import clocks
from eewbox_host.gateway.feeds.feed import log
from eewbox_host.gateway.parcel import in_parts

RETRY_S = 5
RECORDING_BYTES = 4 * 1024 * 1024  # in each of its two files
RECORDING_HEADING = b"# eewbox gateway recording, version 1\n"


class Background:
    """Passes items to `write` in a thread. When it falls behind, the oldest are lost."""

    def __init__(self, write: Callable[[Any], object], limit: int) -> None:
        self._write = write
        self._queue: queue.Queue[Any] = queue.Queue(limit)
        threading.Thread(target=self._run, daemon=True).start()

    @property
    def behind(self) -> bool:
        return not self._queue.empty()

    def put(self, item: object) -> None:
        while True:
            try:
                return self._queue.put_nowait(item)
            except queue.Full:
                try:
                    self._queue.get_nowait()
                    self._queue.task_done()
                except queue.Empty:
                    pass

    def _run(self) -> None:
        while True:
            self._write(self._queue.get())
            self._queue.task_done()

    def finish(self, seconds: float = 1) -> None:
        deadline = time.monotonic() + seconds
        while self._queue.unfinished_tasks and time.monotonic() < deadline:
            time.sleep(0.005)


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.trouble = ""

    def _attempt(self, write: Callable[[], None]) -> bool:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            write()
            trouble = ""
        except OSError as error:
            trouble = f"cannot write {self.path}: {error.strerror}"
        if trouble != self.trouble:
            log.warning("%s", trouble or f"{self.path} can be written again")
        self.trouble = trouble
        return not trouble


class JsonFile(_File):
    """One versioned object. A cut in the power leaves the old one or the new one, whole."""

    def __init__(self, path: Path, version: int) -> None:
        super().__init__(path)
        self._version = version
        self.writer = Background(self._write, 1)

    def load(self) -> dict[str, Any] | None:
        """None if there is none. Raises ValueError or OSError."""
        try:
            content = json.loads(self.path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        if not isinstance(content, dict) or content.get("version") != self._version:
            raise ValueError(f"it is not of version {self._version}")
        return content

    def save(self, content: dict[str, Any]) -> None:
        self.writer.put({"version": self._version} | content)

    def _write(self, content: dict[str, Any]) -> None:
        def replace() -> None:
            new = self.path.with_suffix(".new")
            with open(new, "w", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                file.write(json.dumps(content))
                file.flush()
                os.fsync(file.fileno())
            new.replace(self.path)

        while not self._attempt(replace) and not self.writer.behind:
            time.sleep(RETRY_S)


class Recording(_File):
    """What arrived, as plain text that `eewbox sim` and `eewbox send` read. Only the last two files are kept."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.writer = Background(lambda text: self._attempt(lambda: self._append(text)), 1000)

    def add(self, source: str, outcome: str, message: Telegram) -> None:
        now = clocks.host()
        arrived = jst.iso(int(now)).replace("+", f".{int(now % 1 * 1000):03d}+")
        what = f"type {message.type}"
        if isinstance(message, Report):
            what += f" of event {message.event_id}, number {message.serial}"
        if outcome == "forwarded":
            log.info("%s: %s%s", source, what, "" if message.status == "live" else f" ({message.status})")
        # Copies and old news are only noted, so that a replay shows what the boxes were told.
        code = b"" if outcome in ("copy", "old") else in_parts(message.code)
        self.writer.put(f"# {arrived} {source} {outcome}: {what}\n".encode() + code)

    def _append(self, text: bytes) -> None:
        size = self.path.stat().st_size if self.path.exists() else 0
        if size + len(text) > RECORDING_BYTES:
            self.path.replace(self.path.with_stem(self.path.stem + "-older"))
            size = 0
        with self.path.open("ab") as file:
            # After a failure, the last line may be cut short.
            file.write((RECORDING_HEADING if not size else b"\n" if self.trouble else b"") + text)
