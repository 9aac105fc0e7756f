"""JMA's ten intensity classes. A class is its index here, so that classes compare as numbers."""

NAMES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
CODES = (b"00", b"01", b"02", b"03", b"04", b"5-", b"5+", b"6-", b"6+", b"07")  # in a telegram

FOUR = 4
FIVE_LOWER = 5
SIX_LOWER = 7

FROM_CODE: dict[bytes, int | None] = {code: number for number, code in enumerate(CODES)}
# JMA's own sample has a 5 with no sign, from before the classes were divided.
FROM_CODE.update({b"05": FIVE_LOWER, b"06": SIX_LOWER, b"//": None})
