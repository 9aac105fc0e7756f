"""A plain ESP32's memory budget: `unshare -rn python tools/bench_esp32.py FILE.uf2`. See docs/building.md.

No ESP32 is emulated. Python's objects have the same size on both boards, so the box runs on the emulated Pico W
with its heap cut down to an ESP32's two areas. Where it would run out there, an ESP32's heap would grow into the
radio's memory.
"""

import argparse
from pathlib import Path

import bench_board as bench
from emulator import Pico

from eewbox import heartbeat
from eewbox.edge.esp32_heap import KEPT_BYTES
from eewbox_host.bench import build, console

FIRST_AREA = 57_344
FREE_AT_BOOT = 151_600  # beside the first area
REPORTS = 3  # on each link

_USABLE = 125 / 128  # of an area; the rest is the collector's tables
_EVERYTHING = {"coast": "220", "municipality": "0410100", "volcanoes": "506", "language": "en"}
_SECOND_SOURCES = {"servers": "10.0.0.1:7700 gateway.example:7700", "ntp_server": "10.0.0.1"}
CHOICES = {
    "A keyed gateway": bench.GATEWAY,
    "Two, with NTP, every notice and the estimate": bench.GATEWAY
    | _SECOND_SOURCES
    | _EVERYTHING
    | bench.ESTIMATE,
}
# The heap's surplus is taken out of its middle. An edge on the pin asks how much of the rest is in use.
_PIN = 22
_BOOT = """
import gc, machine
def probe(pin):
    gc.collect()
    print('\\n{"record":"heap","bytes":%%d}' %% (gc.mem_alloc() - len(surplus)))
machine.Pin(%d, machine.Pin.IN).irq(probe, machine.Pin.IRQ_RISING)
gc.collect()
first = bytearray(%d - gc.mem_alloc())
surplus = bytearray(gc.mem_free() - %d)
del first
"""


def heap_in_use(image: Path, values: dict[str, str], second_area: int) -> int:
    """After the longest reports, whole, on Wi-Fi and on the UART. Exits if the box did not take them all."""
    boot = _BOOT % (_PIN, FIRST_AREA * _USABLE, second_area * _USABLE)
    files = build.bundle("pico_w", build.settings_text("", {"area": bench.AREA} | values))
    pico = Pico(image, files | {"boot.py": boot.encode()})
    gateway = bench.Gateway(pico)
    bench.wait(pico, lambda: gateway.end.stations is not None, 60_000)
    gateway.send(heartbeat.encode(bench.NOON * 1000, True, True, True, True))
    for event in range(1, REPORTS + 1):
        pico.send_uart(bench.report(188, event=event))
        pico.run(200)
        gateway.send_whole(bench.report(188, serial=2, event=event))
        bench.wait(pico, lambda: not pico.unsent)
    pico.run(200)
    pico.send_usb(console.command(console.STATUS))
    bench.wait(pico, lambda: bench.records(pico, "status"))
    received, failures = bench.records(pico, "status")[0]["received"], bench.records(pico, "failure")
    if received != 2 * REPORTS or failures or not pico.tones:
        raise SystemExit(f"it does not fit: the box took {received} of {2 * REPORTS} reports. {failures}")
    pico.set_input(_PIN, True)
    bench.wait(pico, lambda: bench.records(pico, "heap"))
    return bench.records(pico, "heap")[0]["bytes"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", type=Path, help="a stock image from micropython.org/download/RPI_PICO_W")
    parser.add_argument("--free", type=int, default=FREE_AT_BOOT, help="bytes that an ESP32 has free at boot")
    args = parser.parse_args()
    second_area = max(args.free - KEPT_BYTES, FIRST_AREA)
    heap = (FIRST_AREA + second_area) * _USABLE
    print(
        f"Python's heap holds {heap / 1000:.0f} kB, and {(args.free - second_area) / 1000:.0f} kB is outside it"
    )
    for name, values in CHOICES.items():
        used = heap_in_use(args.image, values, second_area)
        print(f"{name}: {used / 1000:.0f} kB in use, {(heap - used) / 1000:.0f} kB left", flush=True)


if __name__ == "__main__":
    main()
