"""JMA's names for the codes of "area", "epicentre", "coast" and "volcano", read from flash."""

from eewbox.store import Store

_STORE = Store("names.bin")


def name(table: str, code: str | None, language: str) -> str | None:
    """None for a code that JMA does not have. If the file cannot say, the code is its own name."""
    if not code:
        return None
    try:
        record = _STORE.get(table[0] + code)
    except OSError:
        return code if len(code) == 3 and code.isdigit() else None
    return record.decode().split("\t")[language == "en"] if record else None


def code(table: str, japanese_name: str) -> str | None:
    record = _STORE.get(table[0].upper() + japanese_name)
    return record.decode() if record else None


def centre(area: str) -> tuple[float, float] | None:
    record = _STORE.get("a" + area)
    if not record:
        return None
    _, _, latitude, longitude = record.decode().split("\t")
    return float(latitude), float(longitude)
