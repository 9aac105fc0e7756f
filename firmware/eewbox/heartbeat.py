"""Type 70: the time, and the health of the sender's feeds. See docs/link.md."""

from eewbox import jst
from eewbox.framing import BODY
from eewbox.telegram import Fields, Telegram

OFFICE = "99"  # marks the telegrams that are eewbox's own
TYPE = "70"
INTERVAL_MS = 10_000

_FIELDS = Fields("MS### MS, TV* TV, HF* HF, HW* HW, HT* HT")
_FLAGS = {True: "1", False: "0", None: "/"}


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


def encode(
    time_ms: int,
    vouched: bool,
    forecasts: bool | None,
    warnings: bool | None,
    tsunami: bool | None,
    notices: bool | None = None,
    satellite: bool = False,
) -> bytes:
    """`time_ms` counts from the zero of jst. `satellite` tells a box to be ready for reports from QZSS."""
    time, ms = divmod(time_ms, 1000)
    flags = (_FLAGS[vouched], _FLAGS[forecasts], _FLAGS[warnings], _FLAGS[tsunami])
    text = "%s %s 00 %s C11 MS%03d TV%s HF%s HW%s HT%s " % ((TYPE, OFFICE, jst.stamp(time), ms) + flags)
    if notices is not None:
        text += "HN%s " % _FLAGS[notices]
    return (text + "QZSS " * satellite + "9999=\n").encode()
