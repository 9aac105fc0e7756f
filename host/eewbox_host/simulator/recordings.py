"""Saves what a simulated box showed as a GIF, and what it sounded as a WAV."""

import wave
from pathlib import Path

from PIL import Image, ImageDraw

from eewbox_host.simulator import picture
from eewbox_host.simulator.virtual_box import Pins

MAX_MS = 600_000
_FRAME_MS = 50
_SAMPLES_A_MS = 44
_SCALE = 3
_MARGIN = 16
_CASE, _LABEL = "#e9e6df", "#55524c"
_LIGHTS = (
    ("OK", "#1faa4b"),
    ("CAUTION", "#ffab00"),
    ("ALARM", "#e8261c"),
    ("BUZZER", "#2b6fe0"),
    ("RELAY", "#2b6fe0"),
)

_Look = tuple[bytes, bool, tuple[bool, ...]]  # the frame, whether it is dim, and the lights


class Film:
    """Holds the first MAX_MS of a run."""

    def __init__(self) -> None:
        self._tones: list[tuple[int, tuple[int, int]]] = []
        self._looks: list[tuple[int, _Look]] = []
        self._end_ms = 0

    def record(self, pins: Pins, sounding: bool, at_ms: int) -> None:
        if at_ms > MAX_MS:
            return
        self._end_ms = at_ms
        if not self._tones or pins.tone != self._tones[-1][1]:
            self._tones.append((at_ms, pins.tone))
        look = (pins.frame, pins.dim, (*pins.lit, sounding, pins.closed))
        if pins.frame and at_ms % _FRAME_MS == 0 and (not self._looks or look != self._looks[-1][1]):
            self._looks.append((at_ms, look))

    def save_gif(self, path: Path) -> None:
        ends_ms = [at_ms for at_ms, _ in self._looks[1:]] + [self._end_ms + _FRAME_MS]
        durations = [end_ms - at_ms for (at_ms, _), end_ms in zip(self._looks, ends_ms, strict=True)]
        images = (_face(look) for _, look in self._looks)
        next(images).save(path, "GIF", save_all=True, append_images=images, duration=durations, loop=0)

    def save_wav(self, path: Path) -> None:
        """A square wave, as PWM drives a passive buzzer, in 8-bit samples."""
        ends_ms = [at_ms for at_ms, _ in self._tones[1:]] + [self._end_ms]
        with path.open("wb") as file, wave.open(file, "wb") as sound:
            sound.setparams((1, 1, _SAMPLES_A_MS * 1000, 0, "NONE", ""))
            for (at_ms, (hz, volume)), end_ms in zip(self._tones, ends_ms, strict=True):
                count, levels = (end_ms - at_ms) * _SAMPLES_A_MS, (128 + volume // 2, 128 - volume // 2)
                wave_form = (levels[n * hz // (_SAMPLES_A_MS * 500) % 2] for n in range(count))
                sound.writeframes(bytes(wave_form) if hz else b"\x80" * count)


def _face(look: _Look) -> Image.Image:
    frame, dim, lights = look
    oled = picture.image(frame, _SCALE, dim)
    face = Image.new("RGB", (oled.width + 2 * _MARGIN, oled.height + 2 * _MARGIN + 44), _CASE)
    draw = ImageDraw.Draw(face)
    draw.rounded_rectangle(
        (_MARGIN - 6, _MARGIN - 6, face.width - _MARGIN + 5, _MARGIN + oled.height + 5), 5, "black"
    )
    face.paste(oled, (_MARGIN, _MARGIN))
    for number, ((label, colour), lit) in enumerate(zip(_LIGHTS, lights, strict=True)):
        x, y = _MARGIN + oled.width * (2 * number + 1) // 10, oled.height + _MARGIN + 26
        draw.ellipse((x - 10, y - 10, x + 10, y + 10), colour if lit else "#c4c0b7", _LABEL)
        draw.text((x - draw.textlength(label) / 2, y + 14), label, _LABEL)
    return face
