"""Bitmaps and text on a 128x64 picture, from the glyphs that tools/make_glyphs.py keeps in flash.

Each page (eight rows) is one long integer, a byte a column, so that shifting and masking move a whole strip
at the speed of C on either interpreter. Everything is drawn by exclusive or, so text on a band is inverse.
The generators yield between reads of flash, which is where the time goes.
"""

from eewbox.tables import names
from eewbox.tables.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    # A part of a line: text, (phrase,) for a key of tools/wording.tsv, or (table, code) for a name.
    Part = str | tuple[str] | tuple[str, str]

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

WIDTH, HEIGHT = 128, 64
LINE = 13  # from one line of text to the next
GLYPHS = Store("glyphs.bin", read_often=True)

_ONES = int.from_bytes(b"\x01" * WIDTH, "little")
_COLUMNS = const(0)  # a bitmap's first byte is its width, and its pages follow
_READS_A_TURN = const(3)
_UNREADABLE = b"\x06\xfc\xfc\xfc\xfc\xfc\x00\x03\x03\x03\x03\x03\x00"  # a solid block
_SPACE = b"\x03" + bytes(6)


def _bitmap(key: str) -> bytes | None:
    try:
        return GLYPHS.get(key)
    except OSError:
        return None


def _spare_digit(digit: str, across: int) -> bytes:
    from eewbox.display import spare_digits

    return spare_digits.bitmap(digit, across)


def width(bitmaps: "Sequence[bytes]") -> int:
    return sum([bitmap[_COLUMNS] for bitmap in bitmaps])


def wrap(bitmaps: list[bytes], room: int) -> list[list[bytes]]:
    """Lines of at most `room` pixels, broken at spaces where there are any, and else near the middle."""
    lines = []
    while len(bitmaps) > 1 and width(bitmaps) > room:
        limit = room if _SPACE in bitmaps else min(room, width(bitmaps) // 2 + 6)
        count, used, space = 0, 0, 0
        for bitmap in bitmaps:
            if bitmap == _SPACE:
                space = count
            used += bitmap[_COLUMNS]
            if used > limit:
                break
            count += 1
        count = space or count or 1
        lines.append(bitmaps[:count])
        bitmaps = bitmaps[count + bool(space) :]
    return lines + [bitmaps]


class Canvas:
    def __init__(self, language: str) -> None:
        self.language = language
        self.x = self.y = 0  # added to every position
        self._pages = [0] * (HEIGHT // 8)

    def has_phrase(self, key: str) -> bool:
        return _bitmap(self.language + ":" + key) is not None

    def phrase(self, key: str) -> bytes:
        return _bitmap(self.language + ":" + key) or _UNREADABLE

    def numerals(self, text: str) -> list[bytes]:
        """32 pixels high. Three digits are narrow, and take the room of two."""
        face, pitch = ("N", 15) if len(text) == 3 else ("L", 22)
        return [_bitmap(face + digit) or _spare_digit(digit, pitch) for digit in text]

    def gather(self, *parts: "Part") -> "Generator[None, None, list[bytes]]":
        """The bitmaps of a line of text, with a space between its parts."""
        bitmaps = []
        # Kept for this line only: glyphs held for a whole picture would cut a board's free heap into scraps.
        read = {" ": _SPACE}
        for part in parts:
            bitmaps.append(_SPACE)
            if isinstance(part, str):
                text = part
            elif len(part) == 1:
                bitmaps.append(self.phrase(part[0]))
                yield
                continue
            else:
                text = names.name(part[0], part[1], self.language) or part[1]
                if self.language == "en":
                    from eewbox.display import english

                    text = english.short(text)
                yield
            for at in range(len(text)):
                character = text[at : at + 1]  # MicroPython keeps for ever each one that iterating gives
                if character not in read:
                    read[character] = _bitmap(character) or _UNREADABLE
                    if len(read) % _READS_A_TURN == 1:
                        yield
                bitmaps.append(read[character])
        yield
        return bitmaps[1:]

    def put(self, bitmaps: "Sequence[bytes]", x: int, y: int, room: int = 0) -> int:
        """Draw bitmaps of one height side by side, centred in `room` if that is given. Return the next x."""
        across = width(bitmaps)
        x += max(room - across, 0) // 2
        left, (first, down) = x + self.x, divmod(y + self.y, 8)
        # The strips stay narrow until they are placed: a page's width of garbage for each step would fill the heap.
        shown = max(min(across, WIDTH - left), 0)
        stays = (_ONES >> 8 * (WIDTH - shown)) * (0xFF << down & 0xFF)
        spilt = page = 0
        for page in range(max([(len(bitmap) - 1) // bitmap[_COLUMNS] for bitmap in bitmaps] + [0])):
            strip = b"".join(
                [
                    b[1 + page * b[_COLUMNS] : 1 + (page + 1) * b[_COLUMNS]] or bytes(b[_COLUMNS])
                    for b in bitmaps
                ]
            )
            bits = int.from_bytes(strip if shown == across else strip[:shown], "little")
            if down:
                bits <<= down
                upper = bits & stays
                bits, spilt = upper | spilt, (bits ^ upper) >> 8
            self._flip(first + page, bits << 8 * left)
        self._flip(first + page + 1, spilt << 8 * left)
        return x + across

    def band(self, x: int, y: int, across: int, down: int) -> None:
        """Invert a rectangle."""
        strip = _ONES >> 8 * (WIDTH - across) << 8 * (x + self.x)
        y += self.y
        for page in range(y // 8, (y + down + 7) // 8):
            top, bottom = max(y - 8 * page, 0), min(y + down - 8 * page, 8)
            self._flip(page, strip * ((1 << bottom) - (1 << top)))

    def _flip(self, page: int, bits: int) -> None:
        if bits and page < HEIGHT // 8:
            self._pages[page] ^= bits

    def copy_to(self, frame: bytearray) -> None:
        for page, bits in enumerate(self._pages):
            frame[page * WIDTH : (page + 1) * WIDTH] = bits.to_bytes(WIDTH, "little")
