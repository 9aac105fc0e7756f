"""A clock for the ledger that a test sets, and what a box makes of the ledger's telegrams."""

from eewbox import notice
from eewbox.noticeboard import Noticeboard
from eewbox.settings import from_values
from eewbox_host.telegrams.ledger.clock import Time
from support.gateway import NOON


class SetClock:
    def __init__(self):
        self.steady_s = 1000.0
        self.host_s = self.now_s = NOON + 10.0

    def skip(self, seconds):
        self.steady_s += seconds
        self.host_s += seconds
        self.now_s += seconds

    def steady(self):
        return self.steady_s

    def host(self):
        return self.host_s

    def time(self):
        return Time(self.now_s, vouched=True)


class Coast:
    """The firmware's own noticeboard, in a box on one coast."""

    def __init__(self, code="220"):
        self._settings, self._board = from_values({"area": "222", "coast": code}), Noticeboard()

    def hear(self, messages):
        for message in messages:
            if read := notice.decode(message, self._settings):
                self._board.post(read, 0, None)
        return self

    def shown(self, kind):
        notices = [posting.notice for posting in self._board.in_force(0, None)]
        return next((each for each in notices if each.kind == kind), None)

    @property
    def grade(self):
        return getattr(self.shown("tsunami"), "grade", None)
