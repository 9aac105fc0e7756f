"""Types 71 to 75 into what each means for this box. The grammar is in docs/link.md."""

from eewbox import intensity, jst
from eewbox.defaults import Settings
from eewbox.framing import BODY, Damaged
from eewbox.telegram import Fields, Telegram, read_count, read_intensity, read_time

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

# The grades of each kind, in rising order. A quake's grade is the intensity observed here.
TSUNAMI_GRADES = ("advisory", "warning", "major_warning")
NANKAI_GRADES = ("investigating", "attention", "alert")

_NANKAI_DAYS = (1, 7, 14)  # how long each of its grades lasts
_SUBSEQUENT_DAYS = const(7)
_QUAKE_S = const(600)

_TAG = const(1)  # most tokens open with one letter, as G2, H3 and S5- do
_LONGEST_ROW = const(48)
_LONGEST_HEIGHT = const(5)
_EVENT_ID = const(14)  # digits

_GRADE = Fields("G# grade")
_QUAKE = Fields("ND############## event ID, ??? epicentre, ??? depth, ?? magnitude, T* tsunami")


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


def _row(code: bytes, place: str, at: int, count: int) -> list[bytes] | None:
    """The tokens that follow a place's code."""
    at = code.find(b" " + place.encode() + b" ", at)
    if at < 0:
        return None
    tokens = code[at : at + _LONGEST_ROW].split()[1 : count + 1]
    if len(tokens) < count:
        raise Damaged("row of " + place, "it is cut short")
    return tokens


def _grade(token: bytes, grades: tuple[str, ...]) -> str | None:
    number = read_count(token[_TAG:])
    if token[:_TAG] != b"G" or number is None or number > len(grades):
        raise Damaged("grade", "%s is not a grade" % repr(token)[1:])
    return grades[number - 1] if number else None


def _tsunami(notice: Notice, code: bytes, settings: Settings) -> bool:
    if not code.startswith(b"TSU ", BODY):
        raise Damaged("TSU", "it is missing")
    row = _row(code, settings.coast or "", BODY, count=3)
    if row:
        grade, height, arrival = row
        notice.grade = _grade(grade, TSUNAMI_GRADES)
        # A height or a time that cannot be read is left out: the warning matters more.
        if height in (b"HHIGH", b"HHUGE") or height[_TAG:].rstrip(b"+").replace(b".", b"").isdigit():
            notice.height = height[_TAG : _TAG + _LONGEST_HEIGHT].decode()
        try:
            notice.arrival = (
                arrival.decode() if arrival in (b"NOW", b"ARRIVED") else read_time("arrival", arrival)
            )
        except Damaged:
            pass
    return True


def _nankai(notice: Notice, code: bytes, settings: Settings) -> bool:
    notice.grade = _grade(_GRADE.read(code, BODY)[0], NANKAI_GRADES)
    if notice.grade:
        notice.until = notice.issued + _NANKAI_DAYS[NANKAI_GRADES.index(notice.grade)] * jst.DAY
    return True


def _subsequent_quake(notice: Notice, code: bytes, settings: Settings) -> bool:
    notice.grade = _grade(_GRADE.read(code, BODY)[0], ("advisory",))
    notice.until = notice.issued + _SUBSEQUENT_DAYS * jst.DAY
    return True


def _volcano(notice: Notice, code: bytes, settings: Settings) -> bool:
    from eewbox import volcano

    return volcano.read(notice, code, settings)


def _quake(notice: Notice, code: bytes, settings: Settings) -> bool:
    _, epicentre, depth, magnitude, tsunami = _QUAKE.read(code, BODY)
    notice.epicentre = epicentre.decode() if epicentre.isdigit() else None
    notice.depth_km, notice.magnitude = read_count(depth), read_count(magnitude)
    notice.tsunami = read_count(tsunami[_TAG:])
    notice.until = notice.issued + _QUAKE_S
    at = BODY + _QUAKE.width - 1
    row = _row(code, settings.area or "", at, count=1)
    if row:
        (token,) = row
        observed = read_intensity("observed intensity", token[_TAG:])
        notice.grade = None if observed is None else intensity.NAMES[observed]
        notice.or_more = code.find((" %s " % settings.area).encode() + token + b" OVER ", at) >= 0
    notice.adds = code.find(b" S", at) < 0
    return notice.adds or notice.grade is not None


_KINDS = {
    "71": ("tsunami", _tsunami),
    "72": ("nankai", _nankai),
    "73": ("subsequent_quake", _subsequent_quake),
    "74": ("volcano", _volcano),
    "75": ("quake", _quake),
}


def decode(telegram: Telegram, settings: Settings) -> Notice | None:
    """None if the telegram is no notice, or nothing that this box is set to show. Raises Damaged."""
    if telegram.type not in _KINDS or telegram.status == "test":
        return None
    kind, read = _KINDS[telegram.type]
    code = telegram.code
    notice = Notice(kind, telegram.issued, telegram.status == "drill")
    notice.cancelled = telegram.cancelled
    if kind == "tsunami":
        notice.subject = settings.coast or ""
        wanted = bool(settings.coast)
    elif kind == "quake":
        at = BODY + len(b"ND")
        event = code[at : at + _EVENT_ID]
        notice.subject = event.decode() if event.isdigit() else ""
        wanted = True
    elif kind == "volcano":  # of which even a cancel must say which notice it means
        return (
            notice if (settings.municipality or settings.volcanoes) and read(notice, code, settings) else None
        )
    else:
        wanted = getattr(settings, kind)
    return notice if wanted and (telegram.cancelled or read(notice, code, settings)) else None
