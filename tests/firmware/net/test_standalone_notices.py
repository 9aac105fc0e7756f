"""A standalone box's tsunami and Nankai Trough notices, over real TLS on real MicroPython."""

import itertools

import pytest
import trustme

from cases import satellite
from support.servers import frame, wolfx_heartbeat, wolfx_report
from support.standalone import QUERY, beside_a_gateway, connected, live, start
from support.wolfx_notices import (
    calm,
    earthquakes,
    nankai,
    snapshot,
    special,
    unknown_feed,
    untrusted,
    whole_country,
)

TSUNAMI, SPECIAL = b"query_jmatsunami", b"query_jmaspecialeq"
DEAF = {"tsunami_feed": ""}
UNUSED = "/all_eew?exclude=sc_eew,fj_eew,cq_eew,cenc_eew,cenc_eqlist,jma_eqlist"
LINK = """
name, silence_ms, trouble, waiting = "qzss", 0, "", []
def read(now_ms):
    return waiting.pop() if waiting else b""
"""


def coastal(box, tsunami=calm, **options):
    """As a released box has its settings: with a coast, and /jma_eew."""
    answers = {TSUNAMI: lambda: tsunami(box.ms // 1000), SPECIAL: special}
    return connected(box, settings={"coast": "220"}, answers=answers, **options)


def loaded(box, *modules):
    """Those of them that the box holds."""
    box.turn(
        code=f"import sys\nbox.damaged = [name for name in {modules} if 'eewbox.' + name in sys.modules]"
    )
    return box["damaged"]


def grades(box):
    return [notice["grade"] for notice in box["notices"]]


def test_a_tsunami_from_its_warning_to_its_lifting(box):
    peer = coastal(box).peers[0]
    assert peer.path == UNUSED
    box.shows(faults={}, sound=None)
    for at, level, sound in (
        (5, "warning", "tsunami"),
        (6, "major_warning", "tsunami"),
        (7, "advisory", None),
    ):
        peer.say(snapshot(at, at, {"210": "warning", "220": level}))
        box.shows(notices=[{"kind": "tsunami", "grade": level}], sound=sound, relay=bool(sound))
    peer.say(snapshot(8, 8, {"220": "cleared"}))
    box.shows(notices=[], faults={}, sounds_started=2)


def test_a_warning_that_is_already_out_sounds_once_and_is_renewed_in_time(box):
    asked = []
    peer = coastal(box, lambda now: asked.append(now) or snapshot(now, -3600)).peers[0]
    box.shows(sound="tsunami", faults={})
    assert live(box, peer, 200) == 0
    assert all(55 < later - sooner < 65 for sooner, later in itertools.pairwise(asked)) and len(asked) == 4
    assert (box["sounds_started"], box["notices_down"]) == (1, False)


def test_queries_come_the_most_urgent_first_and_2_s_apart(box):
    peer, heard = coastal(box).peers[0], {}
    while len(heard) < 3:
        heard = {payload: box.ms for _, payload in peer.frames} | heard
        box.turn(50)
    order = sorted(heard, key=heard.get)
    assert order == [QUERY[1], TSUNAMI, SPECIAL]
    assert all(heard[later] - heard[sooner] >= 1950 for sooner, later in itertools.pairwise(order))


@pytest.mark.parametrize("answer", [None, snapshot(0, 1, {"220": "cleared"})], ids=["none", "frozen"])
def test_a_snapshot_that_runs_out_leaves_the_warning_and_is_a_fault_until_the_next(box, answer):
    peer = coastal(box, lambda now: snapshot(0)).peers[0]
    box.shows(sound="tsunami", faults={})
    peer.answers[TSUNAMI] = lambda: None
    assert live(box, peer, 85) == 0 and peer.frames.count((1, TSUNAMI)) == 4
    box.shows(faults=DEAF)
    peer.answers[TSUNAMI] = lambda: answer
    assert live(box, peer, 150) == 150 and grades(box) == ["warning"]
    assert peer.frames.count((1, TSUNAMI)) < 12
    peer.answers[TSUNAMI] = lambda: snapshot(box.ms // 1000, 1, {"220": "cleared"})
    assert live(box, peer, 61) <= 60 and (box["faults"], grades(box)) == ({}, [])


@pytest.mark.parametrize("message", [untrusted(1, {}), b'{"type":"jma_tsunami","areas":['])
def test_one_that_is_untrusted_or_unreadable_is_a_fault_at_once_and_costs_no_report(box, message):
    peer = coastal(box, snapshot).peers[0]
    box.shows(sound="tsunami", faults={})
    peer.say(message)
    box.shows(faults=DEAF, within=0.5)
    peer.say(wolfx_report(2))
    box.shows(level="alarm", within=0.5)
    box.shows(faults={}, within=11)
    assert grades(box) == ["warning"] and peer.frames.count(QUERY) == 1


@pytest.mark.parametrize("ntp_at", [-240, 240])
def test_a_wrong_clock_does_not_silence_a_warning(box, ntp_at):
    coastal(box, snapshot, ntp_at=ntp_at)
    box.shows(sound="tsunami")


def test_a_new_connection_asks_at_once_for_what_it_may_have_missed(box):
    now_out = []
    server = coastal(box, lambda now: snapshot(now) if now_out else calm(now))
    box.shows(faults={})
    now_out.append(True)
    server.peers[0].send(frame(8, b""))
    box.shows(sound="tsunami")


def test_beside_the_satellite_a_warning_sounds_once_and_wolfx_says_what_is_left_of_it(box):
    def hears(telegram):
        box.turn(code=f"import second_link\nsecond_link.waiting.append({telegram!r})")

    (box.folder / "second_link.py").write_text(LINK)
    peer = coastal(box).peers[0]
    box.turn(
        code=f"import sys\nsys.path.append({str(box.folder)!r})\nimport second_link\nbox.add_link(second_link)"
    )
    box.shows(faults={})
    peer.say(snapshot(5, 5))
    hears(satellite.coast(0, satellite.WARNING))
    peer.say(snapshot(6, 5))
    box.run(1)
    hears(satellite.coast(60, satellite.LIFTED))
    peer.say(snapshot(7, 5))
    box.run(1)
    assert (grades(box), box["sounds_started"]) == (["advisory"], 1)
    peer.say(snapshot(8, 75, {"220": "forecast"}))
    box.shows(notices=[])
    hears(satellite.coast(60, satellite.LIFTED))
    box.run(1)
    assert not grades(box)


def test_long_messages_cost_nothing_that_follows_them(box):
    peer = coastal(box).peers[0]
    for message in (whole_country(0), earthquakes(), unknown_feed(), special(nankai(0)), wolfx_report(0)):
        peer.say(message)
    box.shows(sound="alarm", damaged=0, faults={})
    assert grades(box) == ["warning", "attention"]


def test_an_inland_box_gets_the_other_notices_and_says_when_it_cannot(box):
    peer = connected(box, answers={SPECIAL: lambda: special(nankai(-3600))}).peers[0]
    box.shows(notices=[{"kind": "nankai", "grade": "attention"}], sound="notice")
    assert peer.path == UNUSED + ",jma_tsunami"
    peer.say(special(nankai(0, "新しい語", "140")))
    peer.answers.clear()
    assert live(box, peer, 25) == 0 and box["notices_down"] and (1, TSUNAMI) not in peer.frames
    peer.say(special(nankai(20, "調査終了", "190")))
    box.shows(notices=[], notices_down=False)
    passing = ("net.ntp", "net.tls_trust", "net.websocket_upgrade", "translate.wolfx_special")
    assert loaded(box, "net.tls", "translate.wolfx_tsunami", *passing) == ["net.tls"]


def test_a_box_that_shows_no_notices_keeps_to_the_one_feed(box):
    peer = connected(box, settings={"nankai": "false", "subsequent_quake": "false"}).peers[0]
    box.run(5)
    assert (peer.path, peer.frames) == ("/jma_eew", [QUERY])
    assert not loaded(box, "translate.wolfx_subscription")


@pytest.mark.parametrize(
    "refusal, tried",
    [
        (lambda path: "exclude" in path and 400, [UNUSED, "/all_eew"]),
        (lambda path: path != "/jma_eew" and 404, [UNUSED, "/all_eew", "/jma_eew"]),
        (lambda path: path != "/jma_eew" and 403, [UNUSED, "/all_eew", "/jma_eew"]),
    ],
    ids=["a feed is retired", "a mirror", "a strict mirror"],
)
def test_a_path_that_is_refused_gives_way_to_a_plainer_one(box, refusal, tried):
    server = start(box, settings={"coast": "220"}, refusal=refusal)
    box.until(lambda: len(server.peers) == len(tried) and server.peers[-1].request, within=10)
    assert [peer.path for peer in server.peers] == tried
    box.until(lambda: server.peers[-1].frames)
    server.peers[-1].close()
    box.until(lambda: len(server.peers) > len(tried) and server.peers[-1].request, within=10)
    assert server.peers[-1].path == UNUSED


def test_the_path_with_only_eew_is_left_when_all_is_calm_and_ever_more_rarely(box):
    refused = [503, 503, None, 404, 404, None]
    server = start(box, settings={"coast": "220"}, refusal=lambda path: refused.pop(0) if refused else None)
    box.until(lambda: len(server.peers) == 3 and server.peers[2].frames, within=10)
    live(box, server.peers[2], 100)
    server.peers[2].say(wolfx_report(100, intensity="4"))
    live(box, server.peers[2], 100)
    assert len(server.peers) == 3
    box.until(lambda: len(server.peers) == 6 and server.peers[5].frames, within=40, step_ms=100)
    live(box, server.peers[5], 470)
    assert [peer.path for peer in server.peers[2:]] == ["/jma_eew", UNUSED, "/all_eew", "/jma_eew"]
    box.until(lambda: len(server.peers) == 7 and server.peers[6].frames, within=15, step_ms=100)
    assert server.peers[6].path == UNUSED


def test_a_warning_that_the_box_had_no_memory_for_comes_with_the_next_snapshot(box):
    peer = coastal(box).peers[0]
    box.shows(faults={})
    fail = "from eewbox.framing import Framer\ndef fail(*_): raise MemoryError\n"
    box.may_fail = True
    box.turn(code=fail + "box.whole, Framer.feed = Framer.feed, fail")
    peer.say(snapshot(3))
    box.run(1)
    box.turn(code=fail + "Framer.feed = box.whole")
    assert not box["sound"]
    peer.say(snapshot(4))
    box.shows(sound="tsunami")


def test_it_makes_up_for_a_gateway_that_has_no_tsunami_feed_but_not_for_its_volcanoes(box):
    answers = {TSUNAMI: lambda: snapshot(0), SPECIAL: special}
    beside_a_gateway(box, flags="TV1 HF1 HW1 HT0 HN0", answers=answers, first=[wolfx_heartbeat(0)])
    box.shows(sound="tsunami", faults={})
    box.run(5)
    assert box["notices_down"]


def test_such_a_gateway_does_not_hold_the_handshake_back(box):
    wrong = trustme.CA().issue_cert("feed.example")
    _, feed = beside_a_gateway(box, flags="TV1 HF1 HW1 HT0", certificate=wrong)
    box.until(lambda: len(feed.peers) == 3)
