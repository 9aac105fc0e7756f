"""Places as a feed gives them, by their Japanese names. An area is found even if names.bin is damaged."""

from binascii import crc32

from eewbox.tables import names

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_DIGEST = const(4)  # bytes
_SPARE_CODE = const(0)  # the fields of a row of spare_areas
_SPARE_NAME = const(1)


def key(table: str, name: str) -> str:
    """In names.bin. A digest takes a third of the room of a name."""
    return table[0].upper() + crc32(name.encode()).to_bytes(_DIGEST, "little").hex()


def code(table: str, name: str) -> str | None:
    """Where a retired code shares a name, the current one."""
    try:
        record = names.STORE.get(key(table, name))
    except OSError:
        spare = names.spare(" %s " % name) if table == "area" else None
        return spare[_SPARE_CODE] if spare and spare[_SPARE_NAME] == name else None
    return record.decode() if record else None


def area_name(area: str) -> str:
    """Nothing for a code that JMA does not have."""
    name = names.name("area", area, "ja")
    spare = names.spare("\n%s " % area) if name == area else None
    return spare[_SPARE_NAME] if spare else name or ""
