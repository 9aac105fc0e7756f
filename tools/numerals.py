"""The large numerals: the project's own, as the paths of a round pen, so that they come in any width."""

from itertools import pairwise

from PIL import Image

HEIGHT = 32

# Strokes in a box of 100 by 100, y downwards. Each is a start and then segments: a point to draw a line to,
# or the three further points of a cubic Bézier curve.
_PATHS = {
    "0": ["50,0 > 12,0 0,18 0,50 | 0,82 12,100 50,100 | 88,100 100,82 100,50 | 100,18 88,0 50,0"],
    "1": ["20,18 > 62,0 | 62,100"],
    "2": ["2,21 > 6,7 24,0 50,0 | 80,0 97,10 97,26 | 97,52 30,66 0,100 | 100,100"],
    "3": [
        "4,13 > 14,4 30,0 50,0 | 78,0 95,9 95,24 | 95,40 72,47 42,47",
        "42,47 > 78,47 100,56 100,73 | 100,90 78,100 49,100 | 28,100 10,95 0,85",
    ],
    "4": ["76,100 > 76,0 | 68,0 | 0,72 | 100,72"],
    "5": [
        "92,0 > 12,0 | 6,46 | 20,40 34,37 52,37",
        "52,37 > 82,37 100,50 100,68 | 100,88 80,100 49,100 | 28,100 10,95 0,86",
    ],
    "6": [
        "88,7 > 75,1 65,0 55,0 | 15,0 0,22 0,56 | 0,88 16,100 51,100",
        "51,100 > 82,100 100,88 100,69 | 100,50 82,39 54,39 | 28,39 6,48 1,64",
    ],
    "7": ["0,0 > 100,0 | 66,30 42,62 36,100"],
    "8": [
        "50,46 > 22,46 6,37 6,23 | 6,9 22,0 50,0 | 78,0 94,9 94,23 | 94,37 78,46 50,46",
        "50,46 > 18,46 0,57 0,73 | 0,90 18,100 50,100 | 82,100 100,90 100,73 | 100,57 82,46 50,46",
    ],
    "?": ["4,20 > 8,7 24,0 50,0 | 80,0 96,10 96,24 | 96,46 50,44 50,68", "50,99 > 50,100"],
    ":": ["50,27 > 50,29", "50,75 > 50,77"],
}
_CURVE_STEPS = 16

Point = complex


def _points(stroke: str) -> list[Point]:
    def read(text: str) -> list[Point]:
        return [complex(*map(int, pair.split(","))) for pair in text.split()]

    start, segments = stroke.split(">")
    points = read(start)
    for segment in map(read, segments.split("|")):
        if len(segment) == 3:
            a, (b, c, d) = points[-1], segment
            steps = (step / _CURVE_STEPS for step in range(1, _CURVE_STEPS + 1))
            segment = [(1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d for t in steps]
        points += segment
    return points


def _distance(point: Point, start: Point, end: Point) -> float:
    along = min(max(((point - start) / (end - start)).real, 0), 1)
    return abs(point - start - along * (end - start))


def numeral(character: str, width: int, pen: int) -> Image.Image:
    if character == "9":
        return numeral("6", width, pen).transpose(Image.Transpose.ROTATE_180)

    def place(point: Point) -> Point:
        return complex(
            pen / 2 + point.real * (width - pen) / 100, pen / 2 + point.imag * (HEIGHT - pen) / 100
        )

    lines = [line for stroke in _PATHS[character] for line in pairwise(map(place, _points(stroke)))]
    image = Image.new("1", (width, HEIGHT))
    for y in range(HEIGHT):
        for x in range(width):
            centre = complex(x + 0.5, y + 0.5)
            if any(round(_distance(centre, *line), 6) <= pen / 2 for line in lines):
                image.putpixel((x, y), 255)
    return image
