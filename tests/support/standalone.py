"""Starts a Networked box against a stand-in for Wolfx, over real TLS."""

import ssl

import trustme

from cases.writing import heartbeat
from support.servers import (
    KEY,
    KeyedPeer,
    TcpServer,
    UdpServer,
    WolfxPeer,
    ntp_reply,
    wolfx_heartbeat,
    wolfx_report,
)

CA = trustme.CA()
CERTIFICATE = CA.create_child_ca().issue_cert("feed.example")
QUERY = (1, b"query_jmaeew")


def der(ca):
    return ssl.PEM_cert_to_DER_cert(ca.cert_pem.bytes().decode())


ROOTS = der(CA)


def start(box, certificate=CERTIFICATE, roots=ROOTS, ntp_at=0, first=None, settings=(), **peer):
    if roots:
        (box.folder / "roots.der").write_bytes(roots)
    first = [wolfx_heartbeat(0)] if first is None else first
    server = box.serve(TcpServer(lambda connection: WolfxPeer(connection, certificate, first, **peer)))
    box.ntp = box.serve(UdpServer(lambda request: [] if ntp_at is None else [ntp_reply(request, ntp_at)]))
    url = f"wss://feed.example:{server.port}/jma_eew"
    box.start(wolfx_url=url, ntp_server=box.ntp.address, **dict(settings))
    return server


def connected(box, **options):
    server = start(box, **options)
    box.until(lambda: server.peers and QUERY in server.peers[0].frames)
    return server


def answered(box, **options):
    """The peer of a connection whose opening query has been answered, with a report of two days ago."""
    peer = connected(box, cached=wolfx_report(-2 * 86_400, EventID="20291230120000"), **options).peers[0]
    box.until(lambda: box.telegrams)
    return peer


def live(box, peer, seconds, off_by=0):
    """Let time pass, with a heartbeat every half minute. Return the seconds that had a fault."""
    faulty = 0
    for _ in range(seconds):
        if box.ms // 1000 % 30 == 0:
            peer.say(wolfx_heartbeat(box.ms // 1000 + off_by))
        box.run(1, step_ms=250)
        faulty += bool(box["faults"])
    return faulty


def beside_a_gateway(box, at=0, flags="TV1 HF1 HW1 HT1", **options):
    gateway = box.serve(TcpServer(lambda connection: KeyedPeer(connection, heartbeat(at, flags))))
    return gateway, start(box, settings={"servers": gateway.address, "key": KEY, "coast": "220"}, **options)
