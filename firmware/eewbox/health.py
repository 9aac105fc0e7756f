"""Rule 17: whether the box can hear, and if not, why."""

from eewbox.defaults import Settings
from eewbox.framing import BODY
from eewbox.telegram import Fields, Telegram

SILENCE_MS = 35_000
OFFICE = "99"  # marks the telegrams that are eewbox's own
HEARTBEAT = "70"  # the type

_FIELDS = Fields("MS### MS, TV* TV, HF* HF, HW* HW, HT* HT")


class Heartbeat:
    """Each feed is True if it works, False if it does not, and None if the sender has no feeds."""

    def __init__(self, telegram: Telegram) -> None:
        ms, vouched, *feeds = _FIELDS.read(telegram.code, BODY)
        self.time_ms = telegram.issued * 1000 + int(ms[len(b"MS") :])
        self.vouched = vouched == b"TV1"
        self.forecasts, self.warnings, self.tsunami = [
            None if token.endswith(b"/") else token.endswith(b"1") for token in feeds
        ]
        # The feed of Nankai Trough, subsequent-quake and volcano notices. Older senders say nothing of it.
        at = BODY + _FIELDS.width
        self.notices = {b"HN1 ": True, b"HN0 ": False}.get(telegram.code[at : at + len(b"HN1 ")])


class Health:
    """Faults are (cause, detail), worst first:

    "settings"      detail: the key that is wrong
    "no_data"       detail: what the links say is wrong, or nothing
    "eew_feed"      no sender has a working feed of forecasts or warnings
    "tsunami_feed"  a coast is set, and no sender has a working tsunami feed
    "clock"         it was never set
    """

    notices_down = False  # as of the last check: a sender says that it has no feed of the other notices

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._alive_until_ms: dict[str, int] = {}  # by link
        self._beats: dict[str, Heartbeat] = {}

    def heard(self, link: str, until_ms: int, beat: Heartbeat | None) -> None:
        """Valid data came on a link, which counts as alive until `until_ms`."""
        self._alive_until_ms[link] = until_ms
        if beat:
            self._beats[link] = beat

    def check(self, now_ms: int, clock_set: bool, trouble: str) -> tuple[tuple[tuple[str, str], ...], bool]:
        """The faults, and whether forecasts arrive as well as warnings."""
        faults = [("settings", key) for key, _ in self._settings.mistakes[:1]]
        alive = [
            self._beats.get(link) for link, until_ms in self._alive_until_ms.items() if now_ms < until_ms
        ]
        # A sender that has no feeds, such as a bench, must not hide a gateway that says that it is deaf.
        beats = [beat for beat in alive if beat and beat.warnings is not None]
        plain = None in alive  # a plain stream of telegrams is taken to carry every report
        forecasts = plain or not beats or any(beat.forecasts for beat in beats)
        if not alive:
            faults.append(("no_data", trouble))
        if not forecasts and not any(beat.warnings for beat in beats):
            faults.append(("eew_feed", ""))
        if self._settings.coast and beats and not any(beat.tsunami for beat in beats):
            faults.append(("tsunami_feed", ""))
        if not clock_set:
            faults.append(("clock", ""))
        said = [beat.notices for beat in alive if beat]
        self.notices_down = False in said and True not in said
        return tuple(faults), forecasts
