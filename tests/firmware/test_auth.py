import hmac
import os
import struct
import sys

import pytest

from eewbox import auth
from support import script

KEY = "5a" * 32

# RFC 4231, section 4: key, data, HMAC-SHA-256. Case 5 gives only the first 128 bits.
VECTORS = [
    (b"\x0b" * 20, b"Hi There", "b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7"),
    (
        b"Jefe",
        b"what do ya want for nothing?",
        "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843",
    ),
    (b"\xaa" * 20, b"\xdd" * 50, "773ea91e36800e46854db8ebd09181a72959098b3ef8c122d9635514ced565fe"),
    (bytes(range(1, 26)), b"\xcd" * 50, "82558a389a443c0ea4cc819899f2083a85f0faa3e578f8077a2e3ff46729665b"),
    (b"\x0c" * 20, b"Test With Truncation", "a3b6167473100ee06e0c796c2955552b"),
    (
        b"\xaa" * 131,
        b"Test Using Larger Than Block-Size Key - Hash Key First",
        "60e431591ee0b67f0d8a26aacbf5b77f8e0bc6213728c5140546040f0ee37f54",
    ),
    (
        b"\xaa" * 131,
        b"This is a test using a larger than block-size key and a larger than block-size data. "
        b"The key needs to be hashed before being used by the HMAC algorithm.",
        "9b09ffa71b942fcb27635fbcd5b0e944bfdc63644f0713938a7f51535c3a35e2",
    ),
]


@pytest.mark.parametrize("on_micropython", [False, True])
def test_rfc_4231(on_micropython, request):
    source = """
from eewbox.auth import Hmac
result = [Hmac(bytes(key)).digest(bytes(data)).hex() for key, data in given]
"""
    interpreter = request.getfixturevalue("micropython") if on_micropython else sys.executable
    digests = script.run(interpreter, source, [[list(key), list(data)] for key, data, _ in VECTORS])
    for digest, (_, _, wanted) in zip(digests, VECTORS, strict=True):
        assert digest.startswith(wanted)


def connected(stations=()):
    gateway = auth.GatewayEnd(KEY, os.urandom(16))
    box = auth.BoxEnd(KEY, os.urandom(16), stations, 0)
    box.receive(gateway.greeting, 0)
    assert gateway.receive(box.send(0)) == b""
    return gateway, box


def test_the_bytes_are_those_of_the_manual():
    theirs, ours = b"EEWBOX 1 " + b"01" * 16 + b"\n", b"EEWBOX 1 " + b"02" * 16 + b"\n"

    def frame(sender, count, kind, payload):
        key = hmac.digest(bytes.fromhex(KEY), sender + theirs + ours, "sha256")
        body = kind + struct.pack(">H", len(payload)) + payload
        return body + hmac.digest(key, struct.pack(">Q", count) + body, "sha256")

    box = auth.BoxEnd(KEY, b"\x02" * 16, ("0110100", "0120200"), 0)
    box.receive(theirs, 0)
    assert box.send(0) == ours + frame(b"box\n", 0, b"H", b"STATIONS 0110100 0120200\n")
    frames = [(b"A", b"one "), (b"Z", b"of a later version"), (b"D", b"two")]
    stream = b"".join(frame(b"gateway\n", count, *each) for count, each in enumerate(frames))
    assert box.receive(stream, 10) == b"one two"
    assert box.send(5000) == frame(b"box\n", 1, b"C", b"")


@pytest.mark.parametrize(
    ("area", "understood"),
    [("222", "222"), (None, None), ("22", None), ("2x2", None), ("222\nAREA 220", None)],
)
def test_an_area_that_is_unclear_is_no_area(area, understood):
    gateway, box = auth.GatewayEnd(KEY, os.urandom(16)), auth.BoxEnd(KEY, os.urandom(16), (), 0, area)
    box.receive(gateway.greeting, 0)
    gateway.receive(box.send(0))
    assert (gateway.stations, gateway.area) == ((), understood)


@pytest.mark.parametrize("size", [0, 1, 2048, 2049, 9000])
@pytest.mark.parametrize("cut", [1, 700, 20_000])
def test_any_stream_arrives_however_it_is_cut(size, cut):
    gateway, box = connected(("0110100",))
    data = os.urandom(size)
    sealed = gateway.seal(data)
    assert b"".join(box.receive(sealed[at : at + cut], 0) for at in range(0, len(sealed), cut)) == data
    assert (gateway.stations, box.current_ms) == (("0110100",), 0)


def test_no_changed_bit_gets_through():
    for bit in range(8 * (3 + 5 + 32)):
        gateway, box = connected()
        sealed = bytearray(gateway.seal(b"alarm"))
        sealed[bit // 8] ^= 1 << bit % 8
        with pytest.raises(auth.Rejected):
            box.receive(bytes(sealed) + gateway.seal(bytes(3000)), 0)
        assert box.current_ms is None


@pytest.mark.parametrize("order", [(0, 0), (1, 0), (0, 2)], ids=["repeated", "reordered", "dropped"])
def test_frames_must_all_come_once_and_in_order(order):
    gateway, box = connected()
    frames = [gateway.seal(b"same") for _ in range(3)]
    with pytest.raises(auth.Rejected):
        box.receive(b"".join(frames[at] for at in order), 0)


def test_a_recording_is_refused_by_either_end():
    gateway, box = auth.GatewayEnd(KEY, os.urandom(16)), auth.BoxEnd(KEY, os.urandom(16), (), 0)
    box.receive(gateway.greeting, 0)
    gateway.receive(hello := box.send(0))
    with pytest.raises(auth.Rejected):
        auth.GatewayEnd(KEY, os.urandom(16)).receive(hello)
    with pytest.raises(auth.Rejected):
        auth.BoxEnd(KEY, os.urandom(16), (), 0).receive(gateway.greeting + gateway.seal(b"alarm"), 0)


def test_a_box_does_not_believe_its_own_echo():
    gateway, box = connected()
    box.receive(gateway.seal(b""), 0)
    with pytest.raises(auth.Rejected):
        box.receive(box.send(5000), 5000)


@pytest.mark.parametrize(
    "opening, cause",
    [(b"EEWBOX 2 ", "another version"), (b"STATIONS\n", "not use a key"), (b"7", "not use a key")],
)
def test_another_opening_is_refused_at_once(opening, cause):
    with pytest.raises(auth.Rejected, match=cause):
        auth.GatewayEnd(KEY, bytes(16)).receive(opening)


def test_a_long_frame_is_refused_by_its_header():
    with pytest.raises(auth.Rejected, match="longer"):
        connected()[1].receive(b"D\x08\x01", 0)


def test_nothing_is_sealed_for_a_stranger():
    with pytest.raises(ValueError, match="hello"):
        auth.GatewayEnd(KEY, bytes(16)).seal(b"alarm")


def test_only_a_timely_answer_proves_the_stream_current():
    gateway, box = connected()
    first = gateway.seal(bytes(3000))
    assert box.receive(first[:-1], 0)
    assert box.current_ms is None  # the end of what is in force is still held back
    box.receive(first[-1:], 0)
    assert box.send(4999) == b""
    box.receive(gateway.receive(box.send(5000)), 8000)
    assert box.current_ms == 5000
    box.receive(gateway.receive(box.send(10_000)), 13_001)
    assert box.current_ms == 5000
    assert box.send(15_000)
    assert (box.overdue(24_999), box.overdue(25_000)) == (False, True)


@pytest.mark.parametrize(
    "text", [b"", b"GET / HTTP/1.1\n", b"STATIONS \x1b[2J\n", b"STATIONS" + b" 1" * 2000]
)
def test_a_bad_hello_is_refused(text):
    with pytest.raises(auth.Rejected):
        auth.read_hello(text)
