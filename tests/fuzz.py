"""Coverage-guided campaigns with atheris, for `make bench`. Their short, seeded kin run in `make test`.

python tests/fuzz.py link|file|xml|websocket|settings RUNS
"""

import base64
import hashlib
import json
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["eewbox", "eewbox_host"]):
    from cases.writing import row, warning
    from eewbox import settings
    from eewbox.net.websocket import Client
    from eewbox_host.errors import Refused
    from eewbox_host.telegrams import describe, reading
    from eewbox_host.telegrams.xml import bulletin
    from support.jma_xml import ONE_OF_EACH
    from support.one_of_each import KINDS, alert_box

NEXT_WARNING = warning(10, "222", row("07", 40, "10"), event=77)


def link(data):
    """Any bytes on a link: nothing fails, the screen included, and the next whole warning sounds."""
    bench, records = alert_box(), []
    bench.box.observers.append(records.append)
    bench.at(0, data)
    while bench.box.step(0):
        pass
    bench.box.clock.set(0, 0, True)  # a plain link is trusted, and a changed heartbeat can vouch for any time
    bench.at(10, NEXT_WARNING).shows(level="alarm", sound="alarm")
    assert not [record for record in records if record["record"] == "failure"]


def file(data):
    """Any bytes in a file: only refusals, and what is read can be printed and played."""
    with tempfile.NamedTemporaryFile() as saved:
        saved.write(data)
        saved.flush()
        for message in reading.messages([saved.name], str):
            describe.describe(message.content)
    for delivery in reading.deliveries_of("file", data, str):
        link(delivery.data)


def xml(data):
    damage = []
    try:
        message = bulletin.read(data, damage.append)
    except Refused:
        return
    json.dumps(message.content, allow_nan=False)
    if not damage:
        describe.describe(message.content)
    link(message.for_box())


def websocket(data):
    key = base64.b64encode(bytes(16)) + b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
    reply = b"HTTP/1.1 101 OK\r\nSec-WebSocket-Accept: %s\r\n\r\n" % base64.b64encode(
        hashlib.sha1(key).digest()
    )
    whole, pieces = Client("feed.example", "/", bytes), Client("feed.example", "/", bytes)
    stream = reply + data
    found = [piece for at in range(0, len(stream), 7) for piece in pieces.feed(stream[at : at + 7])]
    assert b"".join(piece for piece, _ in whole.feed(stream)) == b"".join(piece for piece, _ in found)
    assert whole.opened
    assert whole.ended == pieces.ended


def settings_file(data):
    text = data.decode(errors="replace")
    assert settings.parse(text, {"area": "222"}).area == "222"


TARGETS = {
    "link": (link, KINDS),
    "file": (file, [*KINDS, KINDS[0].decode().encode("utf-16"), ONE_OF_EACH["warning"].encode()]),
    "xml": (xml, [document.encode() for document in ONE_OF_EACH.values()]),
    "websocket": (websocket, [b'\x01\x02{"\x89\x01p\x80\x7e\x00\x03":1}\x88\x02\x03\xe8']),
    "settings": (settings_file, [b"\n".join(b'%s = "1:1" # c' % key.encode() for key in settings.checks())]),
}

if __name__ == "__main__":
    target, seeds = TARGETS[sys.argv[1]]
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup(
            [sys.argv[0], corpus, "-seed=1", f"-runs={sys.argv[2]}", "-verbosity=0", "-print_final_stats=1"],
            target,
        )
        atheris.Fuzz()
