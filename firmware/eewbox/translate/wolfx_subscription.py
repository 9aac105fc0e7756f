"""What Wolfx's feeds of notices share: the way to them, their times, and when to ask for them again."""

from eewbox.translate import wolfx

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.translate.skim import Plan
    from eewbox.translate.wolfx import Json

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_UNUSED = "sc_eew,fj_eew,cq_eew,cenc_eew,cenc_eqlist,jma_eqlist"
_JST_S = const(9 * 3600)  # ahead of UTC
_SECONDS_END = const(19)  # in 2030-01-01T03:00:00.000Z

_EARLY_MS = const(30_000)  # leaves time for three queries
_MIN_GAP_MS = const(10_000)
_MAX_GAP_MS = const(60_000)


def paths(path: str, feeds: list[str]) -> list[str]:
    """Wolfx allows one connection, so /jma_eew stands for that feed and these. The best way comes first.

    Wolfx refuses to exclude a feed that it has retired, and a mirror may have nothing but /jma_eew.
    """
    if not path.endswith("/" + wolfx.FEED):
        return [path]
    merged = path[: -len(wolfx.FEED)] + "all_eew"
    unused = [_UNUSED] + [feed for feed in ("jma_tsunami", "jma_special_eq") if feed not in feeds]
    return [merged + "?exclude=" + ",".join(unused), merged, path]


def read_utc(value: object) -> int | None:
    text = str(value)
    time = wolfx.read_time(text[:_SECONDS_END].replace("-", "").replace("T", ""))
    return time + _JST_S if time is not None and (text.endswith("Z") or text.endswith("+00:00")) else None


def heading(report: "Json") -> tuple[int, list[str]]:
    """A bulletin's issue time and event IDs. Raises ValueError.

    `time` is cut to the minute. `issuedAt`, where there is one, is the time by which other feeds know it.
    """
    issued = read_utc(report.get("issuedAt") or report.get("time"))
    if issued is None:
        raise ValueError("a report has no time")
    return issued, [str(event_id) for event_id in report.get("eventIds") or ()]


def is_other_event(event_ids: list[str], others: list[str]) -> bool:
    return bool(event_ids and others) and not any(event_id in others for event_id in event_ids)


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
        """The telegrams for what is new in a message. `now` is by Wolfx's clock. Raises ValueError."""
        raise NotImplementedError
