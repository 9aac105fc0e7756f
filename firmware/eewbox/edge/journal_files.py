"""The journal's files, which outlast a power cut at any byte. Their formats are in docs/link.md."""

import binascii
import json
import os

from eewbox import saved_notices

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from eewbox.box import Box, Record
    from eewbox.defaults import Settings

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

LOG, OLD_LOG, NOTICES = "log.txt", "log.old", "notices.txt"
_LOG_BYTES = const(16_384)  # each of the two files stays below this
_MAX_LINE_BYTES = const(4096)

_VERSION = b"1"
_PREFIX_BYTES = const(11)  # of a line: the version and the checksum, each followed by a space
_KIND = const(0)  # in a saved notice
_SIZE = const(6)  # in what os.stat gives
_ENOSPC = const(28)


def read_log() -> "Iterator[Record]":
    """Oldest first."""
    yield from _read(OLD_LOG)
    yield from _read(LOG)


def save_log(entries: "list[Record]") -> None:
    lines = b"".join([_encode(entry) for entry in entries])
    try:
        if os.stat(LOG)[_SIZE] + len(lines) > _LOG_BYTES:
            os.rename(LOG, OLD_LOG)
    except OSError:
        pass

    def write() -> None:
        with open(LOG, "ab") as file:
            file.write(lines)

    _make_room(write, (OLD_LOG, LOG))


def restore_notices(box: "Box") -> None:
    choices = _choices(box.settings)
    for saved in _read(NOTICES):
        kept = [
            notice for notice in saved["notices"] if saved["for"][notice[_KIND]] == choices[notice[_KIND]]
        ]
        saved_notices.restore(box.alerts.noticeboard, kept, 0)


def save_notices(box: "Box") -> None:
    line = _encode({"for": _choices(box.settings), "notices": saved_notices.save(box.alerts.noticeboard)})

    def write() -> None:
        with open(NOTICES + ".new", "wb") as file:
            file.write(line)
        os.rename(NOTICES + ".new", NOTICES)

    # Even the old notices go to make room: a warning that was lifted must not come back.
    _make_room(write, (OLD_LOG, LOG, NOTICES))


def _choices(settings: "Settings") -> "Record":
    """By kind of notice. A warning for a coast that the box no longer follows would never be lifted."""
    return {
        "tsunami": settings.coast,
        "volcano": [settings.municipality, list(settings.volcanoes)],
        "nankai": settings.nankai,
        "subsequent_quake": settings.subsequent_quake,
    }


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
