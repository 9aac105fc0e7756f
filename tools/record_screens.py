"""Record the screens of tests/firmware/display/scenes.py, after a change that was meant.

It writes the text that the tests compare, whose diff shows the change, and the pictures of docs/screens.md.
"""

import runpy
from pathlib import Path

from PIL import Image, ImageDraw

from eewbox_host.simulator.picture import HEIGHT, WIDTH, image

ROOT = Path(__file__).parents[1]
SCREENS = ROOT / "tests" / "firmware" / "display"
PICTURES = ROOT / "docs" / "screens"

# A picture has the scenes whose names begin with one of its words.
SHEETS = {
    "idle": ("idle",),
    "earthquake": ("info", "caution", "alarm", "plum", "arrived", "estimate", "drill", "cancel"),
    "notices": ("tsunami", "nankai", "subsequent", "volcano", "observed"),
    "faults": ("fault",),
}
_COLUMNS, _SCALE, _MARGIN, _CAPTION = 3, 2, 10, 18


def text(frame: bytes) -> str:
    """Two rows of pixels to a line."""
    rows = (frame[y // 8 * WIDTH :][:WIDTH] for y in range(0, HEIGHT, 2))
    lines = ("".join(" ▀▄█"[column >> 2 * n % 8 & 3] for column in row) for n, row in enumerate(rows))
    return "".join(f"|{line}|\n" for line in lines)


def recording(frames: dict[str, bytes]) -> str:
    return "\n".join(f"{name}\n{text(frame)}" for name, frame in frames.items())


def sheet(frames: dict[str, bytes]) -> Image.Image:
    across, down = WIDTH * _SCALE + _MARGIN, HEIGHT * _SCALE + _MARGIN + _CAPTION
    size = (_COLUMNS * across + _MARGIN, -(-len(frames) // _COLUMNS) * down + _MARGIN)
    picture = Image.new("RGB", size, (52, 56, 62))
    for number, (name, frame) in enumerate(frames.items()):
        x, y = _MARGIN + number % _COLUMNS * across, _MARGIN + number // _COLUMNS * down
        picture.paste(image(frame, _SCALE), (x, y))
        ImageDraw.Draw(picture).text((x, y + HEIGHT * _SCALE + 3), name, (200, 204, 210), font_size=13)
    return picture.quantize(16)


def main() -> None:
    scenes = runpy.run_path(str(SCREENS / "scenes.py"))
    PICTURES.mkdir(exist_ok=True)
    for language in scenes["LANGUAGES"]:
        frames = {name: scenes["frame"](view, language) for name, view in scenes["VIEWS"]}
        (SCREENS / f"{language}.txt").write_text(recording(frames), encoding="utf-8", newline="\n")
        for title, words in SHEETS.items():
            chosen = {name: frame for name, frame in frames.items() if name.startswith(words)}
            sheet(chosen).save(PICTURES / f"{title}-{language}.png", optimize=True)


if __name__ == "__main__":
    main()
