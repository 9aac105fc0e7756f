"""A GNSS module on a pseudo-terminal, as the gateway's feed."""

import os
import select

import pytest

from cases.bench import Bench
from eewbox.translate import gnss, qzss_receiver
from eewbox_host.gateway.feeds import qzss as feed
from support import qzss
from support.feed_servers import JmaSocket, frame
from support.gateway import EVENT, report, until
from support.qzss import at, eew, second

tty = pytest.importorskip("tty", reason="the module needs a pseudo-terminal")


class Module:
    KIND = "qzss"

    def start(self):
        self._end, self._port = os.openpty()
        tty.setraw(self._port)
        self.url, self._got = os.ttyname(self._port), b""

    def stop(self):
        for descriptor in (self._end, self._port):
            os.close(descriptor)

    def got(self):
        while select.select([self._end], [], [], 0)[0]:
            self._got += os.read(self._end, 4096)
        return self._got

    def print(self, data):
        until(self.got)  # opening a port empties it
        os.write(self._end, data)


@pytest.fixture(autouse=True)
def _brisk(monkeypatch):
    monkeypatch.setattr(feed, "REVIEW_MS", 20)


def test_a_box_behind_it_has_warnings_only_and_sounds(world):
    module = world.server(Module)
    gateway = world.gateway(module)
    client = gateway.client()
    gateway.trouble("no GNSS module")
    module.print(qzss.rmc(at(10)))
    gateway.trouble("hears no satellite")
    assert not client.beats[-1].warnings

    stale, drill = eew(at(-300)), eew(at(0), drill=True)
    messages = [stale, drill, eew(at(0)), eew(at(0), repeat=1), qzss.nankai(at(0), 5)]
    messages += [qzss.tsunami(at(0), qzss.WARNING, coasts) for coasts in ([220], [210])]
    module.print(b"".join(second(at(20), bits) for bits in messages))
    client.wait_beat(forecasts=False, warnings=True, tsunami=True)
    assert [code[:2] for code in client.codes(4)] == [b"47", b"72", b"71", b"71"]
    late = gateway.client()
    late.codes(3)
    for told in (client, late):
        bench = Bench(beat=None, coast="220").at(1, told.raw)
        bench.shows(sound="alarm", satellite=True, faults=(), forecasts=False)
        bench.shows(notices=["tsunami warning", "nankai attention"])
    until(lambda: gnss.SETUP in module.got())


def test_it_passes_on_only_what_the_other_feeds_lack_and_under_their_event_id(world):
    module, server = world.server(Module), world.server(JmaSocket)
    gateway = world.gateway(module, server)
    client = gateway.client()
    module.print(second(at(9)))
    client.wait_beat(forecasts=True, tsunami=True)
    server.push(frame(b"AN", report(rows=(("220", 6),), epicentre="288")))
    client.codes(1)
    known, wider = eew(at(0), magnitude=70), eew(at(0), (qzss.MIYAGI, qzss.IWATE), magnitude=70)
    module.print(second(at(18), known) + second(at(19), wider))
    assert (
        client.wait(type="47").event_id == EVENT and b" 9030 " in client.codes(2)[1] and len(client.got) == 2
    )


def test_a_module_that_loses_the_sky_is_down(world, monkeypatch):
    monkeypatch.setattr(qzss_receiver, "SILENCE_MS", 700)
    module = world.server(Module)
    client = world.gateway(module).client()
    module.print(second(at(0)))
    client.wait_beat(warnings=True)
    client.wait_beat(warnings=False, tsunami=False)


def test_a_port_that_is_missing_or_misspelt_is_named(world, eewbox, tmp_path):
    module = world.server(Module)
    module.url = str(tmp_path / "unplugged@38400")
    world.gateway(module).trouble("no such port")
    for wrong in ("qzss", "qzss=/dev/null@fast"):
        done = eewbox("gateway", "--no-key", "--listen", "127.0.0.1:0", "--state", tmp_path, "--feed", wrong)
        assert done.status == 2 and "needs a serial port" in done.err
