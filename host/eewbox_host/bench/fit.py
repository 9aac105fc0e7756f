"""Whether a choice of features fits a board's memory. docs/building.md has the table."""

from types import SimpleNamespace

from eewbox.edge import pins
from eewbox.settings import Settings
from eewbox_host.bench import boards
from eewbox_host.errors import UsageError


def check(board: SimpleNamespace, settings: Settings, spiram: bool) -> None:
    """`spiram` says that MicroPython uses a module's PSRAM. Raises UsageError, naming what would fit."""
    if spiram:
        for part, pin in pins.assign(board, settings).items():
            if pin in getattr(board, "SPIRAM_PINS", ()):
                raise UsageError(f"pin_{part} must not be {pin}, which this module's PSRAM uses")
    elif keys := _too_large(board, settings):
        others = [name for name in boards.names() if not _too_large(boards.load(name), settings)]
        raise UsageError(
            f"{' with '.join(keys)} does not fit the memory of a plain {board.NAME}. It fits {', '.join(others)}, "
            "and a WROVER with MicroPython's SPIRAM image (build --board esp32 --spiram). "
            f"On this board, leave {keys[0]} out and use a gateway: eewbox init --gateway HOST:PORT"
        )


def _too_large(board: SimpleNamespace, settings: Settings) -> tuple[str, ...]:
    choices: tuple[tuple[str, ...], ...] = getattr(board, "TOO_LARGE", ())
    return next((keys for keys in choices if all(getattr(settings, key) for key in keys)), ())
