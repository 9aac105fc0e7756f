"""Rule 16: the notices that outlast a restart, as plain values. A board loads this only to write or read them."""

from eewbox.notice import Notice
from eewbox.noticeboard import FRONT_MS, URGENCY, Noticeboard, is_saved
from eewbox.sound import Sound
from eewbox.view import NOTICE_SOUND_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

# After a restart, time for a gateway to say that a warning was lifted meanwhile.
_RESTORED_SILENCE_MS = const(20_000)
# A saved notice is a list: its kind, its issue time and these fields. An eruption warning for residential areas
# then has one value more, which says whether its sound is still owed.
_SAVED = ("grade", "subject", "slot", "until", "height", "arrival", "level")


def save(board: Noticeboard) -> "list[list[Any]]":
    """The live notices that are in force."""
    saved = []
    for posting in board.postings.values():
        notice = posting.notice
        if is_saved(notice):
            values = [notice.kind, notice.issued] + [getattr(notice, field) for field in _SAVED]
            saved.append(values + [posting.waking] if notice.residential else values)
    return saved


def restore(board: Noticeboard, saved: "list[list[Any]]", now_ms: int) -> None:
    """Post what `save` gave. Raises ValueError, TypeError or IndexError for anything else."""
    revision = board.revision
    for kind, issued, *values in saved:
        notice = Notice(kind, int(issued), False)
        for field in _SAVED:
            setattr(notice, field, values.pop(0))
        notice.residential = bool(values)
        URGENCY.index((notice.kind, str(notice.grade)))  # raises for a grade that this firmware lacks
        board.post(notice, now_ms, None)
        posting = board.postings[notice.kind, notice.slot, False]
        posting.silent_until_ms = now_ms + _RESTORED_SILENCE_MS
        if notice.residential and not values.pop(0):  # its own sound is no longer owed
            posting.sound = Sound("notice", False, NOTICE_SOUND_MS)
            posting.front_until_ms = now_ms + FRONT_MS
    board.revision = revision
