"""Digits of seven segments, so that a box whose glyphs are damaged still shows the intensity and the seconds."""

# (x, y, width, height)
_SEGMENTS = (
    (0, 0, 4, 4),
    (3, 0, 1, 18),
    (3, 14, 1, 18),
    (0, 28, 4, 4),
    (0, 14, 1, 18),
    (0, 0, 1, 18),
    (0, 14, 4, 4),
)
_LIT = b"\x3f\x06\x5b\x4f\x66\x6d\x7d\x07\x7f\x6f"


def bitmap(digit: str, width: int) -> bytes:
    columns = [0] * 4
    for number, (x, y, across, down) in enumerate(_SEGMENTS):
        if digit.isdigit() and _LIT[int(digit)] >> number & 1:
            for column in range(x, x + across):
                columns[column] |= (1 << down) - 1 << y
    step = width // 5
    pages = [bytes((column >> top & 0xFF,)) * step for top in (0, 8, 16, 24) for column in columns + [0]]
    return bytes((5 * step,)) + b"".join(pages)
