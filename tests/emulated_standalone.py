"""The greatest earthquake on the fullest heap, for `make bench`: a standalone box with the estimate on.

unshare -rn python tests/emulated_standalone.py FILE.uf2
"""

import ssl
import sys
from pathlib import Path
from unittest import mock

import trustme

sys.path.insert(0, str(Path(__file__).parents[1] / "tools"))

import bench_board as bench
from emulator import WIFI

from eewbox_host.bench import roots
from eewbox_host.japan import tables
from support import servers

CA = trustme.CA()
CERTIFICATE = CA.create_child_ca().issue_cert("feed.example")
ROUTER = bytes((10, 0, 0, 1))


def answer(packet):
    """The emulator forwards only DNS to a chosen port, so the box asks for the time there too."""
    return [servers.ntp_reply(packet, 0) if len(packet) == 48 else servers.dns_reply(packet)[:-4] + ROUTER]


def main(image):
    root = ssl.PEM_cert_to_DER_cert(CA.cert_pem.bytes().decode())
    feed = {"wifi_ssid": WIFI, "wolfx_url": "wss://feed.example/jma_eew", "ntp_server": "10.0.0.1:53"}
    with mock.patch.object(roots, "files", return_value={roots.FILE: root}):
        pico = bench.built(image, **feed, **bench.ESTIMATE)
    udp, peers = servers.UdpServer(answer), []

    def accept(send):
        connection = mock.Mock(send=lambda data: (data and send(data)) or len(data))
        peers.append(servers.WolfxPeer(connection, CERTIFICATE, [servers.wolfx_heartbeat(0)]))
        return peers[-1].take

    def connect(count):
        bench.wait(pico, lambda: udp.pump() or (len(peers) == count and peers[-1].frames), 20_000)

    pico.listen(accept, udp.port)
    connect(1)
    peers[0].send(servers.frame(8, b""))
    connect(2)  # the second handshake finds the heap as the first has left it
    pico.run(300)
    names = [area["name"] for code, area in tables.table("areas").items() if code != bench.AREA]

    def warn(rows):
        text = bench.report(rows).decode().replace("RT10", "RT11")
        began_ms = pico.now_ms
        peers[-1].say(servers.wolfx_report(0, [*names[: rows - 1], "宮城県中部"], OriginalText=text))
        bench.wait(pico, lambda: pico.tones and bench.shows_alarm(pico))
        assert len(peers) == 2 and not pico.restarts and not bench.records(pico, "failure"), pico.records
        heap_kb = bench.heap_kb(pico)
        print(f"Standalone, {rows} areas: buzzer {pico.tones[0][0] - began_ms:.0f} ms, heap {heap_kb:.0f} kB")
        return ()

    bench.forked([lambda: warn(23), lambda: warn(188)])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
