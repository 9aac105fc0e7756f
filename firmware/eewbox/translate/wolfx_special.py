"""Wolfx's Nankai Trough and subsequent-quake bulletins into types 72 and 73, for the gateway and a box."""

from eewbox import heartbeat, notice
from eewbox.telegram import Telegram
from eewbox.translate import compose, wolfx
from eewbox.translate.wolfx_bulletin import heading, is_other_event

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.defaults import Settings
    from eewbox.translate.wolfx import Json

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


def for_box(report: "Json", settings: "Settings", told: dict[str, list[str]], now: int) -> bytes:
    """The same, if a box should have it. `told` keeps the last event IDs of each product."""
    telegram = translate(report)
    shown = notice.decode(Telegram(telegram), settings) if telegram else None
    if not shown or (shown.until and shown.until <= now):  # Wolfx keeps the last one, however old
        return b""
    _, event_ids = heading(report)
    if shown.cancelled and is_other_event(event_ids, told.get(report["product"], [])):
        return b""
    told[report["product"]] = event_ids
    return telegram
