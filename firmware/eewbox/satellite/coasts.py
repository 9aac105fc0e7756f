"""Rule 21: what one of the satellite's tsunami messages does to a coast. The gateway's ledger follows it too."""

from eewbox import jst

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_NONE = const(0)  # the grades, as a telegram numbers them
_ADVISORY = const(1)
_MINUTE_S = const(60)

TYPE_CHECKING = False
if TYPE_CHECKING:
    # A grade, when it was issued, and when it runs out. Only an advisory that a lifted warning left ever does.
    Standing = tuple[int, int, int | None]


def revise(held: "Standing | None", grade: int | None, issued: int, all_clear: bool) -> "Standing | None":
    """A coast's new standing, or None for no change. `grade` is None if the message does not name the coast."""
    held_grade, held_issued, until = held or (_NONE, issued - jst.DAY, None)
    if grade is None:
        if not all_clear or (until is None and held_grade <= _ADVISORY):
            return None
        grade = _NONE
    if issued <= held_issued:
        # The satellite gives no seconds, so a higher warning of the same minute may be the later one.
        may_be_later = held_issued < issued + _MINUTE_S and grade > max(held_grade, _ADVISORY)
        return (grade, held_issued, None) if may_be_later else None
    if grade > _ADVISORY:
        return grade, issued, None
    if held_grade == _ADVISORY and until is None and not (all_clear and grade == _NONE):
        return None  # another link's advisory, of which the satellite knows nothing
    if grade == _NONE:
        return grade, issued, None
    if held_grade == _NONE and issued < held_issued + jst.DAY:
        return None  # a lifting is restated for hours, and does not bring back what has ended
    return grade, issued, until if until and issued < until + jst.DAY else issued + jst.DAY
