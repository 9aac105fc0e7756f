"""What a box keeps in flash: its log and the notices in force. The formats are in docs/link.md.

Erasing a block stops a Pico's processor, interrupts included, for some 50 ms. So nothing is written when it
happens: it waits in memory until the box is calm and its links are quiet.
"""

import binascii
import json
import os

from eewbox import jst
from eewbox.view import IDLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from eewbox.box import Box, Record

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

LOG, OLD_LOG, NOTICES = "log.txt", "log.old", "notices.txt"
_LOG_BYTES = const(16_384)  # each of the two files stays below this
_MAX_WAITING = const(24)  # entries in memory
_MAX_LINE_BYTES = const(4096)

_QUIET_MS = const(500)  # on the serial links, before a write
_OVERDUE_MS = const(60_000)  # after which a link that is never quiet is no longer waited for
_ALERT_INTERVAL_MS = const(60_000)  # between writes of the log, if an alert is waiting
_FAULT_INTERVAL_MS = const(600_000)  # if only faults are
_NOTICE_INTERVAL_MS = const(5000)
_FIRST_WRITE_MS = const(3000)

_VERSION = b"1"
_PREFIX_BYTES = const(11)  # of a line: the version and the checksum, each followed by a space
_KIND = const(0)  # in a saved notice
_SIZE = const(6)  # in what os.stat gives
_ENOSPC = const(28)
_ALERT = ("level", "intensity", "or_more", "estimated", "drill", "event_id", "notices")


def _encode(value: "Any") -> bytes:
    """The line break comes first, so that whatever a power cut left unfinished ends there."""
    text = json.dumps(value, separators=(",", ":")).encode()
    return b"\n" + _prefix(text) + text


def _prefix(text: bytes) -> bytes:
    return _VERSION + (" %08x " % binascii.crc32(text)).encode()


def _decode(line: bytes) -> "Any":
    """None for a line that is damaged or of another version."""
    line = line.strip()
    text = line[_PREFIX_BYTES:]
    return json.loads(text) if text and line[:_PREFIX_BYTES] == _prefix(text) else None


def _read(path: str) -> "Iterator[Any]":
    try:
        with open(path, "rb") as file:
            while line := file.readline(_MAX_LINE_BYTES):
                value = _decode(line)
                if value is not None:
                    yield value
    except OSError:
        pass


def _remove(path: str) -> None:
    try:
        os.remove(path)
    except OSError:
        pass


class Journal:
    def __init__(self, box: "Box") -> None:
        self._box = box
        self._waiting: list[Record] = []
        self._written_ms: int | None = None
        self._log_due_ms = self._notices_due_ms = 0
        self._alert: list[Any] = []
        self._revision = box.alerts.noticeboard.revision

    def restore(self) -> None:
        """Put back the notices that were in force, unless the settings that chose them have changed."""
        choices = self._choices()
        for saved in _read(NOTICES):
            kept = [
                notice for notice in saved["notices"] if saved["for"][notice[_KIND]] == choices[notice[_KIND]]
            ]
            self._box.alerts.noticeboard.restore(kept, 0)

    def _choices(self) -> "Record":
        """By kind of notice. A warning for a coast that the box no longer follows would never be lifted."""
        settings = self._box.settings
        return {
            "tsunami": settings.coast,
            "volcano": [settings.municipality, list(settings.volcanoes)],
            "nankai": settings.nankai,
            "subsequent_quake": settings.subsequent_quake,
        }

    def entries(self) -> "Iterator[Record]":
        """The log, oldest first, with what has not been written yet."""
        yield from _read(OLD_LOG)
        yield from _read(LOG)
        yield from self._waiting[:]

    def observe(self, record: "Record") -> None:
        kind = record["record"]
        if kind == "state":
            sounds = record["level"] in ("caution", "alarm")
            alert = [record[key] for key in _ALERT] if sounds else record["notices"]
            if alert == self._alert:
                return
            self._alert = alert
        elif kind == "telegram":
            if " s ago" not in record["outcome"] and record["outcome"] != "cancelled":
                return  # the rest is in the state, if it mattered here
        elif kind == "damage" and any(entry["record"] == kind for entry in self._waiting):
            return

        view = self._box.view
        entry = dict(record)
        entry["time"] = None if view.time is None else jst.iso(view.time)
        entry["uptime_s"] = view.now_ms // 1000
        if self._written_ms is None:
            due_ms = _FIRST_WRITE_MS
        else:
            due_ms = self._written_ms + (_ALERT_INTERVAL_MS if kind == "state" else _FAULT_INTERVAL_MS)
        due_ms = max(due_ms, view.now_ms)
        self._log_due_ms = min(due_ms, self._log_due_ms) if self._waiting else due_ms
        self._waiting.append(entry)
        if len(self._waiting) > _MAX_WAITING:
            others = [at for at, held in enumerate(self._waiting[1:], 1) if held["record"] != "state"]
            del self._waiting[others[0] if others else _MAX_WAITING // 2]

    def step(self, now_ms: int, heard_ms: int) -> None:
        """Write what is due, if this is a good moment. Raises OSError."""
        view = self._box.view
        quiet = now_ms >= heard_ms + _QUIET_MS
        if self._box.alerts.noticeboard.revision == self._revision:
            self._notices_due_ms = max(self._notices_due_ms, now_ms)
        # A tsunami warning sounds for hours and must outlast a power cut, so only an earthquake holds it back.
        elif (
            view.sound not in ("caution", "alarm")
            and now_ms >= self._notices_due_ms + (not quiet) * _OVERDUE_MS
        ):
            self._notices_due_ms = now_ms + _NOTICE_INTERVAL_MS
            self._save_notices()
        calm = view.level == IDLE and view.sound in (None, "fault")
        if self._waiting and calm and now_ms >= self._log_due_ms + (not quiet) * _OVERDUE_MS:
            self._written_ms, self._log_due_ms = now_ms, now_ms + _FAULT_INTERVAL_MS
            self._save_log()

    def close(self) -> None:
        """The firmware is about to stop: write everything now. Raises OSError."""
        if self._box.alerts.noticeboard.revision != self._revision:
            self._save_notices()
        if self._waiting:
            self._save_log()

    def _save_notices(self) -> None:
        board = self._box.alerts.noticeboard
        line = _encode({"for": self._choices(), "notices": board.save()})

        def write() -> None:
            with open(NOTICES + ".new", "wb") as file:
                file.write(line)
            os.rename(NOTICES + ".new", NOTICES)

        # Even the old notices go to make room: a warning that was lifted must not come back.
        _make_room(write, (OLD_LOG, LOG, NOTICES))
        self._revision = board.revision

    def _save_log(self) -> None:
        lines = b"".join([_encode(entry) for entry in self._waiting])
        try:
            if os.stat(LOG)[_SIZE] + len(lines) > _LOG_BYTES:
                os.rename(LOG, OLD_LOG)
        except OSError:
            pass

        def write() -> None:
            with open(LOG, "ab") as file:
                file.write(lines)

        _make_room(write, (OLD_LOG, LOG))
        self._waiting = []


def _make_room(write: "Callable[[], None]", dispensable: "tuple[str, ...]") -> None:
    """Write, giving up one file after another for as long as the flash is full."""
    for path in dispensable:
        try:
            return write()
        except OSError as error:
            if error.errno != _ENOSPC:
                raise
            _remove(path)
    return write()
