"""Type 71, for the box's coast."""

from eewbox.defaults import Settings
from eewbox.framing import BODY, Damaged
from eewbox.readers import find_row
from eewbox.telegram import read_grade, read_time
from eewbox.view import TSUNAMI_GRADES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.notice import Notice

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_TAG = const(1)  # the letter that opens a token
_LONGEST_HEIGHT = const(5)


def read(notice: "Notice", code: bytes, settings: Settings) -> bool:
    notice.subject = settings.coast or ""
    if notice.cancelled:
        return True
    if not code.startswith(b"TSU ", BODY):
        raise Damaged("TSU", "it is missing")
    row = find_row(code, notice.subject, BODY, count=3)
    if row:
        grade, height, arrival = row
        notice.grade = read_grade(grade, TSUNAMI_GRADES)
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
