"""The local drill that a long press starts: a telegram like any other, so that it proves the whole path."""

from eewbox import jst

_WARNING_S = 10


def telegram(area: str, time: int) -> bytes:
    """A warning of 5+ for this area. `time` is also the event's ID, so it must differ each time."""
    stamp, arrival = jst.stamp(time), jst.stamp(time + _WARNING_S)[len("YYMMDD") :]
    return (
        "37 99 01 %s C11 %s ND20%s NCN901 JD////////////// JN/// /// //// ///// /// // 5+ "
        "RK///// RT/1/// RC///// EBI %s S5+5+ %s 10 " % (stamp, stamp, stamp, area, arrival)
    ).encode()
