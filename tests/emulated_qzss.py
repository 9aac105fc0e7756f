"""What a GNSS module costs a box on the emulated Pico W, for `make bench`.

unshare -rn python tests/emulated_qzss.py FILE.uf2
"""

import argparse
import sys
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tools"))

import bench_board as bench

from eewbox import heartbeat
from eewbox.translate import gnss
from support import qzss

MODULE = {"qzss": "true", "uart_baud": "115200", "coast": "220"}  # the emulated line has only this speed
TRIALS = 8
WARNING = qzss.eew(qzss.at(0), range(5, 26))  # 21 prefectures, as for the Noto Peninsula in 2024


def listening(pico):
    """To the idle screen of a box that has sent its whole setup through the real UART, and hears a satellite."""
    bench.wait(pico, lambda: gnss.SETUP in pico.uart_output, 60_000)
    pico.send_uart(qzss.second(qzss.at(0)))
    bench.wait(pico, lambda: pico.level("green"))
    pico.run(500)


def warning(pico, share):
    pico.run(1 + share * bench.SPREAD_MS)
    pico.send_uart(qzss.rmc(qzss.at(10)) + qzss.sfrbx(WARNING))
    bench.wait(pico, lambda: pico.tones and bench.shows_alarm(pico))
    return pico.tones[0][0] - pico.last_byte_ms, pico.pictures[-1][0] - pico.last_byte_ms


def on_usb(pico, traffic, share):
    """A report that comes somewhere within one second's burst from the module."""
    if traffic:
        pico.send_uart(traffic)
    pico.run(1 + share * 45)
    began_ms = pico.now_ms
    pico.send_usb(bench.report(1))
    bench.wait(pico, lambda: pico.tones)
    return (pico.tones[0][0] - began_ms,)


def heap(pico):
    warning(pico, 0)
    return (bench.heap_kb(pico),)


def alone(image, table):
    shares = [number / TRIALS for number in range(TRIALS)]
    pico = bench.built(image, **MODULE)
    listening(pico)
    table.delays("QZSS alone, 21 prefectures", partial(warning, pico), None)
    for what, traffic in (("module silent", b""), ("module printing", qzss.second(qzss.at(1)))):
        (delays,) = bench.forked([partial(on_usb, pico, traffic, share) for share in shares])
        table.show(f"USB, 1 row from its first byte, {what}: buzzer", delays, "ms")
    table.show("Heap in an alarm, QZSS alone", bench.forked([partial(heap, pico)])[0], "kB")


def behind_a_gateway(image, table):
    """Whose heartbeat says that it has a module, so that the box loads the rules alone."""
    pico = bench.built(image, coast="220", **bench.GATEWAY)
    gateway = bench.Gateway(pico)
    bench.wait(pico, lambda: gateway.end.stations is not None, 60_000)
    gateway.send(heartbeat.encode(bench.NOON * 1000, True, True, True, True, satellite=True))
    bench.settle(pico, gateway.send)
    (used,) = bench.forked([partial(bench.heap, pico, gateway.send)])
    table.show("Heap in an alarm, behind a gateway with a module", used, "kB")


def main():
    parts = {"alone": alone, "gateway": behind_a_gateway}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", type=Path, help="a stock image from micropython.org/download/RPI_PICO_W")
    parser.add_argument("--only", choices=parts)
    args = parser.parse_args()
    print(f"{'QZSS on an emulated Pico W':58}{'median':>8}{'worst':>8}")
    for part in [args.only] if args.only else parts:
        parts[part](args.image, bench.Bench(args.image, TRIALS))


if __name__ == "__main__":
    main()
