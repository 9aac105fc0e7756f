"""The notices in force: the table of notices, and rules 15, 16 and 19 of docs/alerts.md."""

from eewbox.notice import Notice
from eewbox.sound import Sound
from eewbox.view import NOTICE_SOUND_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    pass

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_SECOND_MS = const(1000)
# With those that were lifted, which are kept so that a late repeat cannot raise them.
_MAX_NOTICES = const(32)
DRILL_MS = const(600_000)  # nobody may ever lift a drill
FRONT_MS = const(20_000)  # how long a new notice has the whole screen before it becomes a banner
_ERUPTION_MS = const(600_000)  # how long an eruption warning for residential areas sounds, and has the screen
_FUTURE_S = const(600)  # a bulletin dated this far ahead of a trusted clock has a wrong date

URGENCY = (
    ("tsunami", "major_warning"),
    ("tsunami", "warning"),
    ("tsunami", "advisory"),
    ("volcano", "residential"),
    ("volcano", "flash"),
    ("volcano", "ash_emergency"),
    ("nankai", "alert"),
    ("volcano", "warning"),
    ("volcano", "ash_warning"),
    ("nankai", "attention"),
    ("subsequent_quake", "advisory"),
    ("nankai", "investigating"),
    ("volcano", "ash_advisory"),
    ("volcano", "ashfall"),
)


class Posting:
    """A notice on the board."""

    sound: Sound | None = None
    silent_until_ms = 0

    def __init__(self, notice: Notice, now_ms: int, age_ms: int) -> None:
        self.notice = notice
        self.front_until_ms = now_ms + FRONT_MS
        # Counted from now, so that it also expires on a box whose clock is never set.
        left_ms = None if notice.until is None else (notice.until - notice.issued) * _SECOND_MS - age_ms
        if notice.drill and (left_ms is None or left_ms > DRILL_MS):
            left_ms = DRILL_MS
        self.ends_ms = None if left_ms is None else now_ms + left_ms

    @property
    def waking(self) -> bool:
        """An eruption's sound has been neither muted nor played to its end."""
        return self.sound is not None and self.sound.name == "eruption"

    def in_force(self, now_ms: int, time_ms: int | None) -> bool:
        until = self.notice.until
        if not self.notice.grade or (
            until is not None and time_ms is not None and time_ms >= until * _SECOND_MS
        ):
            return False
        return self.ends_ms is None or now_ms < self.ends_ms


def _rank(notice: Notice) -> int:
    """Lower is more urgent."""
    grade = (notice.kind, "residential" if notice.residential else notice.grade)
    return URGENCY.index(grade) if grade in URGENCY else len(URGENCY) + (not notice.grade)


def is_saved(notice: Notice) -> bool:
    """Rule 16."""
    return bool(notice.grade) and not notice.drill and notice.kind != "quake"


class Noticeboard:
    """`time_ms` is the trusted time, or None."""

    def __init__(self) -> None:
        self.postings: dict[tuple[str, str, bool], Posting] = {}
        self.revision = 0  # changes whenever what `saved_notices.save` gives would

    def post(self, notice: Notice, now_ms: int, time_ms: int | None) -> str:
        """Take a bulletin, and say what became of it."""
        key = (notice.kind, notice.slot, notice.drill)
        held = self.postings.get(key)
        before = held.notice if held and held.in_force(now_ms, time_ms) else None
        if notice.kind == "quake":
            if before and before.subject == notice.subject:
                from eewbox.readers.quake import combine

                combine(notice, before)
            elif not notice.grade:
                return "not felt here"
        if held and not _replaces(notice, held.notice, time_ms):
            return "repeat or older bulletin, ignored"

        age_ms = 0 if time_ms is None else max(time_ms - notice.issued * _SECOND_MS, 0)
        posting = self.postings[key] = Posting(notice, now_ms, age_ms)
        if held and before and not _is_news(notice, before):
            posting.front_until_ms, posting.silent_until_ms = held.front_until_ms, held.silent_until_ms
            posting.sound = held.sound if notice.loud == before.loud else None
        elif notice.urgent:
            posting.sound = Sound("tsunami", notice.drill)
        elif notice.residential:  # rule 19
            posting.sound = Sound("eruption", notice.drill, _ERUPTION_MS)
            posting.front_until_ms = now_ms + _ERUPTION_MS
        elif notice.kind != "quake":
            posting.sound = Sound("notice", notice.drill, NOTICE_SOUND_MS)
        if is_saved(notice) or (held and is_saved(held.notice)):
            self.revision += 1
        if len(self.postings) > _MAX_NOTICES:
            self._forget_one(now_ms, time_ms)
        if not notice.grade:
            return "%s lifted" % notice.kind if before else "nothing for here"
        return "%s %s" % (notice.kind, notice.grade) if posting.in_force(now_ms, time_ms) else "expired"

    def _forget_one(self, now_ms: int, time_ms: int | None) -> None:
        def worth(key: tuple[str, str, bool]) -> tuple[bool, bool, bool, int, int]:
            posting = self.postings[key]
            notice = posting.notice
            return (
                not notice.drill,
                not notice.slot,
                posting.in_force(now_ms, time_ms),
                -_rank(notice),
                notice.issued,
            )

        del self.postings[min(self.postings, key=worth)]

    def in_force(self, now_ms: int, time_ms: int | None) -> list[Posting]:
        """Most urgent first, drills last. A drill is hidden while the real thing is in force."""
        postings = [posting for posting in self.postings.values() if posting.in_force(now_ms, time_ms)]
        if len(postings) > 1:
            live = [posting.notice.kind for posting in postings if not posting.notice.drill]
            postings = [p for p in postings if not (p.notice.drill and p.notice.kind in live)]
            postings.sort(key=lambda p: (p.notice.drill, _rank(p.notice), -p.notice.issued, p.notice.slot))
        return postings

    def retire_sounds(self, postings: list[Posting], now_ms: int) -> None:
        """Rule 19: an eruption warning can stand for months, and must not wake the house at every restart."""
        for posting in postings:
            if posting.sound and posting.waking and not posting.sound.due(now_ms):
                posting.sound = None
                self.revision += not posting.notice.drill


def _replaces(new: Notice, held: Notice, time_ms: int | None) -> bool:
    """Rule 15: the latest bulletin wins, and the higher grade in a tie."""
    if time_ms is not None and held.issued > time_ms // _SECOND_MS + _FUTURE_S >= new.issued:
        return True  # a bulletin with a wrong date must not shut out every real one
    if new.issued != held.issued:
        return new.issued > held.issued
    if new.kind != "tsunami" and new.cancelled != held.cancelled:
        return new.cancelled  # JMA's samples date a cancel like the bulletin that it withdraws
    if _rank(new) != _rank(held):
        return _rank(new) < _rank(held)
    # Feeds differ in detail: keep the copy that says more.
    return [new.height, new.arrival].count(None) < [held.height, held.arrival].count(None)


def _is_news(new: Notice, before: Notice) -> bool:
    """Whether a notice that replaces another deserves the screen and the buzzer again."""
    if not new.grade:
        return False
    if new.kind == "tsunami":
        return _rank(new) < _rank(before)
    if new.kind == "volcano":
        return new.grade == "flash" or _rank(new) < _rank(before) or (new.level or 0) > (before.level or 0)
    return new.grade != before.grade or new.kind != "nankai"
