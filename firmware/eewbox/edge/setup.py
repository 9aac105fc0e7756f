"""The settings file and the board's description into working parts. A box drops this module once it has run."""

import os

import board

from eewbox.defaults import ABSENT, Settings
from eewbox.edge import pins
from eewbox.edge.console import Console
from eewbox.edge.hardware import Hardware
from eewbox.edge.uart import UartLink
from eewbox.settings import FILE, MAX_BYTES, parse

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_SIZE = const(6)  # in what os.stat gives


def read_settings() -> Settings:
    """A line that is not UTF-8 becomes a mistake of that line, and the rest holds."""
    try:
        with open(FILE, "rb") as file:
            lines = file.read(min(os.stat(FILE)[_SIZE], MAX_BYTES + 1)).split(b"\n")
    except OSError:
        lines = []
    text = []
    for line in lines:
        try:
            text.append(line.decode())
        except UnicodeError:
            text.append("" if line.lstrip().startswith(b"#") else "?")
    return parse("\n".join(text))


def open_hardware(wiring: dict[str, int], settings: Settings) -> Hardware:
    i2c = pins.controller(board.I2C, wiring["sda"], wiring["scl"]) or 0
    return Hardware(wiring, i2c, settings.buzzer == "passive")


def open_all() -> tuple[str, Settings, Console, list[Console | UartLink], Hardware]:
    """The board's name, the settings, the console, every serial link and the outputs."""
    settings = read_settings()
    wiring = pins.assign(board, settings)
    console = Console()
    serial: list[Console | UartLink] = [console]
    # The UART comes first: it collects while the rest loads, and the outputs take back any pin that it assumed.
    rx, tx = wiring["uart_rx"], wiring["uart_tx"]
    if rx != ABSENT:
        number = pins.controller(board.UART, rx, tx) or 0
        serial.append(UartLink(number, rx, tx, settings.uart_baud, board.UART_TX_INTERRUPT.get(number)))
    return board.NAME, settings, console, serial, open_hardware(wiring, settings)
