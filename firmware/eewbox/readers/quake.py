"""Type 75: an earthquake that has been observed, and its intensity in the box's area."""

from eewbox import intensity
from eewbox.defaults import Settings
from eewbox.framing import BODY
from eewbox.readers import find_row
from eewbox.telegram import Fields, read_count, read_intensity

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.notice import Notice

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_TAG = const(1)  # the letter that opens a token
_EVENT_ID = const(14)  # digits
_SHOWN_S = const(600)

_HYPOCENTRE = ("epicentre", "depth_km", "magnitude", "tsunami")
_QUAKE = Fields("ND############## event ID, ??? epicentre, ??? depth, ?? magnitude, T* tsunami")


def read(notice: "Notice", code: bytes, settings: Settings) -> bool:
    at = BODY + len(b"ND")
    event = code[at : at + _EVENT_ID]
    notice.subject = event.decode() if event.isdigit() else ""
    if notice.cancelled:
        return True
    _, epicentre, depth, magnitude, tsunami = _QUAKE.read(code, BODY)
    notice.epicentre = epicentre.decode() if epicentre.isdigit() else None
    notice.depth_km, notice.magnitude = read_count(depth), read_count(magnitude)
    notice.tsunami = read_count(tsunami[_TAG:])
    notice.until = notice.issued + _SHOWN_S
    at = BODY + _QUAKE.width - 1
    row = find_row(code, settings.area or "", at, count=1)
    if row:
        (token,) = row
        observed = read_intensity("observed intensity", token[_TAG:])
        notice.grade = None if observed is None else intensity.NAMES[observed]
        notice.or_more = code.find((" %s " % settings.area).encode() + token + b" OVER ", at) >= 0
    notice.adds = code.find(b" S", at) < 0
    return notice.adds or notice.grade is not None


def combine(new: "Notice", shown: "Notice") -> None:
    """The bulletins of one observed earthquake each tell a part, and what is unknown lowers nothing."""
    for field in _HYPOCENTRE:
        if getattr(new, field) is None:
            setattr(new, field, getattr(shown, field))
        elif getattr(shown, field) is None:
            setattr(shown, field, getattr(new, field))
    if new.adds or (
        new.or_more and intensity.NAMES.index(str(shown.grade)) > intensity.NAMES.index(str(new.grade))
    ):
        new.grade, new.or_more = shown.grade, shown.or_more
