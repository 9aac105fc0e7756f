"""A frame of the OLED as an image."""

from PIL import Image

WIDTH, HEIGHT = 128, 64
_DARK, _DIM, _BRIGHT = (6, 8, 12), (130, 150, 165), (230, 245, 255)


def image(frame: bytes | bytearray, scale: int = 1, dim: bool = False) -> Image.Image:
    """An RGB image, `scale` times the display's size, of a frame in the SSD1306's page order."""
    picture = Image.new("RGB", (WIDTH, HEIGHT), _DARK)
    for top in range(0, HEIGHT, 8):
        # Each byte is a column of eight pixels with its lowest bit on top: a row, once transposed.
        page = Image.frombytes("1", (8, WIDTH), bytes(frame[top * 16 : top * 16 + WIDTH]), "raw", "1;R")
        picture.paste(_DIM if dim else _BRIGHT, (0, top), page.transpose(Image.Transpose.TRANSPOSE))
    return picture.resize((WIDTH * scale, HEIGHT * scale), Image.Resampling.NEAREST)
