"""Finding a board's serial port, and opening it without restarting the board."""

import argparse
import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial
from serial.tools import list_ports

from eewbox_host.errors import Refused, UsageError

BAUD = 115_200

# USB vendors: Raspberry Pi, Espressif, and the serial bridges of ESP32 boards (Silicon Labs, WCH, FTDI).
_VENDORS = (0x2E8A, 0x303A, 0x10C4, 0x1A86, 0x0403)
_ADVICE = {
    errno.EACCES: "permission denied; on Linux, join the group dialout and log in again",
    errno.ENOENT: "no such port",
    errno.EBUSY: "another program is using it",
    errno.EAGAIN: "another program is using it",
}


class NoBoard(Refused):
    """Nothing that looks like a board is plugged in."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", help="a serial port or a pyserial URL (default: the one board plugged in)")
    parser.add_argument(
        "--timeout", type=seconds, default=10.0, metavar="SECONDS", help="how long to wait for an answer (10)"
    )


def seconds(text: str) -> float:
    """An argument that is a length of time."""
    value = float(text)
    if not 0 <= value <= 1e6:
        raise argparse.ArgumentTypeError(f"{text} is not from 0 to 1000000 seconds")
    return value


def find_port() -> str:
    found = sorted(str(port.device) for port in list_ports.comports() if port.vid in _VENDORS)
    if not found:
        raise NoBoard(
            "no board found on USB; check that the cable carries data, or name the port with --port"
        )
    if len(found) > 1:
        raise UsageError(f"several boards are plugged in; choose with --port: {', '.join(found)}")
    return found[0]


def open_port(url: str, baud: int = BAUD) -> serial.Serial:
    """Open a port or a pyserial URL. Reads wait 0.1 s at most. Raises Refused.

    An ESP32 restarts whenever RTS is on without DTR, and with DTR alone its next restart ends in the bootloader.
    A Pico says nothing without DTR. Unix raises and drops the two together, so they are left alone.
    """
    try:
        port = serial.serial_for_url(url, baud, timeout=0.1, exclusive=True, do_not_open=True)
        if os.name == "nt":
            _open_in_order(port)
        else:
            port.open()
    except (OSError, ValueError) as error:
        raise Refused(f"cannot open {url}: {_ADVICE.get(getattr(error, 'errno', 0), error)}") from None
    return port


def _open_in_order(port: serial.Serial) -> None:
    """Windows may change the lines one by one, so RTS is raised last and dropped first."""
    close = port.close

    def close_in_order() -> None:
        with suppress(OSError):
            port.rts = False
        close()

    port.dtr = port.rts = False
    port.open()
    port.dtr = True
    port.rts = True
    port.close = close_in_order  # type: ignore[method-assign]


@contextmanager
def using(url: str) -> Iterator[serial.Serial]:
    """An open port, whose loss is Refused."""
    with open_port(url) as port:
        try:
            yield port
        except OSError as error:
            if isinstance(error, serial.SerialException) or error.errno == errno.EIO:
                raise Refused(f"lost {url}: the board was unplugged, or has restarted") from None
            raise
