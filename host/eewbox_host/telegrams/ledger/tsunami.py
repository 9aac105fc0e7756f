"""The tsunami forecast of the whole country, from bulletins that each bear on their own earthquakes."""

import re
from dataclasses import dataclass, field, replace

from eewbox import heartbeat, jst
from eewbox.framing import BODY
from eewbox.satellite import coasts as satellite
from eewbox.translate import compose
from eewbox_host.telegrams.ledger.bulletin import TSUNAMI_TYPE, Bulletin

RESTATED_S = jst.DAY  # the longest that a forecast is taken to stand with no change of grade
FORGOTTEN_S = 7 * jst.DAY  # one this old was lifted by a bulletin that never came
FUTURE_S = 600  # a bulletin dated further ahead than this has a wrong date
MAX_STATEMENTS = 32  # kept apart, so that one that comes late can still take its place among them

_ROW = re.compile(r" (\d{3}) (G[1-3] \S+ \S+)")  # a coast, and its grade, height and arrival
_SATELLITE_ROW = re.compile(r" (\d{3}) (G([0-3]) \S+ \S+)")
_NO_GRADE = "G0 H/ /"


def _grade(row: str | None) -> int:
    return int(row[1]) if row else 0


def _worth(row: str | None) -> tuple[int, int]:
    """Of two feeds' rows for one bulletin, the higher grade wins, and then the one with fewer unknowns."""
    return _grade(row), -(row or "").count("/")


def _overlap(ids: frozenset[str], others: frozenset[str]) -> bool:
    """A source that gives no event IDs speaks of every event."""
    return not ids or not others or bool(ids & others)


@dataclass(frozen=True)
class Coast:
    row: str
    event_ids: frozenset[str]
    sent: int
    until: int | None = None  # for the advisory that the satellite takes a lifted warning to leave


@dataclass(frozen=True)
class Statement:
    """One bulletin, as all the feeds that have brought it tell it."""

    sent: int
    event_ids: frozenset[str]
    rows: dict[str, str | None]  # by coast; None lifts it
    floors: frozenset[str]
    whole: bool  # all of it was understood, so what it omits has no grade
    cancelled: bool
    satellite: str = ""  # if QZSS alone has told it, the tokens that end its telegram
    untils: dict[str, int] = field(default_factory=dict)  # by coast

    def matches(self, other: "Statement") -> bool:
        same_time = (self.sent, self.cancelled) == (other.sent, other.cancelled)
        return same_time and _overlap(self.event_ids, other.event_ids)

    def merged(self, other: "Statement") -> "Statement":
        rows = {
            coast: max(self.rows.get(coast), other.rows.get(coast), key=_worth)
            for coast in self.rows | other.rows
        }
        sure = (self.rows.keys() - self.floors) | (other.rows.keys() - other.floors)
        return replace(
            self,
            event_ids=self.event_ids | other.event_ids,
            rows=rows,
            floors=frozenset(rows.keys() - sure),
            whole=self.whole or other.whole,
            satellite=self.satellite and other.satellite,
            untils=self.untils | other.untils if self.satellite and other.satellite else {},
        )

    def applied(self, before: dict[str, Coast]) -> dict[str, Coast]:
        """A coast that it names changes under any event ID. One that it omits changes only under its own."""
        after = {}
        for code, row in self.rows.items():
            held = before.get(code)
            if held and code in self.floors and _grade(held.row) > _grade(row):
                row = held.row
            if row:
                event_ids = self.event_ids or (held.event_ids if held else frozenset())
                after[code] = Coast(row, event_ids, self.sent, self.untils.get(code))
        for code, held in before.items():
            if code not in self.rows and not (self.whole and _overlap(self.event_ids, held.event_ids)):
                after[code] = held
        return after


@dataclass
class Forecast:
    """Bulletins may come in any order, any number of times. Its fields are what the gateway's state keeps."""

    status: str
    earlier: dict[str, Coast] = field(default_factory=dict)  # what the statements no longer kept came to
    statements: list[Statement] = field(default_factory=list)
    told: dict[str, str] = field(default_factory=dict)  # the rows of the last telegram
    dated: int = 0  # and its issue time

    @property
    def sent(self) -> int | None:
        """The time of the newest bulletin."""
        return self.statements[-1].sent if self.statements else None

    def take(self, bulletin: Bulletin, latest: float | None) -> bytes:
        """The telegram that now states the forecast, or nothing if the bulletin is no news.

        `latest` is the latest that the time can be, if that is known.
        """
        message, newest = bulletin.messages[0], self.sent
        if bulletin.from_satellite:
            return self._take_from_satellite(message.code[BODY:].decode(), message.issued, latest)
        rows = {} if message.cancelled else dict(_ROW.findall(message.code[BODY:].decode()))
        named: dict[str, str | None] = {**dict.fromkeys(bulletin.lifted), **rows}
        new = Statement(
            message.issued, bulletin.event_ids, named, bulletin.floors, not bulletin.unread, message.cancelled
        )
        if latest is not None and new.sent <= latest + FUTURE_S < self.dated:
            # A wrong date must not shut out every real bulletin. A box has the same rule.
            self.statements = [held for held in self.statements if held.sent <= latest + FUTURE_S]
            self.dated, newest = 0, None
        self._add(new)
        present = self._rows(latest)
        if present == self.told and newest is not None and new.sent <= newest:
            return b""
        last = self.statements[-1]
        return self._telegram(present, last.sent, last.cancelled and not present)

    def _take_from_satellite(self, body: str, issued: int, latest: float | None) -> bytes:
        """Rule 21. The message becomes a statement of only the coasts that it changes."""
        named = {code: (row, int(grade)) for code, row, grade in _SATELLITE_ROW.findall(body)}
        all_clear, coasts = " CLEAR " in body, self._coasts()
        changed = False
        for code in named | coasts:
            row, grade = named.get(code, (_NO_GRADE, None))
            held, stated = coasts.get(code), self._stated(code)
            standing = (_grade(held.row), held.until) if held else (0, None)
            before = None if stated is None else (standing[0], stated, standing[1])
            if after := satellite.revise(before, grade, issued, all_clear):
                self._say(code, row if after[0] else None, *after[1:], all_clear)
                changed = True
        return self._telegram(self._rows(latest), self.statements[-1].sent, False) if changed else b""

    def expire(self, now: float) -> bytes:
        """The telegram that ends the advisories that have run out, if any have. An older box cannot tell."""
        if not (self.earlier or any(each.untils for each in self.statements)):
            return b""
        over = {
            code: coast.until for code, coast in self._coasts().items() if coast.until and coast.until <= now
        }
        for code, until in over.items():
            self._say(code, None, until, None, False)
        return self._telegram(self._rows(now), self.statements[-1].sent, False) if over else b""

    def _say(self, code: str, row: str | None, sent: int, until: int | None, all_clear: bool) -> None:
        ending, untils = "CLEAR " * all_clear + "QZSS", {code: until} if until else {}
        self._add(Statement(sent, frozenset(), {code: row}, frozenset(), False, False, ending, untils))

    def _stated(self, code: str) -> int | None:
        """When the newest bulletin that bears on a coast was sent."""
        times = [each.sent for each in self.statements if each.whole or code in each.rows]
        return times[-1] if times else self.earlier[code].sent if code in self.earlier else None

    def _is_from_a_feed(self, code: str) -> bool:
        """Whether the newest word on a coast is not the satellite's, and so says exactly what is in force."""
        bearing = [each for each in self.statements if each.whole or code in each.rows]
        return not (bearing[-1].satellite if bearing else self.earlier[code].until)

    def clear(self, issued: int) -> bytes:
        """Forget every bulletin, and return the telegram that says that nothing is in force."""
        self.earlier, self.statements = {}, []
        return self._telegram({}, issued, False)

    def _add(self, new: Statement) -> None:
        if len(self.statements) == MAX_STATEMENTS and new.sent < self.statements[0].sent:
            return  # what lifted it may be among those that are no longer kept
        for held in [held for held in self.statements if held.matches(new)]:
            self.statements.remove(held)
            new = held.merged(new)
        # Rule 15: in a tie, a grade outranks a cancel.
        self.statements = sorted([*self.statements, new], key=lambda each: (each.sent, not each.cancelled))
        if len(self.statements) > MAX_STATEMENTS:
            self.earlier = self.statements.pop(0).applied(self.earlier)

    def _coasts(self) -> dict[str, Coast]:
        coasts = self.earlier
        for statement in self.statements:
            coasts = statement.applied(coasts)
        return coasts

    def _rows(self, latest: float | None) -> dict[str, str]:
        coasts = self._coasts()
        newest = self.statements[-1].sent
        oldest = min(newest, latest or newest) - FORGOTTEN_S
        return {code: coast.row for code, coast in coasts.items() if coast.sent >= oldest}

    def _telegram(self, rows: dict[str, str], issued: int, cancelled: bool) -> bytes:
        """A box follows the newest date, and in a tie the higher grade. So this is dated for it to be followed."""
        lowers = any(_grade(rows.get(code)) < _grade(row) for code, row in self.told.items())
        self.told, self.dated = rows, max(issued, self.dated + lowers)
        tokens = ["TSU", *(f"{code} {row}" for code, row in rows.items())]
        if self.statements and (ending := self.statements[-1].satellite):
            # An older box takes this for the whole forecast. A newer one goes by each row's own date.
            known = [*self.earlier, *(code for each in self.statements for code in each.rows)]
            dated = [
                f"{code} {row} {jst.stamp(self._stated(code) or 0)}" + " WHOLE" * self._is_from_a_feed(code)
                for code, row in (dict.fromkeys(known, _NO_GRADE) | rows).items()
            ]
            tokens = ["TSU", *dated, ending]
        return compose.telegram(TSUNAMI_TYPE, heartbeat.OFFICE, self.status, cancelled, self.dated, tokens)
