"""The TCP links and Wi-Fi, on real MicroPython and real sockets."""

import itertools
import socket
import struct
import time

import pytest

from cases.writing import cancel, forecast, heartbeat, row
from eewbox import settings
from eewbox.net.keyed_link import KeyedLink
from eewbox.net.plain_link import PlainLink
from eewbox_host.japan import places
from support.servers import KEY, KeyedPeer, Peer, TcpServer

ALARM = forecast(0, row("5+", 30))
SITE = {"estimate": "true", "latitude": "38.26", "longitude": "140.87", "amplification": "1"}


def plain(box, **values):
    server = box.serve(TcpServer())
    box.start(servers=server.address, no_key="true", **values)
    box.until(lambda: server.peers)
    return server


def keyed(box, **peer):
    server = box.serve(TcpServer(lambda connection: KeyedPeer(connection, heartbeat(0), **peer)))
    box.start(servers=server.address, key=KEY)
    box.until(lambda: server.peers)
    return server


def test_a_plain_stream_sounds(box):
    server = plain(box)
    server.peers[0].write(ALARM)
    box.shows(level="alarm", troubles=[""], pm=16)
    assert server.peers[0].received == b""


def test_a_plain_server_is_told_the_stations(box):
    for path, data in places.site_files(settings.from_values(SITE)).items():
        (box.folder / path).write_bytes(data)
    server = plain(box, **SITE)
    box.until(lambda: server.peers[0].received.endswith(b"\n"))
    assert server.peers[0].received.startswith(b"STATIONS 04")


def test_a_telegram_just_before_a_reset_is_not_lost(box):
    peer = plain(box).peers[0]
    peer.write(ALARM)
    peer.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    peer.close()
    box.shows(level="alarm")


def test_a_cut_telegram_is_not_completed_by_the_next_connection(box):
    server = plain(box)
    cut = ALARM.index(b" ND")
    server.peers[0].write(ALARM[:cut])
    server.peers[0].close()
    box.until(lambda: len(server.peers) == 2)
    server.peers[1].write(ALARM[cut:])
    box.shows(damaged=2, level="idle")
    assert "no_data" in box["faults"]
    server.peers[1].write(ALARM)
    box.shows(level="alarm")


def test_it_retries_for_ever_and_says_why(box):
    server = box.serve(TcpServer(listening=False))
    box.start(servers=server.address, no_key="true")
    box.run(1000, step_ms=2000)
    assert box["faults"]["no_data"] == "refused"
    server.listen()
    box.until(lambda: server.peers, within=30, step_ms=100)


@pytest.mark.parametrize("link", [plain, keyed])
def test_a_server_that_greets_and_hangs_up_is_dialled_less_and_less_and_is_a_fault(box, link):
    server, pauses = link(box), []

    def greet():
        peer = server.peers[-1]
        box.run(0.2, step_ms=20)
        (peer.send if link is keyed else peer.write)(heartbeat(0))
        box.run(0.2, step_ms=20)

    def hang_up():
        count, began_ms = len(server.peers), box.ms
        server.peers[-1].close()
        box.until(lambda: len(server.peers) > count, within=10, step_ms=50)
        return round((box.ms - began_ms) / 500) / 2

    for _ in range(11):
        greet()
        pauses.append(hang_up())
    assert pauses == [0.5, 1, 2, 4] + [8] * 7
    greet()
    assert "no_data" in box["faults"]
    box.run(20)
    greet()
    assert (box["faults"], hang_up()) == ({}, 0.5)


def test_of_two_gateways_one_with_a_fast_clock_silences_neither(box):
    right, fast = box.serve(TcpServer()), box.serve(TcpServer())
    box.start(servers=f"{right.address} {fast.address}", no_key="true")
    box.until(lambda: right.peers and fast.peers)
    for server, data in ((right, heartbeat(0)), (fast, heartbeat(240)), (right, ALARM)):
        server.peers[0].write(data)
        box.run(0.1, step_ms=20)
    box.shows(level="alarm")


def test_a_silent_connection_is_replaced_every_30_s_and_never_leaves_a_gap(box):
    server = plain(box)
    began = [box.ms]
    while len(began) < 4:
        box.turn(100)
        assert not server.peers[-1].ended
        began += [box.ms] * (len(server.peers) - len(began))
    assert all(25_000 < later - sooner <= 30_500 for sooner, later in itertools.pairwise(began))
    assert [peer.ended for peer in server.peers] == [True, True, False, False]
    assert box["faults"]["no_data"] == "silent"


@pytest.mark.parametrize("which", [0, 1], ids=["old", "new"])
def test_a_telegram_during_the_change_is_heard_on_either_connection(box, which):
    server = plain(box)
    box.until(lambda: len(server.peers) == 2, within=30, step_ms=200)
    box.turn()
    server.peers[which].write(ALARM[:50])
    box.run(3)
    server.peers[which].write(ALARM[50:])
    box.shows(level="alarm", damaged=0)
    assert server.peers[1 - which].ended


def test_a_quiet_server_that_takes_one_client_keeps_it(box):
    server = plain(box)
    server.stop_listening()
    box.run(100, step_ms=500)
    server.peers[0].write(ALARM)
    box.shows(level="alarm")


def test_wifi_is_joined_again_and_the_link_follows(box):
    server = plain(box)
    box.turn(code="radio.in_range = False")
    box.may_fail = True
    box.run(100, step_ms=500)
    assert box["faults"]["no_data"] == "wifi"
    assert box["joins"] == 5
    box.turn(code="radio.in_range = True")
    box.until(lambda: len(server.peers) == 2, within=30, step_ms=100)
    assert box["pm"] == 16


def test_a_radio_that_passes_nothing_is_joined_afresh(box):
    box.start(servers=box.serve(TcpServer(listening=False)).address, no_key="true")
    box.run(280, step_ms=2000)
    assert box["joins"] == 1
    box.run(40, step_ms=2000)
    assert box["joins"] == 2


def test_a_keyed_link_stays_up_and_sounds(box):
    server = keyed(box)
    for second in range(10, 120, 10):
        box.run(10, step_ms=250)
        assert box["faults"] == {}
        server.peers[0].send(heartbeat(second))
    server.peers[0].send(forecast(110, *[row("5+", 140, area=str(area)) for area in range(35, 223)][65:]))
    box.shows(level="alarm")
    assert len(server.peers) == 1


def test_a_wrong_key_is_named(box):
    server = keyed(box, key="00" * 32)
    box.until(lambda: len(server.peers) == 3)
    assert box["faults"]["no_data"] == "bad key"


def test_a_keyed_box_does_not_hear_a_plain_server(box):
    server = box.serve(TcpServer())
    box.start(servers=server.address, key=KEY)
    box.until(lambda: server.peers)
    server.peers[0].write(heartbeat(0) + ALARM)
    box.shows(faults={"no_data": "bad key", "clock": ""}, level="idle", damaged=0)


def test_a_plain_box_says_that_the_gateway_wants_a_key(box):
    server = box.serve(TcpServer(lambda connection: KeyedPeer(connection, ALARM)))
    box.start(servers=server.address, no_key="true")
    box.shows(troubles=["bad key"])


def test_a_changed_telegram_cancels_nothing_and_the_link_comes_back(box):
    server = keyed(box)
    box.shows(faults={})
    peer = server.peers[0]
    peer.send(ALARM)
    box.shows(level="alarm")
    peer.write(peer.end.seal(cancel(1, status="30")).replace(b"39 03 30", b"39 03 10"))
    box.shows(troubles=["bad key"])
    box.shows(troubles=[""], level="alarm")
    assert [telegram["type"] for telegram in box.telegrams] == ["37"]


def test_a_recording_is_not_heard(box):
    server = keyed(box)
    box.shows(faults={})
    server.peers[0].send(ALARM)
    box.shows(level="alarm")
    server.peer = Peer
    server.peers[0].close()
    box.until(lambda: len(server.peers) == 2)
    server.peers[1].write(server.peers[0].recording)
    box.shows(troubles=["bad key"])
    assert len(box.telegrams) == 1


@pytest.mark.parametrize("delay_ms, deaf", [(2000, False), (4000, True)])
def test_a_delayed_stream_shows_as_deaf_and_still_sounds(box, delay_ms, deaf):
    held = []
    server = keyed(box, relay=lambda peer, frames: held.append((box.ms + delay_ms, peer, frames)))
    for turn in range(300):
        if turn % 50 == 25:
            server.peers[-1].send(heartbeat(0) + ALARM)
        while held and held[0][0] <= box.ms:
            _, peer, frames = held.pop(0)
            peer.write(frames)
        box.turn(200)
    assert box["level"] == "alarm"
    assert box["faults"] == ({"no_data": "silent"} if deaf else {})


def test_a_go_between_that_passes_only_each_first_heartbeat_is_found_out(box):
    def relay(peer, frames):
        peer.write(frames[: 3 + 2048 + 32])
        peer.relay = lambda *_: None

    first = heartbeat(0) + b" " * 2048 + ALARM
    server = box.serve(TcpServer(lambda connection: KeyedPeer(connection, first, relay=relay)))
    box.start(servers=server.address, key=KEY)
    for _ in range(250):
        box.turn(200)
        assert "no_data" in box["faults"]
    assert box["trusted"]
    assert len(server.peers) > 2


def test_a_keyed_gateway_that_stops_answering_is_dropped_within_15_s(box):
    server = keyed(box)
    box.shows(faults={})
    server.peers[0].relay = lambda *_: None
    box.until(lambda: len(server.peers) == 2, within=16, step_ms=100)


@pytest.mark.parametrize("key", [None, KEY])
@pytest.mark.parametrize("has_poll", [True, False])  # Windows has none
def test_the_link_runs_on_cpython(key, has_poll, monkeypatch):
    if not has_poll:
        monkeypatch.delattr("select.poll", raising=False)
    server = TcpServer((lambda connection: KeyedPeer(connection, ALARM)) if key else Peer)
    link = KeyedLink("127.0.0.1", server.port, key) if key else PlainLink("127.0.0.1", server.port)
    heard = b""
    for now_ms in range(2000):
        server.pump()
        if server.peers and not key and not heard:
            server.peers[0].write(ALARM)
        if heard := link.read(now_ms):
            break
        time.sleep(0.001)
    link.close()
    server.close()
    assert heard.startswith(ALARM)
