"""Writes type 70: the time, and the health of the sender's feeds. `health` reads it. See docs/link.md."""

from eewbox import jst
from eewbox.health import HEARTBEAT
from eewbox.health import OFFICE as OFFICE
from eewbox.health import Heartbeat as Heartbeat

TYPE = HEARTBEAT
INTERVAL_MS = 10_000

_FLAGS = {True: "1", False: "0", None: "/"}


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
