import pytest

from cases.writing import forecast, heartbeat, row
from eewbox.net import dns
from support import script
from support.servers import KEY, KeyedPeer, TcpServer, UdpServer, dns_reply, ntp_reply

ALARM = forecast(0, row("5+", 30))
NOON = "2030-01-01T12:00:00+09:00"


@pytest.mark.parametrize("host, recursive", [("Gateway.example", 1), ("pi.local", 0)])
def test_a_name_is_resolved(box, host, recursive):
    server = box.serve(TcpServer())
    box.start(servers=f"{host}:{server.port}", no_key="true")
    box.until(lambda: server.peers)
    assert box.dns.asked[0][2] == recursive
    assert host.lower().split(".")[0].encode() in box.dns.asked[0]


def test_dead_dns_is_named_and_holds_up_no_other_link(box):
    box.dns.answer = lambda query: []
    named, numbered = box.serve(TcpServer()), box.serve(TcpServer())
    box.start(servers=f"gateway.example:{named.port} {numbered.address}", no_key="true")
    box.until(lambda: box.dns.asked and numbered.peers)
    numbered.peers[0].write(ALARM)
    box.shows(level="alarm", within=0.1)
    box.shows(troubles=["dns", ""], within=6)
    box.dns.answer = lambda query: [dns_reply(query)]
    box.until(lambda: named.peers, within=30)


def test_the_last_address_serves_while_dns_is_dead(box):
    server = box.serve(TcpServer())
    box.start(servers=f"gateway.example:{server.port}", no_key="true")
    box.dns.answer = lambda query: [] if server.peers else [dns_reply(query)]
    for count in range(1, 5):
        box.until(lambda count=count: len(server.peers) == count, within=30, step_ms=100)
        server.peers[-1].close()
    assert len(box.dns.asked) > 1


def test_only_a_whole_reply_to_this_query_gives_an_address(micropython):
    query = dns.query("gateway.example", b"id", True)
    good = dns_reply(query)
    bad = [good[:cut] for cut in range(len(good))]
    bad += [b"xx" + good[2:], good.replace(b"gateway", b"another"), query + good[len(query) :]]
    bad += [good[:3] + b"\x83" + good[4:], good[: len(query)] + b"\xc0\x21" * 200]
    source = """
from eewbox.net.dns import read_reply
result = [read_reply(bytes(given[0]), bytes(reply)) for reply in given[1:]]
"""
    found = script.run(micropython, source, [list(packet) for packet in [query, good, *bad]])
    assert found == ["127.0.0.1"] + [None] * len(bad)


def test_ntp_is_off_by_default(box):
    box.start()
    box.run(60, step_ms=1000)
    assert (box["time"], box.dns.asked) == (None, [])


def test_ntp_sets_the_clock_and_renews_it(box):
    server = box.serve(UdpServer(lambda request: [ntp_reply(request, 0)]))
    box.start(ntp_server=f"time.example:{server.port}")
    box.shows(time=NOON, trusted=True)
    box.run(3500, step_ms=100_000)
    assert len(server.asked) == 1
    box.turn(100_000)
    box.shows(time=NOON)


def test_ntp_reads_a_time_after_its_count_wraps(box):
    server = box.serve(UdpServer(lambda request: [ntp_reply(request, 3652 * 86_400)]))
    box.start(ntp_server=server.address)
    box.shows(time=NOON.replace("2030", "2040"))


BAD_REPLIES = {
    "another request's": lambda request: ntp_reply(bytes(48), 999),
    "unsynchronised": lambda request: ntp_reply(request, 999, first=0xE4),
    "broadcast": lambda request: ntp_reply(request, 999, first=0x25),
    "kiss of death": lambda request: ntp_reply(request, 999, stratum=0),
    "stratum 16": lambda request: ntp_reply(request, 999, stratum=16),
    "no time": lambda request: ntp_reply(request, 999)[:40] + bytes(8),
    "1970": lambda request: ntp_reply(request, -60 * 365 * 86_400),
    "short": lambda request: ntp_reply(request, 999)[:47],
}


@pytest.mark.parametrize("bad", BAD_REPLIES)
def test_a_bad_reply_is_passed_over(box, bad):
    server = box.serve(UdpServer(lambda request: [BAD_REPLIES[bad](request), ntp_reply(request, 0)]))
    box.start(ntp_server=server.address)
    box.until(lambda: box["time"])
    assert box["time"] == NOON


def test_a_silent_ntp_server_is_asked_again_politely(box):
    server = box.serve(UdpServer(lambda request: []))
    box.start(ntp_server=server.address)
    box.run(59, step_ms=200)
    assert len(server.asked) == 4
    assert "clock" in box["faults"]


@pytest.mark.parametrize("vouched", "01")
def test_forged_ntp_cannot_make_a_keyed_gateways_report_old(box, vouched):
    ntp = box.serve(UdpServer(lambda request: []))
    first = heartbeat(0, f"TV{vouched} HF1 HW1 HT1")
    server = box.serve(TcpServer(lambda connection: KeyedPeer(connection, first)))
    box.start(servers=server.address, key=KEY, ntp_server=ntp.address)
    box.shows(faults={})
    ntp.answer = lambda request: [ntp_reply(request, 86_400)]
    box.until(lambda: len(ntp.asked) == 2, within=20, step_ms=100)
    box.run(1)
    server.peers[0].send(forecast(16, row("5+", 30)))
    box.shows(level="alarm")
