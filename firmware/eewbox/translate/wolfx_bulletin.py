"""What Wolfx says of any bulletin in its feeds of notices: when it was issued, and of which earthquakes."""

from eewbox.translate import wolfx

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.translate.wolfx import Json

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_JST_S = const(9 * 3600)  # ahead of UTC
_SECONDS_END = const(19)  # in 2030-01-01T03:00:00.000Z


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
