"""Types 71 to 75 into what each means for this box. The grammar is in docs/link.md.

The readers of the longer types have a module each, so that a box holds only those that it has a use for.
"""

from eewbox import jst
from eewbox.defaults import Settings
from eewbox.framing import BODY
from eewbox.telegram import Fields, Telegram, read_grade
from eewbox.view import TSUNAMI_GRADES as TSUNAMI_GRADES

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

# In rising order. A quake's grade is the intensity observed here.
NANKAI_GRADES = ("investigating", "attention", "alert")

_NANKAI_DAYS = (1, 7, 14)  # how long each of its grades lasts
_SUBSEQUENT_DAYS = const(7)

_KINDS = {"71": "tsunami", "72": "nankai", "73": "subsequent_quake", "74": "volcano", "75": "quake"}
_GRADE = Fields("G# grade")


class Notice:
    """One bulletin, as it bears on this box. With no grade, it lifts the notice that it replaces."""

    grade: str | None = None
    subject = ""  # the coast, the volcano or the earthquake's event ID
    slot = ""  # tells apart the notices of one kind that stand side by side
    until: int | None = None

    height: str | None = None  # tsunami: "3", "10+", "HIGH" or "HUGE"
    arrival: int | str | None = None  # tsunami: a time, "NOW" or "ARRIVED"
    level: int | None = None  # volcano: the alert level
    residential = False  # volcano: an eruption warning for residential areas covers this municipality
    or_more = False  # quake: the grade is only a floor, since a station has not reported
    epicentre: str | None = None  # quake
    depth_km: int | None = None
    magnitude: int | None = None  # in tenths
    tsunami: int | None = None  # 0 none, 1 a slight change of sea level, 2 a warning or advisory is out
    cancelled = False
    satellite = False  # it came from QZSS
    adds = False  # quake: it has no rows, and only adds to what is shown of the same event

    def __init__(self, kind: str, issued: int, drill: bool) -> None:
        self.kind = kind  # "tsunami", "nankai", "subsequent_quake", "volcano" or "quake"
        self.issued = issued
        self.drill = drill

    @property
    def urgent(self) -> bool:
        """A tsunami warning or major warning."""
        return self.kind == "tsunami" and self.grade in TSUNAMI_GRADES[1:]

    @property
    def loud(self) -> bool:
        """Whether it must wake a sleeper."""
        return self.urgent or self.residential


def decode(telegram: Telegram, settings: Settings) -> Notice | None:
    """None if the telegram is no notice, or nothing that this box is set to show. Raises Damaged."""
    kind = _KINDS.get(telegram.type)
    if not kind or telegram.status == "test":
        return None
    notice = Notice(kind, telegram.issued, telegram.status == "drill")
    notice.cancelled = telegram.cancelled
    if kind == "tsunami":
        if not settings.coast:
            return None
        from eewbox.readers.tsunami import read
    elif kind == "volcano":
        if not (settings.municipality or settings.volcanoes):
            return None
        from eewbox.readers.volcano import read
    elif kind == "quake":
        from eewbox.readers.quake import read
    else:
        read = _read_outlook
    return notice if read(notice, telegram.code, settings) else None


def _read_outlook(notice: Notice, code: bytes, settings: Settings) -> bool:
    """Nankai Trough information, or the subsequent-quake advisory."""
    wanted: bool = getattr(settings, notice.kind)
    if wanted and not notice.cancelled:
        nankai = notice.kind == "nankai"
        notice.grade = read_grade(_GRADE.read(code, BODY)[0], NANKAI_GRADES if nankai else ("advisory",))
        if not nankai:
            notice.until = notice.issued + _SUBSEQUENT_DAYS * jst.DAY
        elif notice.grade:
            notice.until = notice.issued + _NANKAI_DAYS[NANKAI_GRADES.index(notice.grade)] * jst.DAY
    return wanted
