"""Every station of a real-time report. A box only searches for its own, with eewbox.estimate.realtime."""

import re
from collections.abc import Iterator

from eewbox.estimate.realtime import VALUE_BYTES, first_station, read_value
from eewbox.framing import Damaged
from eewbox.telegram import Report

_MAX_CODE = 16  # JMA fixes no width; its own sample has 7 and 8
_CODE = re.compile(rb"[0-9][0-9A-Z]*$")


def readings(report: Report) -> Iterator[tuple[str, float | None]]:
    """Every station's code and instrumental intensity (None if unknown), checked. Raises Damaged."""
    code, at = report.code, first_station(report)
    while at < len(code):
        station = code[at : at + _MAX_CODE + 1].split(b" ")[0]
        if len(station) > _MAX_CODE or not _CODE.match(station):
            raise Damaged("stations", f"{repr(station)[1:]} is not a station's code")
        at += len(station) + 1
        yield station.decode(), read_value(code, at, station.decode())
        at += VALUE_BYTES
