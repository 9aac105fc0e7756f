"""The way to several of Wolfx's feeds at once."""

_EEW = "jma_eew"
_UNUSED = "sc_eew,fj_eew,cq_eew,cenc_eew,cenc_eqlist,jma_eqlist"


def paths(path: str, feeds: list[str]) -> list[str]:
    """Wolfx allows one connection, so /jma_eew stands for that feed and these. The best way comes first.

    Wolfx refuses to exclude a feed that it has retired, and a mirror may have nothing but /jma_eew.
    """
    if not path.endswith("/" + _EEW):
        return [path]
    merged = path[: -len(_EEW)] + "all_eew"
    unused = [_UNUSED] + [feed for feed in ("jma_tsunami", "jma_special_eq") if feed not in feeds]
    return [merged + "?exclude=" + ",".join(unused), merged, path]
