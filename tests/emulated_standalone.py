"""A standalone box at its fullest, for `make bench`: `unshare -rn python tests/emulated_standalone.py FILE.uf2`.

Both boxes have the estimate on. The inland one is measured after a reconnection, with the greatest
earthquake. The coastal one has a costlier certificate chain, and gets the longest messages of the other feeds.
"""

import argparse
import json
import ssl
import sys
from functools import partial
from pathlib import Path
from unittest import mock

import trustme
from cryptography.hazmat.primitives.asymmetric import ec

sys.path.insert(0, str(Path(__file__).parents[1] / "tools"))

import bench_board as bench
from emulator import WIFI

from eewbox_host.bench import roots
from eewbox_host.japan import tables
from support import servers, wolfx_notices

ROUTER = bytes((10, 0, 0, 1))
FEED = {"wifi_ssid": WIFI, "wolfx_url": "wss://feed.example/jma_eew", "ntp_server": "10.0.0.1:53"}
WATCHDOG_MS = 8000
ALARM_HZ, TSUNAMI_RISE_MS = 2000, 700  # an alarm begins above this, which a tsunami takes so long to reach


def answer(packet):
    """The emulator forwards only DNS to a chosen port, so the box asks for the time there too."""
    return [servers.ntp_reply(packet, 0) if len(packet) == 48 else servers.dns_reply(packet)[:-4] + ROUTER]


def chain(curve, signatures):
    """A root, and a server's P-256 certificate that is so many signatures away from it."""
    with mock.patch.object(ec, "SECP256R1", curve):  # the only curve that trustme has
        issuer = root = trustme.CA()
        for _ in range(signatures - 1):
            issuer = issuer.create_child_ca()
    return ssl.PEM_cert_to_DER_cert(root.cert_pem.bytes().decode()), issuer.issue_cert("feed.example")


def warning(rows):
    """Our area is the last in both of its lists."""
    names = [area["name"] for code, area in tables.table("areas").items() if code != bench.AREA]
    text = bench.report(rows).decode().replace("RT10", "RT11")
    return servers.wolfx_report(0, [*names[: rows - 1], "宮城県中部"], OriginalText=text)


class Standalone:
    """A box that has just been told that all is calm."""

    def __init__(self, image, root, certificate, connections, **settings):
        with mock.patch.object(roots, "files", return_value={roots.FILE: root}):
            self.pico = bench.built(image, **FEED, **bench.ESTIMATE, **settings)
        self.peers, self._certificate, udp = [], certificate, servers.UdpServer(answer)
        self.pico.listen(self._accept, udp.port)
        for count in range(1, connections + 1):
            if self.peers:
                self.peers[-1].send(servers.frame(8, b""))
            bench.wait(
                self.pico,
                lambda n=count: udp.pump() or (self.peers[n - 1 :] and self.peers[-1].frames),
                30_000,
            )
            self.peers[-1].say(wolfx_notices.calm(0))
            self.peers[-1].say(wolfx_notices.special())
            self.pico.run(300)
        bench.wait(self.pico, lambda: self.pico.level("green"))
        self.pico.run(300)
        self._connections = connections

    def _accept(self, send):
        connection = mock.Mock(send=lambda data: (data and send(data)) or len(data))
        self.peers.append(servers.WolfxPeer(connection, self._certificate, [servers.wolfx_heartbeat(0)]))
        return self.peers[-1].take

    def _sound(self, messages, share, sound="alarm"):
        """From handing the messages to the radio to this sound."""
        pico = self.pico
        pico.run(1 + share * bench.SPREAD_MS)
        began_ms = pico.now_ms
        for message in messages:
            self.peers[-1].say(message)
        lowest_hz = ALARM_HZ if sound == "alarm" else 0
        bench.wait(pico, lambda: pico.tones and pico.tones[-1][1] > lowest_hz)
        assert pico.now_ms < pico.tones[0][0] + TSUNAMI_RISE_MS
        return (pico.tones[-1][0] - began_ms,)

    def _whole(self, messages, sound):
        """The same, then from the sound to its picture, and the heap. Nothing may have gone wrong."""
        pico = self.pico
        (delay_ms,), sound_ms = self._sound(messages, 0, sound), pico.now_ms
        bench.wait(pico, lambda: bench.shows_alarm(pico))
        shown_ms, heap_kb = pico.pictures[-1][0], bench.heap_kb(pico)
        troubles = pico.restarts or bench.records(pico, "failure") or bench.records(pico, "damage")
        assert len(self.peers) == self._connections and not troubles, pico.records
        assert bench.records(pico, "state")[-1]["sound"] == sound, pico.records
        return delay_ms, shown_ms - sound_ms, heap_kb

    def delays(self, table, rows, trials):
        shares = [number / trials for number in range(trials)]
        (buzzer,) = bench.forked([partial(self._sound, [warning(rows)], share) for share in shares])
        table.show(f"{rows} areas: buzzer", buzzer, "ms", 300)

    def once(self, table, heap_kb, *cases):
        """Each case is a name, the messages, and the sound that the last of them starts."""
        results = bench.forked([partial(self._whole, messages, sound) for _, messages, sound in cases])
        for (what, messages, _), buzzer, oled, heap in zip(cases, *results, strict=True):
            size = sum(len(json.dumps(message, ensure_ascii=False).encode()) for message in messages)
            table.show(f"{what}, {size / 1000:.0f} kB: buzzer", (buzzer,), "ms")
            if len(messages) == 1:
                table.show(f"{what}: from there to the OLED", (oled,), "ms")
            table.show(f"{what}: heap", (heap,), "kB", heap_kb)


def inland(image, table, trials):
    """A second handshake finds the heap as the first has left it."""
    box = Standalone(image, *chain(ec.SECP256R1, 2), connections=2)
    table.show("Longest step, with two P-256 signatures", (box.pico.longest_step_ms,), "ms", WATCHDOG_MS)
    box.once(table, 150, ("188 areas", [warning(188)], "alarm"), ("23 areas", [warning(23)], "alarm"))
    for rows in (188, 23):
        box.delays(table, rows, trials)


def coastal(image, table, trials):
    box = Standalone(image, *chain(ec.SECP384R1, 3), connections=1, coast="220")
    table.show("Longest step, with three P-384 signatures", (box.pico.longest_step_ms,), "ms", WATCHDOG_MS)
    snapshot = wolfx_notices.whole_country(0)
    others = [wolfx_notices.earthquakes(), wolfx_notices.unknown_feed()]
    box.once(
        table,
        165,
        ("66 coasts", [snapshot], "tsunami"),
        ("66 coasts, then 188 areas", [snapshot, warning(188)], "alarm"),
        ("Two other feeds, then 188 areas", [*others, warning(188)], "alarm"),
        ("On a coast, 188 areas", [warning(188)], "alarm"),
    )


def main():
    parts = {"inland": inland, "coastal": coastal}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", type=Path, help="a stock image from micropython.org/download/RPI_PICO_W")
    parser.add_argument("--trials", type=int, default=8, help="for each report's delay (8)")
    parser.add_argument("--only", choices=parts)
    args = parser.parse_args()
    print(f"{'Standalone on an emulated Pico W, from the first byte':58}{'median':>8}{'worst':>8}")
    for part in [args.only] if args.only else parts:
        parts[part](args.image, bench.Bench(args.image, args.trials), args.trials)


if __name__ == "__main__":
    main()
