"""The readers of the longer notices. Each `read` fills a notice in, and returns whether the box is to show it."""

from eewbox.framing import Damaged

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_LONGEST_ROW = const(48)


def find_row(code: bytes, place: str, at: int, count: int) -> list[bytes] | None:
    """The tokens that follow a place's code."""
    at = code.find(b" " + place.encode() + b" ", at)
    if at < 0:
        return None
    tokens = code[at : at + _LONGEST_ROW].split()[1 : count + 1]
    if len(tokens) < count:
        raise Damaged("row of " + place, "it is cut short")
    return tokens
