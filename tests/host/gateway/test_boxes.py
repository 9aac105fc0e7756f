"""Boxes on TCP and on serial lines: slow ones, stuck ones and strangers."""

import os
import sys
from contextlib import suppress

import pytest

from eewbox import auth, telegram
from eewbox.framing import Framer
from eewbox_host.gateway import serial_box, tcp
from eewbox_host.gateway.parcel import Backlog
from eewbox_host.japan import tables
from support.console_ring import ConsoleRing
from support.feed_servers import JmaSocket, P2pquake, p2p_tsunami
from support.gateway import KEY, code, realtime, report, until
from support.rig import Rig

linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs a second loopback address, or a pty")
EVERYWHERE = [(area, 4) for area in tables.table("areas")][:180]


def send_large(server, client, count):
    """At the pace of a client that keeps up."""
    for serial in range(1, count + 1):
        server.report(report(serial, rows=EVERYWHERE))
        client.codes(serial)


def test_a_box_that_falls_too_far_behind_is_dropped_and_delays_no_other(world, monkeypatch):
    monkeypatch.setattr(tcp, "STUCK_S", 600)
    server = world.server(JmaSocket)
    gateway = world.gateway(server)
    gateway.client(reads=False)
    healthy = gateway.client()
    assert len(gateway.status()["boxes"]) == 2
    send_large(server, healthy, 110)
    assert len(gateway.status()["boxes"]) == 1 and not healthy.closed


def test_a_stuck_box_is_dropped_however_little_waits(world, monkeypatch):
    monkeypatch.setattr(tcp, "STUCK_S", 0)
    server = world.server(JmaSocket)
    gateway = world.gateway(server)
    gateway.client(reads=False)
    send_large(server, gateway.client(), 30)
    until(lambda: len(gateway.status()["boxes"]) == 1)


def test_a_slow_box_gets_everything_and_another_feeds_report_does_not_wait_for_a_flood(world, monkeypatch):
    monkeypatch.setattr(tcp, "STUCK_S", 600)
    flooding, other = world.server(JmaSocket), world.server(P2pquake)
    gateway = world.gateway(flooding, other)
    slow, healthy = gateway.client(reads=False), gateway.client()
    send_large(flooding, healthy, 60)
    other.push(p2p_tsunami("Warning"))
    healthy.wait(type="71")
    framer, types = Framer(), []
    while len(types) < 61:
        types += [found[:2] for found in framer.feed(slow.socket.recv(4096)) if found[:2] != b"70"]
    assert types.index(b"71") < 50


def test_the_sources_take_turns():
    backlog = Backlog()
    for data in (b"a1", b"a2", b"a3", b"b1"):
        backlog.put(data[:1], data)
    assert [backlog.take() for _ in range(4)] == [b"a1", b"b1", b"a2", b"a3"] and not backlog.size


def test_without_the_key_nothing_is_told_and_nothing_is_taken(world, monkeypatch):
    monkeypatch.setattr(tcp, "HELLO_S", 0.5)
    server = world.server(JmaSocket)
    gateway = world.gateway(server, key=KEY)
    wrong, silent, forging = [gateway.client(key=key) for key in ("00" * 32, None, None)]
    forging.socket.sendall(report(cancel=True))
    server.report(report())
    until(lambda: wrong.closed and silent.closed and forging.closed)
    assert all(len(client.raw) == 42 for client in (wrong, silent))
    monkeypatch.setattr(tcp, "HELLO_S", 60)
    assert gateway.client().codes(1) == [code(report())]


def test_a_keyed_boxs_challenge_is_answered_and_a_silent_one_is_dropped(world, monkeypatch):
    client = world.gateway(world.server(JmaSocket), key=KEY).client()
    until(lambda: client._end.current_ms == 0)
    client.socket.sendall(client._end.send(auth.CHALLENGE_MS))
    until(lambda: client._end.current_ms == auth.CHALLENGE_MS)
    monkeypatch.setattr(tcp, "SILENT_S", 0)
    until(lambda: client.closed)


def test_what_a_plain_client_says_reaches_no_box(world):
    server = world.server(JmaSocket)
    gateway = world.gateway(server)
    box, talker, flooder = gateway.client(), gateway.client(), gateway.client()
    talker.socket.sendall(report(cancel=True))
    with suppress(OSError):
        flooder.socket.sendall(b"x" * 100_000)
    until(lambda: flooder.closed)
    server.report(report())
    assert box.codes(1) == talker.codes(1) == [code(report())]


@linux
@pytest.mark.parametrize("key", [None, KEY])
def test_strangers_cannot_use_up_the_connections(world, monkeypatch, key):
    monkeypatch.setattr(tcp, "MAX_CONNECTIONS", 8)
    monkeypatch.setattr(tcp, "HELLO_S", 600)
    server = world.server(JmaSocket)
    gateway = world.gateway(server, key=key)
    before = gateway.client()
    strangers = []
    for _ in range(20):
        strangers.append(gateway.client(key=None, source="127.0.0.1" if key else "127.0.0.2"))
        until(lambda: strangers[-1].raw or strangers[-1].closed)
    after = gateway.client()
    server.report(report())
    assert before.codes(1) == after.codes(1) == [code(report())]
    until(lambda: sum(not stranger.closed for stranger in strangers) == 6)


class Cable:
    """A pseudo-terminal under a name that stays, like those of /dev/serial/by-id."""

    def __init__(self, path):
        self.path = path

    def plug(self):
        import tty

        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.path.symlink_to(os.ttyname(self._theirs))
        self._framer, self._got = Framer(), []

    def unplug(self):
        self.path.unlink()
        os.close(self._ours)
        os.close(self._theirs)

    def got(self, kind):
        with suppress(BlockingIOError):
            self._got += map(telegram.decode, self._framer.feed(os.read(self._ours, 65_536)))
        return [message.code for message in self._got if message.type == kind]

    def say(self, data):
        with suppress(BlockingIOError):
            return os.write(self._ours, data)
        return 0


@pytest.fixture
def cable(tmp_path, monkeypatch):
    monkeypatch.setattr(serial_box, "REOPEN_S", 0.01)
    cable = Cable(tmp_path / "port")
    yield cable
    if cable.path.is_symlink():
        cable.unplug()


@linux
def test_a_serial_box_is_served_whenever_it_is_plugged_in(world, cable):
    server = world.server(JmaSocket)
    gateway = world.gateway(server, serial=[(str(cable.path), 115_200, ("1000002",))])
    until(lambda: "no such port" in gateway.status()["boxes"][0]["trouble"])
    cable.plug()
    until(lambda: cable.got("70"))
    server.report(report(), realtime(["1000001", "1000002"]))
    assert until(lambda: cable.got("61"))[0].endswith(b"RC///// EIP 1000002 P45 ")
    assert cable.got("37")[0] == code(report())

    said = []  # far more than the line holds, unless the gateway reads it
    until(lambda: said.append(cable.say(b"x" * 4096)) or sum(said) > 200_000)

    cable.unplug()
    until(lambda: not gateway.status()["boxes"][0]["up"])
    server.report(report(cancel=True))
    gateway.feed(reports=3)
    cable.plug()
    assert until(lambda: cable.got("39")) and not cable.got("37")


@linux
def test_an_esp32_on_usb_loses_nothing_of_a_long_report(world, micropython, tmp_path, monkeypatch):
    ring, server = ConsoleRing(monkeypatch), world.server(JmaSocket)
    with Rig(micropython, tmp_path / "box", board="esp32") as rig:
        gateway = world.gateway(server, serial=[(rig.port, 115_200, ())])
        until(lambda: gateway.status()["boxes"][0]["up"])
        server.report(report(rows=[*EVERYWHERE[-60:], ("222", 6)]))
        rig.wait(lambda: rig.sounded or ring.lost, console=False)
        assert not ring.lost


@linux
def test_a_silent_line_is_not_paced_until_a_box_speaks_and_then_a_pico_is_not(world, cable, monkeypatch):
    monkeypatch.setattr(serial_box, "ANSWER_S", 0)
    ring, server = ConsoleRing(monkeypatch, drops=False), world.server(JmaSocket)
    cable.plug()
    world.gateway(server, serial=[(str(cable.path), 115_200, ())])
    until(lambda: cable.got("70"))

    def is_paced(serial):
        ring.longest_write = 0
        server.report(report(serial))
        until(lambda: len(cable.got("37")) == serial)
        return ring.longest_write <= 64

    assert not is_paced(1) and len(cable.got("76")) == 1
    cable.say(b'{"record": "start"}\n')
    until(lambda: len(cable.got("76")) > 1)
    assert is_paced(2)
    cable.say(b'{"record": "status", "board": "pico_w"}\n')
    is_paced(3)  # which may overtake the answer
    assert not is_paced(4)


@linux
def test_a_lift_is_repeated_for_a_serial_box_that_may_have_restarted(world, cable, monkeypatch):
    monkeypatch.setattr(serial_box, "REPEAT_S", 0.01)
    cable.plug()
    server = world.server(P2pquake)
    world.gateway(server, serial=[(str(cable.path), 115_200, ())])
    server.push(p2p_tsunami(None))
    until(lambda: len(cable.got("71")) > 4)


@linux
def test_a_stuck_serial_box_is_reopened_and_delays_no_other(world, cable, monkeypatch, caplog):
    caplog.set_level("INFO", "eewbox.gateway")
    monkeypatch.setattr(serial_box, "STUCK_S", 0.1)
    monkeypatch.setattr(serial_box, "ANSWER_S", 0)
    cable.plug()
    server = world.server(JmaSocket)
    gateway = world.gateway(server, serial=[(str(cable.path), 115_200, ())])
    until(lambda: cable.got("70"))
    send_large(server, gateway.client(), 30)
    until(lambda: "is down: it is stuck" in caplog.text and caplog.text.count("is open") > 1)
