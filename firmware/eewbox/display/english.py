"""JMA's English names, shortened for a line of 24 letters. A box in Japanese never loads this."""

_SHORTER = (
    (" Prefecture", ""),
    ("Off the Coast of", "Off"),
    ("Adjacent Sea of", "Near"),
    ("Adjacent", "Near"),
    (" Region", ""),
    ("Area along ", ""),
)
_BEARINGS = {
    "north": "N", "northeast": "NE", "east": "E", "southeast": "SE",
    "south": "S", "southwest": "SW", "west": "W", "northwest": "NW",
}  # fmt: skip


def short(name: str) -> str:
    for long, brief in _SHORTER:
        name = name.replace(long, brief)
    words = name.replace(" the ", " ").split(" ", 4)
    if words[0] == "Off" and words[1] in _BEARINGS:
        return "%s of %s" % (_BEARINGS[words[1]], words[4])
    return name
