"""Wolfx's tsunami and Nankai Trough feeds in the gateway. The server's clock starts 10 s after noon."""

import time

import pytest

from eewbox.translate import wolfx_paths, wolfx_subscription
from eewbox_host.gateway import clocks
from eewbox_host.gateway.feeds import wolfx
from support.feed_servers import P2pquake, Wolfx, p2p_tsunami, wolfx_message
from support.gateway import NOON, code, report, until
from support.wolfx_notices import (
    bulletin,
    calm,
    earthquakes,
    nankai,
    snapshot,
    special,
    unknown_feed,
    untrusted,
    whole_country,
)

WARNING = b"71 99 00 300101120005 C11 TSU 220 G2 H3 300101123000 "


def why(gateway):
    return [each["why"] for each in gateway.topic("tsunami", works=False)["missing"]]


@pytest.mark.parametrize("host", [NOON - 600, NOON + 10, NOON + 10**7], ids=["slow", "right", "fast"])
def test_a_warning_and_its_lifting_come_on_the_one_connection(world, monkeypatch, host):
    monkeypatch.setattr(clocks, "host", lambda: host)
    server = world.server(Wolfx, tsunami=lambda now: snapshot(now, 5))
    client = world.gateway(server).client()
    client.wait_beat(tsunami=True)
    server.push(snapshot(11, 5), snapshot(12, 9, {"220": "cleared"}))
    assert client.codes(2) == [WARNING, b"71 99 00 300101120009 C11 TSU "]
    assert server.paths() == ["/all_eew?exclude=sc_eew,fj_eew,cq_eew,cenc_eew,cenc_eqlist,jma_eqlist"]


def test_only_a_trusted_snapshot_shows_that_nothing_is_in_force(world):
    server = world.server(Wolfx)
    gateway = world.gateway(server)
    client = gateway.client()
    until(lambda: why(gateway) == ["it does not vouch for its tsunami snapshot"])
    assert not client.all_clears
    server.push(calm(10))
    until(lambda: client.all_clears)
    assert not client.got


def test_it_is_complete_up_to_when_wolfx_checked_it_and_no_heartbeat_adds_to_that(world):
    server = world.server(Wolfx, tsunami=lambda now: calm(now - 40))
    gateway = world.gateway(server)
    gateway.topic("tsunami", works=True)
    server.push(server.timed("heartbeat"))
    until(lambda: server.heard.count("ping") == 2)
    assert 40 <= gateway.topic("tsunami")["age_s"] < 60


@pytest.mark.parametrize(
    "message",
    [
        untrusted(9, {}),
        snapshot(-100, 9, {"220": "cleared"}),
        snapshot(10, 9, {}, status="active"),
        snapshot(10, 9, {"220": "a new level"}),
        snapshot(10, 9, {}, report=None),
    ],
    ids=["untrusted", "run out", "no areas", "unknown level", "unreadable"],
)
def test_what_cannot_be_believed_lowers_nothing_and_leaves_only_tsunami_incomplete(world, message):
    server = world.server(Wolfx, tsunami=lambda now: snapshot(now, 5))
    client = world.gateway(server).client()
    client.wait_beat(tsunami=True)
    server.push(message)
    server.report(report())
    client.wait(type="37")
    client.wait_beat(tsunami=False, forecasts=True)
    assert all(b" 220 G2 " in each.code for each in client.got if each.type == "71")
    assert server.heard.count("query_jmaeew") == 1
    server.push(snapshot(40, 39, {"220": "cleared"}))
    client.wait(code=b"71 99 00 300101120039 C11 TSU ")


def test_it_asks_again_before_a_snapshot_runs_out_and_stops_counting_if_that_fails(world, monkeypatch):
    monkeypatch.setattr(wolfx_subscription, "_MIN_GAP_MS", 100)
    server = world.server(Wolfx, tsunami=lambda now: calm(now - 70))
    gateway = world.gateway(server)
    until(lambda: server.heard.count("query_jmatsunami") > 2)
    assert gateway.topic("tsunami")["works"]
    server.tsunami = lambda now: None
    server.push(calm(int(server.now - NOON) - 88))
    until(lambda: "its tsunami snapshot has run out" in why(gateway))
    server.push(calm(int(server.now - NOON)))
    gateway.topic("tsunami", works=True)
    server.stop()
    assert why(gateway) == ["it is down"]


def test_another_feeds_copy_of_a_bulletin_is_known_by_its_time(world):
    server, other = world.server(Wolfx, tsunami=calm), world.server(P2pquake)
    gateway = world.gateway(server, other)
    client = gateway.client()
    gateway.topic("tsunami", feeds=["wolfx", "p2pquake"])
    other.push(p2p_tsunami("Warning", at=5))
    (first,) = client.codes(1)
    server.push(snapshot(10, 5, {"220": "advisory"}))
    server.report(report())
    assert client.codes(2) == [first, code(report())]


def test_long_messages_and_other_feeds(world):
    server = world.server(Wolfx, tsunami=calm)
    gateway = world.gateway(server)
    client = gateway.client()
    client.wait_beat(tsunami=True)
    server.push(whole_country(10), earthquakes(), unknown_feed())
    server.report(report())
    forecast, _ = client.codes(2)
    assert (forecast.count(b" G1 "), forecast.count(b" G2 ")) == (65, 1)
    gateway.feed(refused=0, carries=["forecasts", "warnings", "tsunami"])


def test_the_other_notices_are_passed_on_but_never_count_as_whole(world):
    server = world.server(Wolfx, special=special(nankai(-60), bulletin("VYSE60", -8 * 86_400)))
    client = world.gateway(server).client()
    client.wait(type="72")
    server.push(special(nankai(0, status="cancelled", eventIds=["20291231000000"])))
    server.push(
        special(nankai(1, "新しい語", "140"), bulletin("VYSE60", 2)), special(nankai(3, "調査終了", "190"))
    )
    assert [each[:2] + each[-4:] for each in client.codes(3)] == [b"72 G2 ", b"73 G1 ", b"72 G0 "]
    client.wait_beat(forecasts=True, notices=False)


def test_a_path_that_is_refused_gives_way_to_a_plainer_one(world):
    server = world.server(Wolfx, refusal=lambda path: 400 if "?" in path else 403 * (path != "/jma_eew"))
    world.gateway(server).client().wait_beat(forecasts=True)
    assert server.paths()[1:] == ["/all_eew", "/jma_eew"]


def test_the_path_with_only_eew_is_left_when_all_is_calm(world, monkeypatch):
    monkeypatch.setattr(wolfx_paths, "_FIRST_STAY_S", 0.5)
    refused = [404, 404]
    server = world.server(
        Wolfx, refusal=lambda path: refused and refused.pop(), cached=wolfx_message(report())
    )
    gateway = world.gateway(server)
    until(lambda: server.sockets)
    time.sleep(0.8)
    assert server.paths()[2:] == ["/jma_eew"]
    monkeypatch.setattr(wolfx, "CALM_S", 0)
    until(lambda: server.paths()[3:] == server.paths()[:1])
    gateway.feed(up=True)


def test_a_lifting_with_the_same_time_is_followed(world):
    server = world.server(Wolfx, tsunami=lambda now: snapshot(now, 5))
    client = world.gateway(server).client()
    client.wait_beat(tsunami=True)
    server.push(snapshot(11, 5, {"220": "cleared"}))
    assert client.codes(2) == [WARNING, b"71 99 00 300101120006 C11 TSU "]
