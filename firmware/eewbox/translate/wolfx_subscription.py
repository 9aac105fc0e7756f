"""How long a message of Wolfx's feeds of notices holds, and when to ask for another."""

from eewbox.borrowing import borrow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.defaults import Settings
    from eewbox.translate.skim import Plan, Reading, Skimmer
    from eewbox.translate.wolfx import Json

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

SPECIAL = "jma_special_eq"  # the feed of Nankai Trough and subsequent-quake bulletins
# A change is pushed, and asking again only shows that the feed still answers.
SPECIAL_HOLDS_MS = const(600_000)

_EARLY_MS = const(30_000)  # leaves time for three queries
_MIN_GAP_MS = const(10_000)
_MAX_GAP_MS = const(60_000)


class Subscription:
    """Each message of a feed holds for a while, and another is asked for before that is over."""

    until_ms = 0
    _asked_ms: int | None = None

    def __init__(self, feed: str) -> None:
        self.feed = feed
        self.query = "query_" + feed.replace("_", "")

    def connected(self, now_ms: int) -> None:
        self.until_ms, self._asked_ms = max(self.until_ms, now_ms), None

    def wants_query(self, now_ms: int) -> bool:
        """Once the last message has run out, each query waits twice as long as the one before."""
        if self._asked_ms is None:
            return True
        gap_ms = min(max(self._asked_ms - self.until_ms, _MIN_GAP_MS), _MAX_GAP_MS)
        return now_ms >= max(self.until_ms - _EARLY_MS, self._asked_ms + gap_ms)

    def asked(self, now_ms: int) -> None:
        self._asked_ms = now_ms

    def doubt(self, now_ms: int) -> None:
        """A message has come that cannot be read or believed, so the one before no longer holds."""
        self.until_ms = min(self.until_ms, now_ms)


class Follower(Subscription):
    """A standalone box's subscription. `plan` says what to keep of a message: see skim."""

    def __init__(self, feed: str, plan: "Plan") -> None:
        super().__init__(feed)
        self.plan = plan

    def take(self, message: "Json", now: int, now_ms: int) -> bytes:
        """The telegrams for a message. `now` is by Wolfx's clock. Raises ValueError."""
        raise NotImplementedError


class Megaquakes(Follower):
    """Follows Nankai Trough and subsequent-quake notices. They can wait, so their reader is borrowed."""

    def __init__(self, settings: "Settings") -> None:
        super().__init__(SPECIAL, {"reports": _read_reports})
        self._settings = settings
        self._event_ids: dict[str, list[str]] = {}

    def take(self, message: "Json", now: int, now_ms: int) -> bytes:
        telegrams, whole, for_box = b"", True, borrow("eewbox.translate.wolfx_special").for_box
        for report in message["reports"]:
            try:
                telegrams += for_box(report, self._settings, self._event_ids, now)
            except ValueError:  # which must not cost the other kind its notice
                whole = False
        if whole:
            self.until_ms = now_ms + SPECIAL_HOLDS_MS
        else:
            self.doubt(now_ms)
        return telegrams


def _read_reports(skimmer: "Skimmer") -> "Reading":
    return skimmer.read_array(
        dict.fromkeys(("product", "time", "issuedAt", "status", "eventIds", "code", "label"))
    )
