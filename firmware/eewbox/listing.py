"""Walks and checks every place in a report. `telegram` loads this when asked to, which a box never does."""

from eewbox.framing import Damaged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_QUOTED = const(16)  # how much of a wrong token an error shows
_AREA_WIDTH = const(3)
_REGION_WIDTH = const(4)  # and that of a prefecture
_CODE_WIDTHS = {b"EBI": _AREA_WIDTH, b"ECI": 5, b"EII": 7}
_LISTS = (b"CAI", b"CPI", b"CBI", b"PAI", b"PPI", b"PBI", b"NCP")


def places(code: bytes, at: int, row_bytes: int) -> "Iterator[tuple[str, int]]":
    width, length = 0, len(code)
    while at < length:
        end = code.find(b" ", at)
        place = code[at:end]
        if end - at == width and place.isdigit():
            yield place.decode(), end + 1
            at = end + 1 + row_bytes
        elif place in _CODE_WIDTHS:
            at, width = end + 1, _CODE_WIDTHS[place]
        else:
            raise Damaged("rows", "%s is not a place's code, EBI, ECI or EII" % _quote(place))


def lists(text: bytes) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    tag = ""
    for token in text.split():
        if token == _LISTS[len(found)]:
            tag = token.decode()
            if tag == "NCP":
                break
            found[tag] = []
        elif (
            not tag
            or len(token) != (_AREA_WIDTH if tag.endswith("BI") else _REGION_WIDTH)
            or not (token.isdigit() or not token.strip(b"/"))
        ):
            raise Damaged(tag or "CAI", "%s does not belong in this list" % _quote(token))
        elif token.strip(b"0/"):
            found[tag].append(token.decode())
    if _LISTS[len(found)] != b"NCP":
        raise Damaged(_LISTS[len(found)].decode(), "it is missing")
    return found


def _quote(token: bytes) -> str:
    return repr(token[:_QUOTED]).lstrip("b")
