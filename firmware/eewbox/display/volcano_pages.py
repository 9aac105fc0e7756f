"""The screens of an eruption and its ash, which only a box that follows a municipality or a volcano loads."""

from eewbox.display.canvas import LINE, WIDTH
from eewbox.display.pages import MIDDLE, Page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.display.pages import Steps

_ADVICE = {
    "warning": "follow officials",
    "flash": "take cover",
    "ashfall": "stay in",
    "ash_advisory": "stay in",
    "ash_warning": "stay in",
    "ash_emergency": "follow officials",
}


def volcano(page: Page, grade: str, code: str, level: int | None, residential: bool) -> "Steps":
    yield from page.heading("volcano " + grade, residential or grade == "flash")
    yield from page.text((("volcano", code),), MIDDLE + 4, 1 if level or residential else 2)
    if level:
        yield from page.text((("level",), str(level)), MIDDLE + 4 + LINE)
    elif residential:
        yield from page.word("residential", 0, MIDDLE + 4 + LINE, WIDTH)
    yield from page.foot(((_ADVICE[grade],),))


def ash(page: Page, grade: str) -> "Steps":
    yield from page.heading("volcano " + grade, grade == "ash_emergency")
    yield from page.word("depth " + grade, 0, MIDDLE + 8, WIDTH)
    yield from page.foot(((_ADVICE[grade],),))
