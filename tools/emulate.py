"""The proof on an emulated Pico W, from a blank board to a passed self-test: `make emulate IMAGE=FILE.uf2`."""

import argparse
import sys
from pathlib import Path

from emulator import Pico

from eewbox_host.drills import demo
from eewbox_host.simulator import picture

ETX = b"\x03"
PATIENCE_S = 600  # in real seconds: the emulator is some 30 times slower than a board


def check(pico: Pico, holds: object, claim: str) -> None:
    print(f"[{pico.now_ms / 1000:7.3f} s] {'ok' if holds else 'FAILED'}: {claim}", flush=True)
    if not holds:
        raise SystemExit(f"the console's last words: {bytes(pico.output[-600:])!r}")


def eewbox(pico: Pico, *words: str) -> bool:
    options = ["--port", "PORT", "--timeout", str(PATIENCE_S)]
    return pico.serve([sys.executable, "-u", "-m", "eewbox_host", *words, *options]) == 0


def starts(pico: Pico) -> list[str]:
    return [record["cause"] for _, record in pico.records if record["record"] == "start"]


def alarm(pico: Pico, out: Path) -> None:
    pico.run(until=lambda: pico.pictures and any(pico.pictures[-1][1]))
    check(pico, not pico.tones and not pico.level("relay"), "it boots in silence, and draws")
    shown = len(pico.pictures)
    pico.send_usb(demo.TELEGRAMS[2] + ETX)
    pico.run(until=lambda: pico.tones and len(pico.pictures) > shown)
    (tone_ms, hz), (picture_ms, frame) = pico.tones[0], pico.pictures[shown]
    sent_ms = pico.last_byte_ms
    check(pico, tone_ms < picture_ms, f"{tone_ms - sent_ms:.1f} ms after the ETX, the PWM plays {hz} Hz")
    check(pico, pico.level("red") and pico.level("relay"), "the red lamp is lit and the relay closed")
    out.parent.mkdir(parents=True, exist_ok=True)
    picture.image(frame, 4).save(out)
    check(pico, any(frame), f"{picture_ms - sent_ms:.1f} ms after it, the OLED shows {out}")
    pico.run(until=lambda: any(record.get("level") == "alarm" for _, record in pico.records))
    check(pico, b"KeyboardInterrupt" not in pico.output.rpartition(b'"start"')[2], "ETX was no Ctrl-C")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", type=Path, help="a stock image from micropython.org/download/RPI_PICO_W")
    parser.add_argument("--picture", type=Path, default=Path("build/emulated-alarm.png"))
    args = parser.parse_args()

    pico = Pico(args.image)
    check(pico, eewbox(pico, "flash", "--erase", "--area", demo.AREA), "flash installs on a blank board")
    alarm(pico, args.picture)
    check(
        pico, eewbox(pico, "flash", "--set", "language=en"), "flash works on a box with its watchdog running"
    )
    check(pico, eewbox(pico, "selftest"), "selftest passes")
    check(pico, eewbox(pico, "monitor", "--log"), "monitor reads the log")
    check(
        pico,
        len(pico.restarts) == 3 and starts(pico) == ["reset"] * 3,
        "each restart was one that we asked for",
    )


if __name__ == "__main__":
    main()
