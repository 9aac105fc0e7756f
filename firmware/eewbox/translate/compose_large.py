"""What `compose` loads for the reports that only the host writes: those in parts, or with long-period classes."""

from eewbox.telegram import MAX_LONG_PERIOD


def in_parts(group: str, text: str, room: int, counts: str) -> bytes:
    """Each part has `room` for its text, and `counts` has the character for each number of parts that remain."""
    bodies = []
    while len(text) > room:
        cut = text.rindex(" ", 0, room) + 1
        bodies.append(text[:cut])
        text = text[cut:]
    bodies.append(text)
    if len(bodies) >= len(counts):
        raise ValueError("too long for the 35 parts of a telegram")
    parts = [
        "%s C%s%d %s9999=\n" % (group, counts[len(bodies) - done], done == len(bodies) - 1, body)
        for done, body in enumerate(bodies)
    ]
    return "".join(parts).encode()


def by_long_period(rows: list[str], classes: list[int]) -> list[str]:
    """The groups that eewbox.telegram describes, with EBI between them."""
    tokens = []
    for group in range(MAX_LONG_PERIOD, min(classes) - 1, -1):
        tokens += ["EBI"] + [row for row, found in zip(rows, classes) if found == group]
    return tokens[1:]
