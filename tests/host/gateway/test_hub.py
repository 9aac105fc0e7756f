"""What is forwarded, and what the heartbeats say."""

import pytest

from eewbox import heartbeat
from eewbox_host.gateway import clocks
from support.feed_servers import JmaSocket, P2pquake, Wolfx, p2p_tsunami, slashed
from support.gateway import KEY, NOON, code, realtime, report, until


def test_only_a_copy_with_the_same_content_is_dropped(world):
    first, second = world.server(Wolfx), world.server(JmaSocket)
    client = world.gateway(first, second).client()
    first.report(report())
    client.codes(1)
    more_rows, cancel = report(rows=[("222", 6), ("220", 4)]), report(cancel=True)
    second.report(report().replace(b" ", b"\r\n", 9), more_rows, cancel)
    assert client.codes(3) == [code(data) for data in (report(), more_rows, cancel)]


@pytest.mark.parametrize(("drills", "statuses"), [(False, ["live"]), (True, ["drill", "test", "live"])])
def test_jmas_drills_are_forwarded_only_if_asked_for(world, drills, statuses):
    server = world.server(Wolfx)
    gateway = world.gateway(server, drills=drills)
    client = gateway.client()
    server.report(*(report(status=status) for status in ("drill", "test", "live")))
    client.wait(status="live")
    assert [message.status for message in client.got] == statuses
    assert gateway.status()["in_force"] == 1 + drills


@pytest.mark.parametrize(
    ("feeds", "report_at", "expected"),
    [
        ([], None, (1000, False)),
        ([], 1000, (1000, False)),  # no feed has been seen
        ([999.7], None, (1000, True)),
        ([1003], None, (1003, True)),
        ([5000], None, (5000, False)),  # one of the two is wrong
        ([5000], 4999, (5000, True)),
        ([5000], 1000, (5000, False)),
        ([200, 201], None, (201, True)),
        ([980, 1000], None, (1000, True)),
        ([5000, 5030], None, (5000, False)),
        ([1000, 5000], None, (1000, True)),  # one wrong clock is outvoted
        ([1240], None, (1000, False)),  # a feed may be minutes wrong or late, and this computer seldom is
        ([760], 760, (1000, False)),  # a late feed's reports are as late as its clock
        ([1000, 1240, 1240], None, (1000, False)),
    ],
)
def test_the_time_is_vouched_for_only_when_two_clocks_agree(monkeypatch, feeds, report_at, expected):
    monkeypatch.setattr(clocks, "host", lambda: 1000)
    assert clocks.verdict(feeds, report_at)[:2] == expected


@pytest.mark.parametrize("error_s", [-(10**9), -3600, 3600, 10**8])
def test_a_wrong_host_clock_is_never_vouched_for(world, monkeypatch, error_s):
    monkeypatch.setattr(clocks, "host", lambda: NOON + error_s)
    servers = [world.server(kind, refuse=503) for kind in (Wolfx, P2pquake)]
    client = world.gateway(*servers).client()
    for server in servers:
        server.refuse = None
    client.wait_beat(forecasts=True)
    servers[1].push({"code": 555, "time": slashed(servers[0].now)})
    client.wait_beat(vouched=True)
    assert all(0 < beat.time_ms / 1000 - NOON < 100 for beat in client.beats if beat.vouched)


def test_a_fresh_report_bears_out_a_lone_feeds_clock(world):
    server = world.server(Wolfx)
    client = world.gateway(server).client()
    server.report(report(at=-100))
    client.codes(1)
    assert not client.beats[-1].vouched
    until(lambda: server.report(report(2, at=int(server.now) - NOON)) or client.beats[-1].vouched)


def test_health_is_told_apart_and_heartbeats_go_on(world, monkeypatch):
    monkeypatch.setattr(heartbeat, "INTERVAL_MS", 10)
    wolfx, p2pquake = world.server(Wolfx), world.server(P2pquake)
    client = world.gateway(wolfx, p2pquake).client()
    client.wait_beat(forecasts=True, warnings=True, tsunami=True)
    wolfx.stop()
    client.wait_beat(forecasts=False, warnings=True, tsunami=True)
    p2pquake.stop()
    client.wait_beat(forecasts=False, warnings=False, tsunami=False)
    until(lambda: len(client.beats) > 20)


@pytest.mark.parametrize("key", [None, KEY])
def test_a_box_that_connects_gets_the_time_and_then_what_is_in_force(world, key):
    wolfx, p2pquake = world.server(Wolfx), world.server(P2pquake)
    gateway = world.gateway(wolfx, p2pquake, key=key)
    early = gateway.client()
    other = {"event": "20300101120009"}
    wolfx.report(report(1), report(2), report(**other), report(cancel=True, at=9, **other))
    p2pquake.push(p2p_tsunami("Warning", at=8), p2p_tsunami(None))
    early.codes(6)
    late = gateway.client()
    assert late.codes(3) == [
        code(report(cancel=True, at=9, **other)),
        code(report(2)),
        early.wait(issued=NOON + 9, type="71").code,
    ]
    assert key or late.raw.startswith(b"70 99 00 3001011200")


@pytest.mark.parametrize("key", [None, KEY])
def test_each_box_gets_only_its_own_stations(world, key):
    server = world.server(JmaSocket)
    gateway = world.gateway(server, key=key)
    wanted = [("1000000", "1004399", "7777777"), ("1002000",), ()]
    clients = [gateway.client(stations=stations) for stations in wanted]
    until(lambda: {box.stations for box in list(gateway._gateway.hub.boxes)} == set(wanted))
    server.report(realtime(str(1_000_000 + number) for number in range(4400)))
    assert [client.codes(1)[0].partition(b"RC///// ")[2] for client in clients] == [
        b"EIP 1000000 P45 1004399 P45 ",
        b"EIP 1002000 P45 ",
        b"",
    ]


def test_a_box_that_names_its_area_gets_only_that_row_then_and_on_connecting_later(world):
    server = world.server(JmaSocket)
    gateway = world.gateway(server, key=KEY)
    clients = [gateway.client(area=area) for area in ("222", "300", None)]
    until(lambda: len(gateway._gateway.hub.boxes) == len(clients))
    whole = code(report(rows=[("220", 4), ("222", 6)]))
    server.report(whole + b"9999=")
    heading = whole.partition(b"EBI ")[0]
    wanted = [heading + b"EBI 222 S5+5+ 120040 10 ", heading, whole]
    assert [client.codes(1)[0] for client in clients] == wanted
    assert gateway.client(area="222").codes(1) == wanted[:1]
