"""From power-on to the loop. Whatever is wrong with the settings or the network, the box comes up."""

import gc
import os

from machine import WDT

from eewbox import settings as definitions
from eewbox.edge import pins, restart
from eewbox.edge.console import Console
from eewbox.edge.hardware import Hardware
from eewbox.edge.uart import UartLink
from eewbox.health import SILENCE_MS
from eewbox.settings import ABSENT, FILE, MAX_BYTES, Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from eewbox.box import Link

WATCHDOG_MS = 8000  # an RP2040 allows 8388; the longest step of a TLS handshake must fit


class _NoNetwork:
    """Stands where the network's links would, so that the fault screen says what became of them."""

    name = "network"
    silence_ms = SILENCE_MS
    trouble = "network failed"

    def read(self, now_ms: int) -> bytes:
        return b""


def read_settings() -> Settings:
    """A line that is not UTF-8 becomes a mistake of that line, and the rest holds."""
    try:
        with open(FILE, "rb") as file:
            lines = file.read(min(os.stat(FILE)[6], MAX_BYTES + 1)).split(b"\n")
    except OSError:
        lines = []
    text = []
    for line in lines:
        try:
            text.append(line.decode())
        except UnicodeError:
            text.append("" if line.lstrip().startswith(b"#") else "?")
    return definitions.parse("\n".join(text))


def _forget(module: "Any", *kept: str) -> None:
    """What has done its work gives its heap to what is loaded next."""
    for name in list(module.__dict__):
        if name != "__name__" and name not in kept:
            delattr(module, name)


def run(board: "Any") -> None:
    """Returns only when a host asks for the REPL."""
    watchdog = WDT(timeout=WATCHDOG_MS)
    settings = read_settings()
    del Settings.__init__  # or it would keep every message of the checks
    _forget(definitions, "ABSENT", "Settings")
    wiring = pins.assign(board, settings)
    console = Console()
    serial: list[Console | UartLink] = [console]
    # The UART comes first: it collects while the rest loads, and the outputs take back any pin that it assumed.
    if wiring["uart_rx"] != ABSENT:
        serial.append(UartLink(board, wiring["uart_rx"], wiring["uart_tx"], settings.uart_baud))
    hardware = Hardware(board, wiring, settings.buzzer == "passive")
    _forget(pins)
    _forget(board, "NAME")

    from eewbox.box import Box
    from eewbox.edge.loop import Loop

    links: list[Link] = list(reversed(serial))
    network = failure = None
    if settings.wifi_ssid:
        try:
            from eewbox.net.network import start

            network = start(settings)
            links += network.links
        except Exception as error:
            failure = error
            links.append(_NoNetwork())
    cause, detail = restart.cause()
    loop = Loop(board.NAME, Box(settings, hardware, links, cause), hardware, console, network)
    loop.begin(cause, detail)
    if failure:
        loop.fail("network", failure)
    gc.threshold(-1)  # from here on the loop chooses the moment
    loop.run(watchdog, serial)
