"""Wolfx's snapshot of the tsunami forecast into type 71, for the gateway and for a standalone box with a coast."""

from eewbox import heartbeat, jst
from eewbox.notice import TSUNAMI_GRADES
from eewbox.translate import compose, wolfx
from eewbox.translate.skim import spellings
from eewbox.translate.wolfx_bulletin import heading, is_other_event, read_utc
from eewbox.translate.wolfx_subscription import Follower

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.translate.skim import Plan, Reading, Skimmer
    from eewbox.translate.wolfx import Json

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

FEED = "jma_tsunami"
TRUST_S = const(90)  # Wolfx vouches for a snapshot for this long after checking it against its own source

_COAST_DIGITS = const(3)
_GRADE = const(2)  # the length of G2, which opens a row
_MAX_HEIGHT_M = const(100)
# The states in which no coast has a grade. "expired" is one: JMA sets an expiry only on a bulletin that has none.
_CALM = ("forecast_only", "cleared", "expired", "none_reported")
_UNGRADED = ("forecast", "cleared", "none")
_HEIGHTS = (("巨大", "HUGE"), ("高い", "HIGH"))
_BOUNDS = (("超", "+"), ("以上", "+"))
_ARRIVALS = (("確認", "ARRIVED"), ("ただちに", "NOW"), ("と推測", "NOW"))


def trusted_s(message: "Json", now: float) -> float:
    """For how much longer a snapshot holds. At 0, nothing in it may be believed."""
    until, status = read_utc(message.get("validUntil")), message.get("status")
    if message.get("trusted") is not True or until is None or not (status == "active" or status in _CALM):
        return 0
    return min(max(until - now, 0), TRUST_S)


class Forecast:
    """The bulletin in a snapshot that is trusted. `last` is the one before it. Raises ValueError."""

    def __init__(self, message: "Json", last: "Forecast | None") -> None:
        report, areas = message.get("report"), message.get("areas")
        if not isinstance(report, dict) or not isinstance(areas, list):
            raise ValueError("its report or its areas are missing")
        self.issued, self.event_ids = heading(report)
        self.rows: dict[str, str] = {}  # by coast: its grade, height and arrival
        self.lifted: list[str] = []  # the coasts that it names with no grade
        self.floors: list[str] = []  # those whose level is unknown, and is taken for at least an advisory
        self.whole = bool(areas) or message["status"] in _CALM  # so a coast that it omits has no grade
        for area in areas:
            coast = area.get("code") if isinstance(area, dict) else None
            if not (isinstance(coast, str) and len(coast) == _COAST_DIGITS and coast.isdigit()):
                self.whole = False
            elif area.get("level") in _UNGRADED:
                self.lifted.append(coast)
            else:
                self._add(coast, area)
        # In a tie a box keeps the higher grade. So where a bulletin changes and its time does not, as in a
        # correction or within one minute, each lowering is dated a second later.
        self.dated, self.stated = self.issued, self.rows
        if last and last.issued == self.issued:
            self.dated = last.dated
            if not self.whole or message["status"] == "expired":
                self.stated = last.stated
            elif any(self.rows.get(coast, "")[:_GRADE] < row[:_GRADE] for coast, row in last.stated.items()):
                self.dated += 1

    def _add(self, coast: str, area: "Json") -> None:
        grade, highest, first = 1, area.get("maxWave"), area.get("firstWave")
        if area.get("level") in TSUNAMI_GRADES:
            grade += TSUNAMI_GRADES.index(area["level"])
        else:
            self.floors.append(coast)
            self.whole = False
        metres = highest.get("height") if isinstance(highest, dict) else None
        height = "/"
        if isinstance(metres, (int, float)) and 0 <= metres < _MAX_HEIGHT_M:
            height = "%g%s" % (round(metres, 1), wolfx.phrase(highest, "text", _BOUNDS, ""))
        time = read_utc(first.get("time")) if isinstance(first, dict) else None
        self.rows[coast] = "G%d H%s %s" % (
            grade,
            wolfx.phrase(highest, "text", _HEIGHTS, height),
            wolfx.phrase(first, "condition", _ARRIVALS, "/" if time is None else jst.stamp(time)),
        )

    def telegram(self) -> bytes:
        rows = ["%s %s" % row for row in self.rows.items()]
        return compose.telegram("71", heartbeat.OFFICE, "live", False, self.dated, ["TSU"] + rows)


class Coast(Follower):
    """Follows one coast. Its feed works until `until_ms`."""

    def __init__(self, coast: str) -> None:
        plan: Plan = dict.fromkeys(("status", "trusted", "validUntil", "report"))
        plan["areas"] = self._read_areas
        super().__init__(FEED, plan)
        self._coast = coast
        self._last: Forecast | None = None
        self._graded: Forecast | None = None  # the last that was told, if it gave this coast a grade

    def _read_areas(self, skimmer: "Skimmer") -> "Reading":
        plan: Plan = dict.fromkeys(("code", "level", "firstWave", "maxWave"))
        return skimmer.search_array(plan, spellings(self._coast)[:1])

    def take(self, message: "Json", now: int, now_ms: int) -> bytes:
        left_s = int(trusted_s(message, now))
        forecast = Forecast(message, self._last) if left_s else None
        self._last = forecast or self._last
        if forecast and forecast.whole:
            self.until_ms = now_ms + left_s * 1000
        else:
            self.doubt(now_ms)
        if not forecast or not self._bears_on_here(forecast, now):
            return b""
        self._graded = forecast if self._coast in forecast.rows else None
        return forecast.telegram()  # with each renewal too, in case the box has lost the last

    def _bears_on_here(self, forecast: Forecast, now: int) -> bool:
        """As in the gateway: what is not understood lowers nothing, nor does another event's omission."""
        graded = self._graded
        if self._coast in forecast.floors:
            return not graded
        if self._coast in forecast.rows or self._coast in forecast.lifted:
            return True
        # After a day, the bulletin that lifted ours is taken to have been missed.
        return forecast.whole and not (
            graded and is_other_event(forecast.event_ids, graded.event_ids) and now < graded.issued + jst.DAY
        )
