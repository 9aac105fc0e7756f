"""Wolfx's Nankai Trough and subsequent-quake bulletins into types 72 and 73, for the gateway and a box."""

from eewbox import heartbeat, notice
from eewbox.telegram import Telegram
from eewbox.translate import compose, wolfx
from eewbox.translate.wolfx_subscription import Follower, heading, is_other_event

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.defaults import Settings
    from eewbox.translate.skim import Reading, Skimmer
    from eewbox.translate.wolfx import Json

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

FEED = "jma_special_eq"
HOLDS_MS = const(600_000)  # a change is pushed, and asking again only shows that the feed still answers

# A Nankai Trough bulletin's keyword, and failing that its code.
_KEYWORDS = (("調査中", "G1"), ("注意", "G2"), ("警戒", "G3"), ("調査終了", "G0"))
_CODES = (("111", "G1"), ("112", "G1"), ("113", "G1"), ("130", "G2"), ("120", "G3"), ("190", "G0"))


def translate(report: "Json") -> bytes:
    """The telegram of one entry of `reports`; nothing for commentary. Raises ValueError."""
    product, cancelled = report.get("product"), report.get("status") == "cancelled"
    if product == "VYSE50":
        kind = "72"
        grade = wolfx.phrase(report, "label", _KEYWORDS, wolfx.phrase(report, "code", _CODES, ""))
    elif product == "VYSE60":
        kind, grade = "73", "G1"
    else:
        return b""
    if not (grade or cancelled):
        raise ValueError("its keyword is unknown")
    issued, _ = heading(report)
    return compose.telegram(kind, heartbeat.OFFICE, "live", cancelled, issued, ["G0" if cancelled else grade])


class Megaquakes(Follower):
    """Follows both kinds of notice."""

    def __init__(self, settings: "Settings") -> None:
        super().__init__(FEED, {"reports": _read_reports})
        self._settings = settings
        self._told: dict[str, tuple[bytes, list[str]]] = {}  # by product: its telegram and event IDs

    def take(self, message: "Json", now: int, now_ms: int) -> bytes:
        telegrams, whole = b"", True
        for report in message["reports"]:
            try:
                telegrams += self._news(report, now)
            except ValueError:  # which must not cost the other kind its notice
                whole = False
        if whole:
            self.until_ms = now_ms + HOLDS_MS
        else:
            self.doubt(now_ms)
        return telegrams

    def _news(self, report: "Json", now: int) -> bytes:
        telegram = translate(report)
        shown = notice.decode(Telegram(telegram), self._settings) if telegram else None
        if not shown or (shown.until and shown.until <= now):  # Wolfx keeps the last one, however old
            return b""
        _, event_ids = heading(report)
        told, told_ids = self._told.get(report["product"], (b"", []))
        if telegram == told or (shown.cancelled and is_other_event(event_ids, told_ids)):
            return b""
        self._told[report["product"]] = telegram, event_ids
        return telegram


def _read_reports(skimmer: "Skimmer") -> "Reading":
    return skimmer.read_array(
        dict.fromkeys(("product", "time", "issuedAt", "status", "eventIds", "code", "label"))
    )
