"""Telegrams for the cases, written out as text so that they owe nothing to the code under test.

Times are in seconds from noon on 1 January 2030.
"""


def same(got, wanted):
    if got != wanted:
        raise AssertionError("got %r, wanted %r" % (got, wanted))


def clock(at):
    at = (at + 43_200) % 86_400
    return "%02d%02d%02d" % (at // 3600, at // 60 % 60, at % 60)


def stamp(at):
    return "3001%02d%s" % (1 + (at + 43_200) // 86_400, clock(at))


def row(classes, arrival=None, flags="00", area="222"):
    """`classes` is one intensity code, or the upper and the lower."""
    time = "//////" if arrival is None else clock(arrival)
    return "%s S%s %s %s" % (area, (classes * 2)[:4], time, flags)


def body(rows, number=1, event=1, final=0, place="288 N381 E1429 010 76", accuracy="44440", kind="10///"):
    return "ND203001011200%02d NCN%d%02d JD////////////// JN/// %s 5- RK%s RT%s RC0//// %s" % (
        (event, final, number, place, accuracy, kind, "EBI " + " ".join(rows) + " " if rows else "")
    )


def forecast(at, *rows, status="00", code="37", **fields):
    return (
        "%s 03 %s %s C11 %s %s9999=\n" % (code, status, stamp(at), stamp(-5), body(rows, **fields))
    ).encode()


def warning(at, areas, *rows, status="00", **fields):
    lists = "CAI 0000 CPI 0000 CBI 000 PAI 9920 PPI 9040 PBI " + areas
    head = "ND203001011200%02d NCPN01 9738 N381 E1429 010 PRC0000/" % fields.get("event", 1)
    parts = (status, stamp(at), stamp(-5), head, lists, body(rows, kind="11///", **fields))
    return ("47 03 %s %s C11 %s %s %s NCP %s9999=\n" % parts).encode()


def cancel(at, status="10", **fields):
    nothing = {"place": "/// //// ///// /// //", "accuracy": "/////", "kind": "/////"}
    return forecast(at, status=status, code="39", **dict(nothing, **fields))


def warning_cancel(at):
    lists = "PRC///// CAI //// CPI //// CBI /// PAI //// PPI //// PBI ///"
    text = "48 03 10 %s C11 %s ND20300101120001 NCPN02 9738 N381 E1429 010 %s 9999=\n"
    return (text % (stamp(at), stamp(-5), lists)).encode()


def ours(code, at, tokens, status="00"):
    return ("%s 99 %s %s C11 %s 9999=\n" % (code, status, stamp(at), tokens)).encode()


def heartbeat(at, flags="TV1 HF1 HW1 HT1"):
    return ours("70", at, "MS000 " + flags)


def tsunami(at, rows, status="00"):
    return ours("71", at, "TSU " + rows, status)


def split(telegram, size):
    """One telegram as parts of about `size` bytes."""
    group, text, bodies = telegram[:21], telegram[26 : telegram.index(b"9999=")], []
    while text:
        cut = text.find(b" ", size) + 1 or len(text)
        bodies.append(text[:cut])
        text = text[cut:]
    counts = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    return [
        group
        + (" C%s%d " % (counts[len(bodies) - done], done == len(bodies) - 1)).encode()
        + part
        + b"9999=\n"
        for done, part in enumerate(bodies)
    ]


def long_period(at, grade, here, **fields):
    """A forecast whose one row has this long-period class."""
    return forecast(at, *(["EBI"] * (4 - grade) + [here]), **fields).replace(b"JN///", b"JNLPG")
