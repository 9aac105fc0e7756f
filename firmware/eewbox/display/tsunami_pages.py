"""The screens of a tsunami, which only a box with a coast loads."""

from eewbox.display.canvas import LINE, WIDTH
from eewbox.display.pages import FOOT, MIDDLE, MIDDLE_ROWS, Page, clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.display.canvas import Part
    from eewbox.display.pages import Steps

_OVER = {"ja": "m超", "en": "m+"}


def _wave(page: Page, height: str | None, arrival: int | str | None) -> "list[Part]":
    parts: list[Part] = []
    if height in ("HIGH", "HUGE"):
        parts.append((height,))
    elif height:
        parts.append(height[:-1] + _OVER[page.language] if height.endswith("+") else height + "m")
    if isinstance(arrival, str):
        parts += ["", (arrival,)]
    elif arrival is not None:
        parts += ["", clock(arrival), ("due",)]
    return parts if height else parts[1:]


def warning(
    page: Page, grade: str, coast: str, height: str | None, arrival: int | str | None, blink: int
) -> "Steps":
    yield from page.heading("tsunami " + grade, True)
    yield from page.word("evacuate", 0, MIDDLE, WIDTH)
    if blink:
        page.band(0, MIDDLE - 1, WIDTH, MIDDLE_ROWS + 2)
    yield from page.foot(_wave(page, height, arrival) or (("coast", coast),))


def advisory(page: Page, coast: str, height: str | None, arrival: int | str | None) -> "Steps":
    yield from page.heading("tsunami advisory", False)
    yield from page.word("leave the shore", 0, MIDDLE + 2, WIDTH)
    yield from page.text((("coast", coast),), FOOT - LINE)
    yield from page.foot(_wave(page, height, arrival))
