"""Type 74 into what it means for this box, which loads this only if it follows a municipality or a volcano."""

from eewbox.defaults import Settings
from eewbox.framing import BODY
from eewbox.telegram import Fields, read_count, read_grade, read_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from eewbox.notice import Notice

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

VOLCANO_GRADES = ("warning", "flash", "ashfall")  # not an order: each stands by itself
ASH_GRADES = ("ash_advisory", "ash_warning", "ash_emergency")
ASH_SLOT = "V000K4"  # ash warnings name no volcano: one telegram has the whole country

# Rule 19: from this alert level, an eruption warning is one for residential areas.
_RESIDENTIAL_LEVEL = const(4)

# A municipality's code has two digits for the prefecture, three for the town, and two for a part of the town.
_TOWN_AT = const(2)
_PART_AT = const(5)
_FIRST_CITY = const(100)  # a prefecture's designated cities and their wards are its towns 100 to 199

_TAG = const(1)  # the letter that opens a token
_VOLCANO = Fields("V### volcano, K# kind")
_VOLCANO_STATE = Fields("G# grade, L? alert level")
_LOWERED, _FOR_RESIDENTS = b"G0", b"G2"


def read(notice: "Notice", code: bytes, settings: Settings) -> bool:
    """Fill the notice in, and return whether this box is set to show it. Raises Damaged."""
    volcano, sort = _VOLCANO.read(code, BODY)
    notice.slot = (volcano + sort).decode()
    if notice.slot == ASH_SLOT:
        fill, wanted = _ash, bool(settings.municipality)
    else:
        notice.subject = volcano[_TAG:].decode()
        followed = bool(settings.municipality or notice.subject in settings.volcanoes)
        fill, wanted = _eruption, followed and sort in (b"K1", b"K2", b"K3")
    if wanted and not notice.cancelled:
        fill(notice, code, settings)
    return wanted


def _eruption(notice: "Notice", code: bytes, settings: Settings) -> None:
    at = BODY + _VOLCANO.width
    grade, level = _VOLCANO_STATE.read(code, at)
    at += _VOLCANO_STATE.width
    until = code[at : code.find(b" ", at)]
    notice.until = None if until == b"/" else read_time("expiry", until)
    notice.level = read_count(level[_TAG:])
    here = any(
        code.find((" %s " % place).encode(), at) >= 0 for place in _municipality_codes(settings.municipality)
    )
    if grade != _LOWERED and (here or notice.subject in settings.volcanoes):
        kind = int(notice.slot[-1])  # K1, K2 or K3
        notice.grade = VOLCANO_GRADES[kind - 1]
    if here and notice.grade == "warning":  # rule 19
        notice.residential = grade == _FOR_RESIDENTS or (notice.level or 0) >= _RESIDENTIAL_LEVEL


def _ash(notice: "Notice", code: bytes, settings: Settings) -> None:
    """Each grade is followed by its municipalities, a prefecture to a token: G2 46:203,214 G1 45:201."""
    at = BODY + _VOLCANO.width
    grade, _ = _VOLCANO_STATE.read(code, at)
    if grade == _LOWERED:
        return
    places = _municipality_codes(settings.municipality)
    prefecture = (" %s:" % places[0][:_TOWN_AT]).encode()
    wanted = [ash_code(place).encode() for place in places]
    while not notice.grade and (at := code.find(prefecture, at + 1)) >= 0:
        listed = code[at + len(prefecture) : code.find(b" ", at + 1)].split(b",")
        if any(place in listed for place in wanted):
            grade_at = code.rfind(b" G", 0, at) + 1
            notice.grade = read_grade(code[grade_at : code.find(b" ", grade_at)], ASH_GRADES)


def ash_code(municipality: str) -> str:
    """Its code without the prefecture or a final 00, so that the whole country fits a box's telegram."""
    return municipality[_TOWN_AT:_PART_AT] if municipality.endswith("00") else municipality[_TOWN_AT:]


def _municipality_codes(code: str | None) -> tuple[str, ...]:
    """A ward is also its city, which volcano bulletins name in its place."""
    if not code:
        return ()
    prefecture, town = code[:_TOWN_AT], int(code[_TOWN_AT:_PART_AT])
    if not _FIRST_CITY <= town < 2 * _FIRST_CITY or prefecture == "13":  # Tokyo's wards stand by themselves
        return (code, code[:_PART_AT] + "00")
    # The further cities of Kanagawa, Shizuoka, Osaka and Fukuoka.
    cities = {"14": (130, 150), "22": (130,), "27": (140,), "40": (130,)}.get(prefecture, ())
    city = max([_FIRST_CITY] + [number for number in cities if number <= town])
    return code, "%s%d00" % (prefecture, city)
