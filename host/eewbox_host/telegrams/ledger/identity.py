"""Which event a bulletin bears on. A code telegram has no room for that, so it is settled before a box is told."""

from eewbox.framing import BODY
from eewbox.telegram import Telegram
from eewbox_host.telegrams.ledger.bulletin import OBSERVED_TYPE, TSUNAMI_TYPE, Bulletin
from eewbox_host.telegrams.ledger.quakes import Quakes
from eewbox_host.telegrams.ledger.tsunami import Forecast

MAX_SLOTS = 1000

Slot = tuple[str, bytes, str]  # kind, subject and status: what is in one slot bears only on the rest of it

_SUBJECT_TOKENS = {"74": 2, OBSERVED_TYPE: 1}  # a volcano and its kind of notice; an event ID


def notice_slot(message: Telegram) -> Slot:
    subject = message.code[BODY:].split(b" ", 2)[: _SUBJECT_TOKENS.get(message.type, 0)]
    return message.type, b" ".join(subject), message.status


class Identity:
    def __init__(self) -> None:
        self.forecasts = {status: Forecast(status) for status in ("live", "drill")}
        self._quakes = Quakes()
        self._notices: dict[Slot, tuple[int, frozenset[str]]] = {}  # the newest one's time and event IDs

    def take(self, bulletin: Bulletin, latest: float | None = None) -> bytes:
        """The telegrams that tell a box what the bulletin changes. See Forecast.take for `latest`."""
        first = bulletin.messages[0] if bulletin.messages else None
        if not first or bulletin.report or first.status == "test":
            return bulletin.data
        if first.type == TSUNAMI_TYPE:
            return self.forecasts[first.status].take(bulletin, latest)
        if first.type == OBSERVED_TYPE:
            return self._quakes.take(bulletin)
        return bulletin.data if self._is_on_target(bulletin) else b""

    def _is_on_target(self, bulletin: Bulletin) -> bool:
        """The cancel of one Nankai Trough bulletin, or of one eruption's flash, does not end the next."""
        for message in bulletin.messages:
            slot = notice_slot(message)
            sent, event_ids = self._notices.get(slot, (0, frozenset()))
            if message.cancelled and not _same_event(event_ids, bulletin.event_ids):
                return False
            if (
                message.issued >= sent
            ):  # JMA's own sample of a correction has a new ID, and its cancel the old
                corrected = event_ids if bulletin.correction else ()
                self._notices[slot] = message.issued, bulletin.event_ids.union(corrected)
        while len(self._notices) > MAX_SLOTS:
            del self._notices[next(iter(self._notices))]
        return True


def _same_event(ids: frozenset[str], others: frozenset[str]) -> bool:
    """A volcano's ID is its code, with or without an eruption's time before it."""
    return not (ids and others) or any(a.endswith(b) or b.endswith(a) for a in ids for b in others)
