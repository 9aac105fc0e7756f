"""The state, the recording, and a disk that fails."""

import errno
import json
import os
import threading

import pytest

from eewbox_host.gateway import disk
from support.feed_servers import JmaAtom, JmaSocket, P2pquake, Wolfx, p2p_tsunami, wolfx_message
from support.gateway import code, report, until


def test_what_is_in_force_survives_a_restart_with_every_feed_down(world):
    wolfx, p2pquake = world.server(Wolfx), world.server(P2pquake)
    gateway = world.gateway(wolfx, p2pquake)
    client = gateway.client()
    wolfx.report(report())
    client.codes(1)
    p2pquake.push(p2p_tsunami("Warning"))
    before = client.codes(2)
    gateway.stop()
    wolfx.refuse = p2pquake.refuse = 503
    assert world.gateway(wolfx, p2pquake).client().codes(2) == before
    assert json.loads((world.folder / "state.json").read_text())["version"] == 1


@pytest.mark.parametrize(
    "text", ["", "{", "[]", '{"version": 2}', '{"version": 1, "in_force": 7}', "[" * 9999], ids=len
)
def test_a_state_that_cannot_be_read_is_named_and_stops_nothing(world, text, caplog):
    world.folder.mkdir()
    (world.folder / "state.json").write_text(text)
    server = world.server(JmaSocket)
    client = world.gateway(server).client()
    server.report(report())
    assert client.codes(1) == [code(report())] and "state.json cannot be read" in caplog.text


def test_a_full_disk_stops_nothing_and_the_state_is_written_once_there_is_room(world, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(disk, "RETRY_S", 0.01)
    server = world.server(JmaSocket)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        gateway = world.gateway(server)
        client = gateway.client()
        server.report(report())
        client.codes(1)
        until(lambda: "No space left" in (gateway.status()["disk_trouble"] or ""))
    gateway.saved("ND20300101120003")
    until(lambda: not gateway.status()["disk_trouble"])


def test_a_folder_that_cannot_be_made_stops_nothing(world):
    world.folder.write_text("a file")
    server = world.server(JmaSocket)
    gateway = world.gateway(server, folder=world.folder / "inside")
    client = gateway.client()
    server.report(report())
    assert client.codes(1) == gateway.client().codes(1) == [code(report())]
    until(lambda: gateway.status()["disk_trouble"])


def test_a_disk_that_hangs_delays_no_report(world, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(disk._File, "_attempt", lambda *_: released.wait())
    server = world.server(JmaSocket)
    client = world.gateway(server).client()
    server.report(*(report(serial) for serial in range(1, 21)))
    assert len(client.codes(20)) == 20
    released.set()


def test_the_recording_replays_what_the_boxes_were_told(world, eewbox):
    stale = wolfx_message(report(at=-9000, event="20300101093000"))
    wolfx, p2pquake = world.server(Wolfx, cached=stale), world.server(P2pquake)
    gateway = world.gateway(wolfx, p2pquake)
    client = gateway.client()
    gateway.feed(reports=1)
    wolfx.report(report(), report())
    gateway.feed(reports=3)
    p2pquake.push(p2p_tsunami("Warning"))
    client.codes(2)
    gateway.stop()
    recording = world.folder / "recording.txt"
    text = until(lambda: "TSU" in recording.read_text() and recording.read_text())
    assert text.startswith("# eewbox gateway recording, version 1\n")
    assert " wolfx old: type 37" in text and " wolfx copy: type 37" in text
    played = eewbox("sim", recording, "--area", "222", "--coast", "220", "--json", "--for", "1")
    assert (played.status, played.err) == (0, "")
    assert played.rows[0]["event_id"] == "20300101120003"
    assert (played.rows[-1]["sound"], played.rows[-1]["notices"]) == (
        "alarm",
        [{"kind": "tsunami", "grade": "warning"}],
    )


def test_the_recording_is_bounded(world, monkeypatch, eewbox):
    monkeypatch.setattr(disk, "RECORDING_BYTES", 2000)
    server = world.server(JmaSocket)
    world.gateway(server)
    server.report(*(report(serial) for serial in range(1, 51)))
    files = [world.folder / name for name in ("recording-older.txt", "recording.txt")]
    until(lambda: any(b"NCN050" in data for data in _contents(files)))
    assert sorted(world.folder.glob("recording*")) == files and max(map(len, _contents(files))) <= 2000
    serials = [row["serial"] for row in eewbox("decode", *files, "--json").rows]
    assert serials == list(range(serials[0], 51)) and 7 < len(serials) < 20


def _contents(files):
    try:
        return [file.read_bytes() for file in files]
    except FileNotFoundError:
        return []


# As the gateway of the first release wrote them.
RELEASED_REPORT = (
    "37 03 00 300101120008 C11 300101120000 ND20300101120003 NCN001 JD////////////// JN/// /// //// ///// /// 70 "
    "// RK44444 RT11/// RC///// EBI 222 S5+5+ 120040 10 "
)
RELEASED_STATE = (
    '{"version": 1, "in_force": {"booted": 220000000.99757043, "steady": 1020.69123832, "telegrams": ['
    '{"feed": "jma-atom", "code": "72 99 00 300101010000 C11 G2 ", "ends": 566210.67904682}, '
    '{"feed": "wolfx", "code": "' + RELEASED_REPORT + '", "ends": 1198.66855102776}, '
    '{"feed": "p2pquake", "code": "71 99 00 300101120009 C11 TSU 220 G2 H/ / ", "ends": null}]}, '
    '"feeds": {"wolfx": {}, "p2pquake": {}, "jma-atom": {"fetched": ["/data/300101005320_0_VYSE50_010000.xml"]}}}'
)


def test_a_state_of_the_first_release_opens_whole_and_its_warning_can_be_lifted(world):
    world.folder.mkdir()
    (world.folder / "state.json").write_text(RELEASED_STATE)
    p2pquake, atom = world.server(P2pquake), world.server(JmaAtom)
    atom.publish("VYSE50", None, -40_000)
    gateway = world.gateway(p2pquake, atom)
    client = gateway.client()
    saved = [entry["code"].encode() for entry in json.loads(RELEASED_STATE)["in_force"]["telegrams"]]
    assert sorted(client.codes(3)) == sorted(saved)
    assert gateway.topic("notices", works=True) and not atom.paths("/data/")
    p2pquake.push(p2p_tsunami(None, at=10))
    assert client.codes(4)[-1].endswith(b"TSU ")
