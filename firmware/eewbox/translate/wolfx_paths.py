"""The way to several of Wolfx's feeds at once."""

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_FIRST_STAY_S = const(120)
_STAY_FACTOR = const(4)
_LONGEST_STAY_S = const(86_400)

_EEW = "jma_eew"
_UNUSED = "sc_eew,fj_eew,cq_eew,cenc_eew,cenc_eqlist,jma_eqlist"


def choose(path: str, feeds: list[str], ungreeted: int, stays: int) -> tuple[str, int]:
    """Wolfx allows one connection, so /jma_eew stands for that feed and these.

    Wolfx refuses to exclude a feed that it has retired, and a mirror may have nothing but /jma_eew. So the path
    moves on with each attempt that has reached the server and not been greeted. The second value is 0, or for
    a path that lacks the feeds, the seconds after which to leave it: longer with each of its `stays` so far.
    """
    if not path.endswith("/" + _EEW):
        return path, 0
    merged = path[: -len(_EEW)] + "all_eew"
    unused = [_UNUSED] + [feed for feed in ("jma_tsunami", "jma_special_eq") if feed not in feeds]
    stay_s = min(_FIRST_STAY_S * _STAY_FACTOR**stays, _LONGEST_STAY_S)
    choices = ((merged + "?exclude=" + ",".join(unused), 0), (merged, 0), (path, stay_s))
    return choices[ungreeted % len(choices)]
