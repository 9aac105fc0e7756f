"""JMA's names for the codes of "area", "epicentre", "coast" and "volcano", read from flash.

Nothing here raises when names.bin is missing or damaged: what an alarm needs then comes from spare_areas.
"""

from eewbox.tables.store import Store

STORE = Store("names.bin")
AS_AREA = b"="  # the record of an epicentre that has the names of the area with its code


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


def spare(text: str) -> list[str] | None:
    """The fields of the spare row that holds a text."""
    from eewbox.tables.spare_areas import ROWS  # only now, so that a sound box never holds it

    at = ROWS.find(text) + 1
    return ROWS[ROWS.rfind("\n", 0, at) + 1 : ROWS.find("\n", at)].split() if at else None
