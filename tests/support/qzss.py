"""QZSS's messages as a satellite makes them and a module prints them. It owes nothing to the code under test.

Times are aware datetimes, and `at(seconds)` counts from noon in Japan on 1 January 2030, as the cases do.
"""

import functools
import operator
import struct
from datetime import UTC, datetime, timedelta

MIYAGI, IWATE, ISHIKAWA = 7, 6, 22
NONE, LIFTED, WARNING, MAJOR = 1, 2, 3, 5
ARRIVING = (0, 31, 63)
ALL_CLEAR = 107


def at(seconds):
    return datetime(2030, 1, 1, 3, tzinfo=UTC) + timedelta(seconds=seconds)


def pack(*fields):
    """The 250 bits, as a number, from (start, length, value)."""
    bits = sum(value << 226 - start - length for start, length, value in fields) << 24
    remainder = bits
    while remainder.bit_length() > 24:
        remainder ^= 0x1864CFB << remainder.bit_length() - 25
    return bits | remainder


def day_hour_minute(time):
    return time.day << 11 | time.hour << 6 | time.minute


def report(category, issued, *fields, drill=False, cancel=False, repeat=0, version=1):
    """Each `repeat` has another preamble and other reserved bits."""
    return pack(
        (0, 8, (0x53, 0x9A, 0xC6)[repeat % 3]),
        (8, 6, 43),
        (14, 3, 7 if drill else 1),
        (17, 4, category),
        (21, 4, issued.month),
        (25, 16, day_hour_minute(issued)),
        (41, 2, 2 * cancel),
        (214, 6, version),
        (220, 6, repeat % 64),
        *fields,
    )


def eew(
    issued, regions=(MIYAGI,), origin=None, epicentre=288, magnitude=76, depth=10, classes=(8, 8), **more
):
    source = [
        (80, 16, day_hour_minute(origin or issued)),
        (96, 9, depth),
        (105, 7, magnitude),
        (112, 10, epicentre),
    ]
    warned = [(129 + region, 1, 1) for region in set(regions)]
    return report(
        1, issued, (53, 9, 201), *source, (122, 4, classes[0]), (126, 4, classes[1]), *warned, **more
    )


def tsunami(issued, grade, coasts, height=3, arrival=ARRIVING, notice=122, **more):
    day, hour, minute = arrival
    wave = day << 25 | hour << 20 | minute << 14 | height << 10
    entries = [(84 + 26 * number, 26, wave | coast) for number, coast in enumerate(coasts)]
    return report(5, issued, (53, 9, notice), (80, 4, grade), *entries, **more)


def nankai(issued, kind, page=1, pages=2, text=b"", **more):
    words = (57, 144, int.from_bytes(text.ljust(18, b"\0")))
    return report(4, issued, (53, 4, kind), words, (201, 6, page), (207, 6, pages), **more)


FILLER = pack((0, 8, 0x53), (8, 6, 63))  # what a satellite sends when it has nothing to say


def nmea(text):
    return f"${text}*{functools.reduce(operator.xor, text.encode()):02X}\r\n".encode()


def sentence(bits, satellite=56):
    return nmea(f"QZQSM,{satellite},{bits << 2:063X}")


def rmc(time, status="A"):
    return nmea(f"GNRMC,{time:%H%M%S}.00,{status},3816.08,N,14052.14,E,0.004,,{time:%d%m%y},,,D,V")


def ubx(kind, payload):
    body = kind + struct.pack("<H", len(payload)) + payload
    sums = [sum(body[: end + 1]) for end in range(len(body))]
    return b"\xb5b" + body + bytes((sums[-1] % 256, sum(sums) % 256))


def sfrbx(bits, words=8, system=5):
    """The six bits after the message are not zeros in a real module's last word either."""
    held = [*struct.unpack(">8I", (bits << 6 | 0x15).to_bytes(32)), 0, 0][:words]
    return ubx(b"\x02\x13", bytes((system, 2, 1, 0, words, 9, 2, 0)) + struct.pack(f"<{words}I", *held))


def second(time, bits=FILLER):
    """One second from a u-blox that has been set up: three satellites, amid the other systems' frames."""
    others = [sfrbx(FILLER ^ number << 99, words, system) for number, (words, system) in enumerate(_OTHERS)]
    return rmc(time) + b"".join(others[:4]) + sfrbx(bits) * 3 + b"".join(others[4:])


_OTHERS = ((10, 0), (10, 0), (8, 1), (8, 2), (8, 2), (10, 3), (10, 5))
