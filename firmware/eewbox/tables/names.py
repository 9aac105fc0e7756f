"""JMA's names for the codes of "area", "epicentre", "coast" and "volcano", read from flash.

Nothing here raises when names.bin is missing or damaged: what an alarm needs then comes from spare_areas.
"""

from binascii import crc32

from eewbox.tables.store import Store

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

STORE = Store("names.bin")
AS_AREA = b"="  # the record of an epicentre that has the names of the area with its code
AREA_INDEX = "A"  # the key of one record that has every area's digest, each followed by its code
_DIGEST = const(4)  # bytes
_INDEX_ENTRY = const(7)  # a digest and a code
_SPARE_CODE = const(0)  # the fields of a row of spare_areas
_SPARE_NAME = const(1)
_LATITUDE = const(2)  # there, and in an area's record
_LONGITUDE = const(3)

_area_index = b""


def digest(japanese_name: str) -> bytes:
    return crc32(japanese_name.encode()).to_bytes(_DIGEST, "little")


def code_key(table: str, japanese_name: str) -> str:
    """A digest takes a third of the room of a name."""
    return table[0].upper() + digest(japanese_name).hex()


def name(table: str, code: str | None, language: str) -> str | None:
    """None for a code that JMA does not have. When the file cannot say, a code is its own name."""
    if not code:
        return None
    try:
        record = STORE.get(table[0] + code)
        if record == AS_AREA:
            record = STORE.get("a" + code)
    except OSError:
        return code if len(code) == 3 and code.isdigit() else None
    return record.decode().split("\t")[language == "en"] if record else None


def code(table: str, japanese_name: str) -> str | None:
    """Where a retired code shares a name, the current one."""
    try:
        record = _area_code(japanese_name) if table == "area" else STORE.get(code_key(table, japanese_name))
    except OSError:
        spare = _spare(" %s " % japanese_name) if table == "area" else None
        return spare[_SPARE_CODE] if spare and spare[_SPARE_NAME] == japanese_name else None
    return record.decode() if record else None


def _area_code(japanese_name: str) -> bytes | None:
    """A feed's warning can name all 188 areas before the buzzer starts, so their 1.3 kB index is kept."""
    global _area_index
    _area_index = _area_index or STORE.get(AREA_INDEX) or b""
    at = _area_index.find(digest(japanese_name))
    return None if at % _INDEX_ENTRY else _area_index[at + _DIGEST : at + _INDEX_ENTRY]


def centre(area: str) -> tuple[float, float] | None:
    """Latitude and longitude."""
    try:
        record = STORE.get("a" + area)
        fields = record.decode().split("\t") if record else None
    except OSError:
        fields = _spare("\n%s " % area)
    return (float(fields[_LATITUDE]), float(fields[_LONGITUDE])) if fields else None


def _spare(text: str) -> list[str] | None:
    """The fields of the spare row that holds a text."""
    from eewbox.tables.spare_areas import ROWS  # only now, so that a sound box never holds it

    at = ROWS.find(text) + 1
    return ROWS[ROWS.rfind("\n", 0, at) + 1 : ROWS.find("\n", at)].split() if at else None
