"""Japan Standard Time as whole seconds since 2020-01-01 00:00 JST.

The ports disagree about their epoch and have only single-precision floats, so the firmware keeps its
own count. This one is a small integer on a board until 2054, and still correct afterwards.
"""

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

DAY = const(86_400)
_HALF_DAY = const(43_200)
_DATE = const(6)  # the length of YYMMDD
_LEAPS_BEFORE_2020 = const(504)  # counting every fourth year
_FOUR_YEARS = const(1461)  # in days
UNIX_OFFSET = 1_577_804_400  # Unix time of our zero

_DAYS_BEFORE = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365)


def _days(year: int, month: int) -> int:
    """Days to the first of a month (1 to 13). Every fourth year leaps from 1901 to 2099."""
    leaps = (year - (month <= 2)) // 4 - _LEAPS_BEFORE_2020
    return (year - 2020) * 365 + leaps + _DAYS_BEFORE[month - 1]


def time_of_day(hhmmss: bytes) -> int:
    """Seconds since midnight. Raises ValueError for a time that does not exist."""
    number = int(hhmmss)
    hour, minute, second = number // 10_000, number // 100 % 100, number % 100
    if hour > 23 or minute > 59 or second > 60:  # 60 is a leap second
        raise ValueError("no such time of day")
    return hour * 3600 + minute * 60 + second


def nearest(hhmmss: bytes, time: int) -> int:
    """That time of day, on the day that puts it nearest to `time`."""
    return time + (time_of_day(hhmmss) - time + _HALF_DAY) % DAY - _HALF_DAY


def parse(stamp: bytes) -> int:
    """Read YYMMDDhhmmss, in the years 2000 to 2099. Raises ValueError for a time that does not exist."""
    number = int(stamp[:_DATE])
    year, month, day = 2000 + number // 10_000, number // 100 % 100, number % 100
    if not 1 <= month <= 12 or day < 1:
        raise ValueError("no such date")
    days = _days(year, month) + day - 1
    if day > 28 and days >= _days(year, month + 1):
        raise ValueError("no such date")
    return days * DAY + time_of_day(stamp[_DATE:])


def split(time: int) -> tuple[int, int, int, int, int, int]:
    """Year, month, day, hour, minute and second."""
    days, second = divmod(time, DAY)
    year = 2020 + days * 4 // _FOUR_YEARS
    month = min((days - _days(year, 1)) // 29 + 1, 12)
    if _days(year, month) > days:
        month -= 1
    return year, month, days - _days(year, month) + 1, second // 3600, second // 60 % 60, second % 60


def stamp(time: int) -> str:
    """YYMMDDhhmmss, as a telegram writes it."""
    return ("%04d%02d%02d%02d%02d%02d" % split(time))[2:]


def iso(time: int) -> str:
    return "%04d-%02d-%02dT%02d:%02d:%02d+09:00" % split(time)
