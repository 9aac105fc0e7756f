"""Draws boards/*/wiring.svg from each board's description: python tools/draw_wiring.py"""

from types import SimpleNamespace

from eewbox_host.bench import boards, checkout

# Each part: the colour of its wire, then what the wire passes through on its way to where it ends.
_CIRCUITS = {
    "sda": ("#1565c0", ["OLED SDA"], ""),
    "scl": ("#1565c0", ["OLED SCL"], ""),
    "green": ("#2e7d32", ["330 Ω", "+ green LED −"], "GND"),
    "amber": ("#c77700", ["330 Ω", "+ amber LED −"], "GND"),
    "red": ("#c62828", ["330 Ω", "+ red LED −"], "GND"),
    "button": ("#444444", ["push button"], "GND"),
    "buzzer": ("#6a1b9a", ["buzzer module I/O *"], ""),
    "relay": ("#6a1b9a", ["relay module IN *"], ""),
    "uart_rx": ("#00838f", ["GNSS module TX †"], ""),
    "uart_tx": ("#00838f", ["GNSS module RX †"], ""),
}
_POWER = [
    ("3V3", ("#c62828", ["OLED VCC"], "")),
    ("3V3", ("#c62828", ["buzzer module VCC"], "")),
    ("3V3", ("#c62828", ["GNSS module VCC †"], "")),
    ("5 V (USB)", ("#c62828", ["relay module VCC"], "")),
    ("GND", ("#000000", ["the GND of every part"], "")),
]
_NOTES = (
    "Go by the GPIO numbers: the rows are not in the order of the header. Every part is optional.",
    "* Add 10 kΩ from this input to GND, or to 3V3 if the module is on when its input is low.",
    "† For QZSS; its antenna needs sky. A receiver of telegrams takes its place, with only its TX (3.3 V).",
)
_ROW, _TOP, _BOX, _STEP = 40, 70, 160, 190


def _text(x: int, y: int, words: str, anchor: str = "middle", colour: str = "#000000") -> str:
    return f'<text x="{x}" y="{y + 5}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def picture(board: SimpleNamespace) -> str:
    rows = [(f"GPIO {board.PINS[part]}", circuit) for part, circuit in _CIRCUITS.items()] + _POWER
    bottom = _TOP + _ROW * len(rows) - 15
    height = bottom + 20 * (1 + len(_NOTES))
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 {height}"',
        'font-family="sans-serif" font-size="14">',
        f'<rect width="680" height="{height}" fill="#ffffff"/>',
        f'<rect x="20" y="15" width="130" height="{bottom - 20}" rx="10" fill="#1b4d3e"/>',
        _text(85, 35, board.NAME, colour="#ffffff"),
    ]
    for number, (label, (colour, parts, end)) in enumerate(rows):
        y = _TOP + _ROW * number
        length = 50 + _STEP * (len(parts) - (not end))
        shapes += [
            _text(138, y, label, "end", "#ffffff"),
            f'<circle cx="150" cy="{y}" r="5" fill="#d4af37"/>',
        ]
        shapes.append(f'<path d="M155 {y}h{length}" stroke="{colour}" stroke-width="2"/>')
        for at, part in enumerate(parts):
            x = 200 + _STEP * at
            shapes.append(
                f'<rect x="{x}" y="{y - 14}" width="{_BOX}" height="28" fill="#ffffff" stroke="{colour}"/>'
            )
            shapes.append(_text(x + _BOX // 2, y, part))
        if end:
            shapes.append(_text(160 + length, y, end, "start"))
    shapes += [_text(20, bottom + 20 * (1 + at), note, "start") for at, note in enumerate(_NOTES)]
    return "\n".join([*shapes, "</svg>\n"])


if __name__ == "__main__":
    for name in boards.names():
        (checkout.BOARDS / name / "wiring.svg").write_text(picture(boards.load(name)), "utf-8", newline="\n")
