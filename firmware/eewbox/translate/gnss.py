"""A GNSS module's bytes: QZSS's L1S messages and the time, amid everything else that it prints.

Frames are found by searching. Only the checks loop over bytes, so a caller checks only the frames that it needs.
"""

import re
import struct
from binascii import unhexlify

from eewbox import jst

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

UTC_TO_JST_S = const(32_400)

# NMEA: "$", a talker and a type, the fields, "*" and a checksum.
_DOLLAR = const(0x24)
_TYPE_AT = const(3)
_FIELDS_AT = const(7)
_CHECKSUM_BYTES = const(3)  # "*hh"
_LONGEST_SENTENCE = const(100)  # the standard says 82, which a module in high precision exceeds
_SENTENCE = re.compile(rb"\$[A-Z][A-Z][A-Z][A-Z][A-Z],")
_WANTED = (b"QSM,", b"RMC,", b"ZDA,")
_DIGITS = const(63)  # of a message in $QZQSM
_CLOCK = const(6)  # the length of hhmmss
_RMC_STATUS = const(2)
_RMC_DATE = const(9)
_YEARS_S = const(1_073_000_000)  # 2020 to 2053: a module that has lost count of its weeks says 1980 or 2007

# UBX: two bytes of sync, a class and an ID, the payload's length, the payload and two bytes of checksum.
_SYNC = b"\xb5b"
_SFRBX = b"\xb5b\x02\x13"
_CLASS_AT = const(2)
_LENGTH_AT = const(4)
_PAYLOAD_AT = const(6)
_WORDS_AT = const(14)
_FLETCHER_BYTES = const(2)
_L1S = (b"\x28\x00\x05", b"\x2c\x00\x05")  # the length for 8 or 9 words, and the system, which is QZSS

_CRC_POLYNOMIAL = const(0x1864CFB)  # CRC-24Q
_CRC_TOP = const(0x1000000)
_CHECKED_BYTES = const(31)  # whole ones, after which two bits remain


class Scanner:
    """Finds the frames that matter in a stream that is cut anywhere. It holds back one sentence at most."""

    recognised = (
        False  # something has had the form of NMEA or UBX, so the speed is right; the caller resets it
    )

    def __init__(self) -> None:
        self._held = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The whole frames that these bytes complete, in order and not yet checked."""
        data = self._held + data
        frames = []
        sentence, ubx = data.find(b"$"), data.find(_SFRBX)
        rest = max(len(data) - len(_SFRBX) + 1, 0)
        while sentence >= 0 or ubx >= 0:
            # Each search goes on from the next byte, so a frame that is cut short never takes another with it.
            if sentence < 0 or 0 <= ubx < sentence:
                at, end, ubx = ubx, self._end_of_ubx(data, ubx), data.find(_SFRBX, ubx + 1)
            else:
                at, end = sentence, self._end_of_sentence(data, sentence)
                sentence = data.find(b"$", at + 1)
                if 0 <= sentence < end or 0 <= ubx < end:
                    continue  # it was cut short by the next
            if end > len(data):
                rest = at
                break
            if end:
                frames.append(data[at:end])
        self._held = data[rest:]
        return frames

    def _end_of_ubx(self, data: bytes, at: int) -> int:
        """0 for a frame that is not wanted. Past the data, for one that is still arriving."""
        self.recognised = True
        if at + _PAYLOAD_AT >= len(data):
            return len(data) + 1
        if data[at + _LENGTH_AT : at + _PAYLOAD_AT + 1] not in _L1S:
            return 0
        return at + _PAYLOAD_AT + data[at + _LENGTH_AT] + _FLETCHER_BYTES

    def _end_of_sentence(self, data: bytes, at: int) -> int:
        """The same for NMEA."""
        opening = data[at : at + _FIELDS_AT]
        if len(opening) < _FIELDS_AT:
            return len(data) + 1
        if not _SENTENCE.match(opening):
            return 0
        self.recognised = True
        if opening[_TYPE_AT:] not in _WANTED:
            return 0
        star = data.find(b"*", at, at + _LONGEST_SENTENCE)
        if star >= 0:
            return star + _CHECKSUM_BYTES
        return at + _LONGEST_SENTENCE if at + _LONGEST_SENTENCE > len(data) else 0


def message(frame: bytes) -> bytes | None:
    """The L1S message in a frame, not yet checked. None for any other frame."""
    if frame[0] != _DOLLAR:
        return struct.pack(">8I", *struct.unpack_from("<8I", frame, _WORDS_AT))
    digits = frame[frame.rfind(b",") + 1 : -_CHECKSUM_BYTES]
    try:
        return unhexlify(digits + b"0") if frame.startswith(b"$QZQSM") and len(digits) == _DIGITS else None
    except ValueError:
        return None


def time(frame: bytes) -> tuple[int, bool] | None:
    """The time (see jst) in a sound RMC or ZDA sentence, and whether it comes from a fix."""
    fields = frame[:-_CHECKSUM_BYTES].split(b",")
    try:
        if fields[0].endswith(b"RMC"):
            date = fields[_RMC_DATE]
            day, month, year, fixed = date[:2], date[2:4], date[4:], fields[_RMC_STATUS] == b"A"
        else:
            _, _, day, month, year, _, _ = fields
            year, fixed = year[2:], False
        stamp = year + month + day + fields[1][:_CLOCK]
        found = jst.parse(stamp) + UTC_TO_JST_S if len(stamp) == 2 * _CLOCK and stamp.isdigit() else -1
    except (ValueError, IndexError):
        return None
    return (found, fixed) if 0 <= found < _YEARS_S and is_intact(frame) else None


def is_intact(frame: bytes) -> bool:
    """Whether a frame came from the module as it was sent."""
    if frame[0] != _DOLLAR:
        return _fletcher(frame[_CLASS_AT:-_FLETCHER_BYTES]) == frame[-_FLETCHER_BYTES:]
    checksum = 0
    for byte in frame[1:-_CHECKSUM_BYTES]:
        checksum ^= byte
    return frame[-_CHECKSUM_BYTES:].upper() == ("*%02X" % checksum).encode()


def passes_crc(message: bytes) -> bool:
    """Whether a message came from the satellite as it was sent. Zeros divide evenly too, and are no message."""
    remainder = 0
    for byte in message[:_CHECKED_BYTES]:
        remainder = (remainder << 4 & 0xFFFFFF | byte >> 4) ^ _NIBBLES[remainder >> 20]
        remainder = (remainder << 4 & 0xFFFFFF | byte & 0xF) ^ _NIBBLES[remainder >> 20]
    remainder = (remainder << 2 & 0xFFFFFF | message[_CHECKED_BYTES] >> 6) ^ _NIBBLES[remainder >> 22]
    return not remainder and any(message[:_CHECKED_BYTES])


def _remainder(nibble: int) -> int:
    """Of four bits that have been shifted out of the CRC's 24, which keeps every step a small integer."""
    remainder = nibble << 20
    for _ in range(4):
        remainder <<= 1
        if remainder & _CRC_TOP:
            remainder ^= _CRC_POLYNOMIAL
    return remainder


_NIBBLES = tuple([_remainder(nibble) for nibble in range(16)])


def _fletcher(data: bytes) -> bytes:
    first = second = 0
    for byte in data:
        first += byte
        second += first
    return bytes((first & 0xFF, second & 0xFF))


def _command(kind: bytes, payload: bytes) -> bytes:
    body = kind + struct.pack("<H", len(payload)) + payload
    return _SYNC + body + _fletcher(body)


def _setup() -> bytes:
    """The commands that make a u-blox print L1S messages, until it loses power. Each kind refuses the other's.

    The five sentences that are turned off would leave a line of 9600 baud no room for the messages.
    """
    cfg_msg, cfg_gnss, cfg_valset, in_ram = b"\x06\x01", b"\x06\x3e", b"\x06\x8a", b"\x00\x01\x00\x00"
    # An M9 or M10 takes keys, each with a value, and refuses a whole command for one key that it lacks.
    data = _command(cfg_valset, in_ram + b"\x32\x02\x91\x20\x01")  # RXM-SFRBX on UART1
    data += _command(cfg_valset, in_ram + b"\x34\x02\x91\x20\x01")  # and on USB, for a gateway
    for key in b"\xbb\xca\xc0\xc5\xb1":  # GGA, GLL, GSA, GSV and VTG off
        data += _command(cfg_valset, in_ram + bytes((key,)) + b"\x00\x91\x20\x00")
    # An M8 takes a message's class and ID, and its rate on each port or else on this one.
    data += _command(cfg_msg, b"\x02\x13\x00\x01\x00\x00\x00\x00") + _command(cfg_msg, b"\x02\x13\x01")
    for sentence in b"\x00\x01\x02\x03\x05":
        data += _command(cfg_msg, bytes((0xF0, sentence, 0)))
    # QZSS with L1C/A and L1S, for each kind. These come last, since a module starts afresh on a change of signals.
    data += _command(cfg_gnss, b"\x00\x00\xff\x01\x05\x00\x03\x00\x01\x00\x05\x05")
    return data + _command(
        cfg_valset, in_ram + b"\x24\x00\x31\x10\x01\x12\x00\x31\x10\x01\x14\x00\x31\x10\x01"
    )


SETUP = _setup()
