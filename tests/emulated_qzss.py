"""What a GNSS module costs a box on the emulated Pico W, for `make bench`.

unshare -rn python tests/emulated_qzss.py FILE.uf2
"""

import sys
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tools"))

import bench_board as bench

from eewbox import heartbeat
from eewbox.translate import gnss
from support import qzss

MODULE = {"qzss": "true", "uart_baud": "115200", "coast": "220"}  # the emulated line has only this speed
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


def main(image):
    table = bench.Bench(image, 8)
    shares = [number / 8 for number in range(8)]
    pico = bench.built(image, **MODULE)
    listening(pico)
    table.delays("QZSS alone, 21 prefectures", partial(warning, pico), None)
    for what, traffic in (("module silent", b""), ("module printing", qzss.second(qzss.at(1)))):
        (delays,) = bench.forked([partial(on_usb, pico, traffic, share) for share in shares])
        table.show(f"USB, 1 row from its first byte, {what}: buzzer", delays, "ms")
    table.show("Heap in an alarm, QZSS alone", bench.forked([partial(heap, pico)])[0], "kB")

    for what, values in (("the gateway's module", {"coast": "220"}), ("its own module", MODULE)):
        pico = bench.built(image, **values, **bench.GATEWAY)
        gateway = bench.Gateway(pico)
        bench.wait(pico, lambda gateway=gateway: gateway.end.stations is not None, 60_000)
        gateway.send(heartbeat.encode(bench.NOON * 1000, True, True, True, True, satellite=True))
        bench.settle(pico, gateway.send)
        (used,) = bench.forked([partial(bench.heap, pico, gateway.send)])
        table.show(f"Heap in an alarm, on a keyed link with {what}", used, "kB")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
