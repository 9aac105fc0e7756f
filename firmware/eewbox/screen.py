"""The 128x64 picture of a View, in two steps.

`layout` picks a page and the few values that it shows. It runs twenty times a second, so it reads no flash
and builds no text. `draw` runs only when those values have changed.
"""

from eewbox.defaults import Settings
from eewbox.display import pages
from eewbox.display.canvas import HEIGHT, WIDTH
from eewbox.notice import Notice
from eewbox.view import View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    Scene = tuple[Any, ...]

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

FRAME_BYTES = WIDTH * HEIGHT // 8

# What does not fit at once takes turns. Every new picture holds up the links, so quiet screens turn slowly.
TURN_MS = 2000
QUIET_TURN_MS = 5000
_BLINK_MS = const(1000)
SHIFT_MS = 60_000  # against burn-in


def layout(view: View, settings: Settings) -> "Scene":
    """(the arguments of pages.Page, the page's function, its arguments)"""
    subject, notice = view.subject, view.notice
    if subject in ("idle", "fault"):
        return _quiet(view, settings)
    tsunami = None
    for other in view.notices:
        if other.kind == "tsunami" and other is not notice and (view.drill or not other.drill):
            tsunami = other.grade
            break
    page = (settings.language, view.now_ms // TURN_MS, 0, view.drill, bool(view.faults), tsunami)
    if notice and subject == "notice":
        return (page,) + _notice(notice, view.now_ms)
    if subject == "cancel":
        return page, pages.cancel, ()
    forecast = (view.level, view.intensity, view.or_more, view.estimated, view.long_period)
    return (
        page,
        pages.quake,
        forecast + (view.countdown, view.imminent, view.epicentre, view.magnitude, view.satellite),
    )


def _quiet(view: View, settings: Settings) -> "Scene":
    banners = tuple([(n.kind, n.grade, n.subject, n.drill) for n in view.notices]) if view.notices else ()
    remarks: tuple[str, ...] = ("restart " + view.restart,) if view.restart else ()
    if view.notices_down and (
        settings.nankai or settings.subsequent_quake or settings.municipality or settings.volcanoes
    ):
        remarks += ("notices down",)
    if view.satellite_down:
        remarks += ("satellite down",)
    # In Japanese every area's name fits on a line, so the usual screen changes only once a minute.
    still = settings.language == "ja" and not (view.notices or view.faults or len(remarks) > 1)
    turn = 0 if still else view.now_ms // QUIET_TURN_MS
    page = (settings.language, turn, view.now_ms // SHIFT_MS + 1, False, False, None)
    if view.faults:
        return page, pages.fault, (view.faults, remarks, banners, settings.area)
    minute = None if view.time is None else view.time // 60
    return page, pages.idle, (minute, view.forecasts, remarks, banners, settings.area)


def _notice(notice: Notice, now_ms: int) -> "Scene":
    """A notice can change in place, so a scene holds its values and not the notice."""
    if notice.kind == "tsunami":
        from eewbox.display import tsunami_pages

        if not notice.urgent:
            return tsunami_pages.advisory, (notice.subject, notice.height, notice.arrival)
        blink = now_ms // _BLINK_MS % 2
        return tsunami_pages.warning, (notice.grade, notice.subject, notice.height, notice.arrival, blink)
    if notice.kind == "volcano":
        from eewbox.display import volcano_pages
        from eewbox.readers.volcano import ASH_SLOT

        if notice.slot == ASH_SLOT:
            return volcano_pages.ash, (notice.grade,)
        return volcano_pages.volcano, (notice.grade, notice.subject, notice.level, notice.residential)
    from eewbox.display import notice_pages

    if notice.kind == "quake":
        return notice_pages.observed, (
            notice.grade,
            notice.or_more,
            notice.epicentre,
            notice.magnitude,
            notice.depth_km,
            notice.tsunami,
        )
    return notice_pages.outlook, (notice.kind, notice.grade)


def draw(frame: bytearray, scene: "Scene") -> "Iterator[None]":
    """Yields every few milliseconds. The frame changes only at the end, all at once."""
    arguments, compose, values = scene
    page = pages.Page(*arguments)
    yield from compose(page, *values)
    yield
    frame[:] = page.pixels
