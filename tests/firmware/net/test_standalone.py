"""Wolfx's WebSocket over real TLS, on real MicroPython."""

import datetime
import itertools
import json

import pytest
import trustme

from cases.writing import forecast, heartbeat, row
from eewbox.tables import names
from support import script
from support.servers import (
    KEY,
    NOON,
    Peer,
    TcpServer,
    WolfxPeer,
    frame,
    ntp_reply,
    wolfx_heartbeat,
    wolfx_report,
)
from support.standalone import (
    CA,
    CERTIFICATE,
    QUERY,
    ROOTS,
    answered,
    beside_a_gateway,
    connected,
    der,
    live,
    start,
)

HOLE, LATE = {"no_data": "unreadable"}, {"no_data": "late"}


def test_a_warning_sounds(box):
    server = connected(box)
    peer = server.peers[0]
    assert (
        peer.request.startswith(b"GET /all_eew?")
        and b"\r\nHost: feed.example:%d\r\n" % server.port in peer.request
    )
    assert box["rtc"] == [2030, 1, 1, 1, 3, 0, 0, 0]  # noon in Japan, a Tuesday
    box.shows(faults={})
    peer.say(wolfx_report(0))
    box.shows(level="alarm", intensity="5+")


def test_the_captures_sound(box, shared):
    capture = (shared / "samples/feeds/wolfx/eew_warning_20260401100625.json").read_bytes()
    beat = {"type": "heartbeat", "timestamp": "1775005633500"}
    ntp_at = 1775005633 - NOON
    connected(box, first=[beat], ntp_at=ntp_at, settings={"area": "311"}).peers[0].send(frame(1, capture))
    box.shows(level="alarm", intensity="5-")


@pytest.mark.parametrize(
    "wrong",
    [
        {"certificate": trustme.CA().issue_cert("feed.example")},
        {"certificate": CA.issue_cert("another.example")},
        {"certificate": CA.issue_cert("feed.example", not_after=datetime.datetime(2020, 1, 1))},
        {"roots": None},
        {"roots": ROOTS[:100]},
    ],
    ids=["another root", "another host", "expired", "no roots", "damaged roots"],
)
def test_a_wrong_certificate_is_refused(box, wrong):
    server = start(box, first=[wolfx_heartbeat(0), wolfx_report(0)], **wrong)
    box.until(lambda: len(server.peers) == 3)
    box.shows(faults={"no_data": "certificate"}, level="idle")
    assert [peer.request for peer in server.peers] == [None] * 3


def test_a_server_with_only_aes_256_is_heard_at_the_second_attempt(box):
    class Hardened:
        def configure_cert(self, context):
            CERTIFICATE.configure_cert(context)
            context.set_ciphers("ECDHE+AES256")

    server = start(box, certificate=Hardened())
    box.shows(faults={})
    assert len(server.peers) == 2


def test_each_root_is_tried_and_the_one_that_works_is_kept(box):
    server = start(box, roots=der(trustme.CA()) + b"\x30\x82\x00\x03bad" + ROOTS + der(trustme.CA()))
    box.shows(faults={})
    assert len(server.peers) == 3
    server.peers[2].close()
    box.until(lambda: len(server.peers) == 4 and server.peers[3].request)


def test_a_heap_in_small_pieces_still_has_room_for_tls(micropython):
    source = """
import gc
from eewbox.net.tls_reserve import Reserve
def fits():
    try:
        return bool(bytearray(16_800))
    except MemoryError:
        return False
reserve, crumbs, result = Reserve(), None, [0, 0]
try:
    while True:
        crumbs = [crumbs, bytearray(2000), bytearray(2000)]
except MemoryError:
    crumb = crumbs
    while crumb:
        crumb[2], crumb = None, crumb[0]
result[0] = fits()
reserve.release()
result[1] = fits()
"""
    assert script.run(micropython, source, options=["-X", "heapsize=200k"]) == [False, True]


def test_a_text_too_long_for_the_heap_still_sounds(box):
    short_of_memory = """
from eewbox.translate import wolfx
def translate(message, whole=wolfx.translate):
    if message["OriginalText"]:
        raise MemoryError
    return whole(message)
wolfx.translate = translate
"""
    peer = connected(box).peers[0]
    box.turn(code=short_of_memory)
    peer.say(wolfx_report(0, OriginalText="37 03 00"))
    box.shows(level="alarm")


def test_a_server_without_tls_is_refused(box):
    server = start(box)
    server.peer = Peer
    box.until(lambda: server.peers)
    server.peers[0].write(b"HTTP/1.1 400 Bad Request\r\n\r\n")
    box.shows(troubles=["refused"])


def test_without_a_date_it_says_so_and_does_not_connect(box):
    server = start(box, ntp_at=None)
    box.run(20)
    assert box["faults"] == {"no_data": "no date", "clock": ""}
    assert not server.peers
    box.ntp.answer = lambda request: [ntp_reply(request, 0)]
    box.shows(faults={}, within=20)


@pytest.mark.parametrize(
    "ntp_at, feed_at, age, level",
    [
        (0, 0, 170, "alarm"),
        (0, 0, 190, "idle"),
        (0, -240, 170, "alarm"),
        (0, -240, 240, "idle"),
        (0, -86_400, 86_400, "idle"),
        (0, 240, 10, "alarm"),
        (0, 240, 190, "idle"),
        (-86_400, 0, 170, "alarm"),
        (-86_400, 0, 190, "idle"),
        (-240, 0, 190, "idle"),
        (-240, 0, 300, "idle"),
        (86_400, 0, 190, "idle"),
    ],
)
def test_one_wrong_clock_does_not_make_the_cached_report_new(box, ntp_at, feed_at, age, level):
    connected(box, ntp_at=ntp_at, first=[wolfx_heartbeat(feed_at)], cached=wolfx_report(-age))
    box.run(1)
    assert box["level"] == level


def test_where_nothing_says_which_clock_is_wrong_a_cached_report_is_not_dropped_in_silence(box):
    connected(box, ntp_at=240, cached=wolfx_report(0))
    box.run(1)
    assert (box["level"], box["faults"]) == ("idle", LATE)


@pytest.mark.parametrize("off_by", [-86_400, -240, 100, 240, 86_400])
@pytest.mark.parametrize("wrong", ["ntp", "feed"])
def test_one_wrong_clock_does_not_silence_a_pushed_report(box, wrong, off_by):
    clocks = {"ntp_at": off_by} if wrong == "ntp" else {"first": [wolfx_heartbeat(off_by)]}
    answered(box, **clocks).say(wolfx_report(0))
    box.shows(level="alarm", countdown=30)


def test_a_fast_feed_that_does_not_answer_the_query_is_heard_at_once(box):
    connected(box, first=[wolfx_heartbeat(240)]).peers[0].say(wolfx_report(0))
    box.shows(level="alarm", faults={})


def test_a_report_long_after_an_unanswered_query_is_pushed(box):
    peer = connected(box, ntp_at=240).peers[0]
    box.run(6)
    peer.say(wolfx_report(6))
    box.shows(level="alarm")


def test_a_feed_whose_clock_jumps_is_outvoted(box):
    peer = answered(box)
    peer.say(wolfx_heartbeat(10 * 365 * 86_400))
    peer.say(wolfx_report(0))
    box.shows(level="alarm", faults={})
    assert box["time"].startswith("2030-01-01T12:00")


@pytest.mark.parametrize("ntp_at", [0, None])
@pytest.mark.parametrize("wrong", ["gateway", "feed"])
@pytest.mark.parametrize("heard_on", ["gateway", "feed"])
def test_beside_a_gateway_one_fast_clock_silences_neither_link(box, ntp_at, wrong, heard_on):
    at = {"gateway": 0, "feed": 0, wrong: 240}
    gateway, feed = beside_a_gateway(box, at["gateway"], ntp_at=ntp_at, first=[wolfx_heartbeat(at["feed"])])
    box.until(lambda: feed.peers and QUERY in feed.peers[0].frames)
    box.run(6)
    gateway.peers[0].send(heartbeat(6 + at["gateway"]))
    box.run(0.2)
    if heard_on == "gateway":
        gateway.peers[0].send(forecast(6, row("5+", 30)))
    else:
        feed.peers[0].say(wolfx_report(6))
    box.shows(level="alarm", faults={})


@pytest.mark.parametrize("ntp_at", [0, None])
def test_beside_a_gateway_a_slow_feed_does_not_make_its_cached_report_new(box, ntp_at):
    beside_a_gateway(box, ntp_at=ntp_at, first=[wolfx_heartbeat(-240)], cached=wolfx_report(-240))
    box.shows(troubles=["", "late"])
    box.run(1)
    assert (box["level"], box["faults"]) == ("idle", {})


def test_a_keyed_box_whose_gateway_is_down_checks_the_feed_by_ntp(box):
    settings = {"servers": box.serve(TcpServer(listening=False)).address, "key": KEY}
    answered(box, first=[wolfx_heartbeat(240)], settings=settings).say(wolfx_report(0))
    box.shows(level="alarm")


@pytest.mark.parametrize("from_the_start", [True, False])
def test_late_heartbeats_are_a_fault_until_they_catch_up(box, from_the_start):
    peer = answered(box, first=[wolfx_heartbeat(-240 * from_the_start)])
    peer.say(wolfx_heartbeat(-240))
    box.shows(faults=LATE)
    assert live(box, peer, 100, off_by=-240) == 100
    peer.say(wolfx_heartbeat(100 - 20))
    box.shows(faults={})


def test_a_late_report_is_a_fault_until_one_is_on_time(box):
    peer = answered(box)
    peer.say(wolfx_report(-240))
    box.shows(faults=LATE, level="idle")
    assert live(box, peer, 100) == 100
    peer.say(wolfx_report(98, Serial=2))
    box.shows(faults={}, level="alarm")


def test_one_late_report_is_forgotten_before_the_box_would_chirp(box):
    peer = answered(box)
    peer.say(wolfx_report(-240))
    assert 295 < live(box, peer, 320) <= 300


def test_a_repeat_or_a_cancel_with_the_time_of_its_report_is_not_late(box):
    peer = answered(box)
    peer.say(wolfx_report(0))
    live(box, peer, 100)
    peer.say(wolfx_report(0))
    peer.say(wolfx_report(0, isCancel=True))
    box.shows(sound="cancel")
    assert live(box, peer, 2) == 0


UNREADABLE = {
    "too deep": json.dumps(wolfx_report(0, Padding=json.loads("[" * 40 + "]" * 40))).encode(),
    "cut short": json.dumps(wolfx_report(0)).replace("/", "\\/").encode()[:-9],
    "not JSON": b"<html>",
    "untranslatable": json.dumps(wolfx_report(0, EventID="soon")).encode(),
}


@pytest.mark.parametrize("kind", UNREADABLE)
def test_an_unreadable_report_is_a_fault_and_is_asked_for_again(box, kind):
    peer = answered(box)
    peer.cached = wolfx_report(0)
    peer.send(frame(1, UNREADABLE[kind]))
    box.shows(faults=HOLE, level="idle", damaged=1)
    box.shows(faults={}, level="alarm")
    assert box.ms > 2000
    live(box, peer, 10)
    assert peer.frames.count(QUERY) == 2


@pytest.mark.parametrize("part", ["skim.Skimmer.feed", "wolfx.translate", "websocket.Client.feed"])
def test_so_is_one_for_which_memory_ran_out(box, part):
    server = connected(box, cached=wolfx_report(-3600))
    box.until(lambda: box.telegrams)
    server.peer = lambda connection: WolfxPeer(connection, CERTIFICATE, [wolfx_heartbeat(0)], wolfx_report(0))
    server.peers[0].cached = wolfx_report(0)
    imports = "from eewbox.net import websocket\nfrom eewbox.translate import skim, wolfx\n"
    box.turn(code=f"{imports}def fail(*_): raise MemoryError\nbox.whole, {part} = {part}, fail")
    box.may_fail = True
    server.peers[0].say(wolfx_report(0))
    box.until(lambda: "no_data" in box["faults"], within=0.4)
    box.turn(code=f"{imports}{part} = box.whole")
    box.shows(faults={}, level="alarm")


def test_so_is_one_that_a_dropped_connection_cuts(box):
    server = connected(box)
    box.run(6)
    server.peers[0].send(frame(1, UNREADABLE["cut short"], final=False))
    server.peers[0].close()
    box.until(lambda: len(server.peers) == 2 and QUERY in server.peers[1].frames)
    box.shows(faults=HOLE)


@pytest.mark.parametrize("kind", ["too deep", "not JSON"])
@pytest.mark.parametrize("answer", ["an older one", "the one before", "the same again", "nothing"])
def test_a_hole_that_asking_cannot_close_ends_when_the_report_would_be_old(box, kind, answer):
    peer = answered(box)
    before = wolfx_report(0, ["宮城県北部"])
    peer.say(before)
    answers = {
        "an older one": wolfx_report(-90),
        "the one before": before,
        "the same again": UNREADABLE[kind],
    }
    peer.cached = answers.get(answer)
    peer.send(frame(1, UNREADABLE[kind]))
    assert 178 <= live(box, peer, 200) <= 181
    assert 3 < peer.frames.count(QUERY) < 12


def test_slow_unreadable_answers_do_not_keep_a_hole_open(box):
    peer = answered(box)
    peer.cached = None
    peer.say(b"<html>")
    while box.ms < 190_000:
        asked = peer.frames.count(QUERY)
        live(box, peer, 1)
        if peer.frames.count(QUERY) > asked and asked > 3:
            live(box, peer, 8)
            peer.say(b"<html>")
    assert box["damaged"] > 3 and box["faults"] == {}


def test_a_later_pushed_report_closes_a_hole(box):
    peer = answered(box)
    peer.send(frame(1, b"<html>"))
    assert live(box, peer, 20) == 20
    peer.say(wolfx_report(20))
    box.shows(faults={}, level="alarm")


def test_a_lost_report_is_heard_when_asked_for_although_a_clock_is_wrong(box):
    peer = answered(box, ntp_at=240)
    peer.cached = wolfx_report(0)
    peer.send(frame(1, b"<html>"))
    box.shows(level="alarm")


@pytest.mark.parametrize(
    "cached, seconds",
    [(b"<html>", 180), (wolfx_report(-120, EventID="soon"), 60), (wolfx_report(-3600, EventID="soon"), 0)],
    ids=["of unknown age", "two minutes old", "old"],
)
def test_an_unreadable_cached_report_is_a_fault_once_and_only_while_it_might_matter(box, cached, seconds):
    server = connected(box, cached=cached)
    assert abs(live(box, server.peers[0], 200) - seconds) <= 1
    server.peer = lambda connection: WolfxPeer(connection, CERTIFICATE, [wolfx_heartbeat(200)], cached)
    damaged = box["damaged"]
    server.peers[0].close()
    box.shows(damaged=damaged + 1)
    assert live(box, server.peers[1], 5) == 0


def test_an_unreadable_message_that_is_no_report_opens_no_hole(box):
    peer = answered(box)
    peer.say({"type": "heartbeat", "timestamp": "soon"})
    peer.say({"type": "jma_special_eq", "reports": 7})
    box.shows(damaged=2)
    assert live(box, peer, 3) == 0


def test_a_feed_that_greets_and_hangs_up_is_dialled_less_and_less_and_is_a_fault(box):
    server, dialled = start(box), []
    while len(dialled) < 9:
        box.turn(100)
        if server.peers and QUERY in server.peers[-1].frames and not server.peers[-1].ended:
            dialled.append(box.ms)
            server.peers[-1].close()
    pauses = [later - sooner for sooner, later in itertools.pairwise(dialled)]
    assert pauses[:6] == sorted(pauses[:6]) and pauses[0] < 3000 and min(pauses[6:]) > 29_000
    assert box["faults"] == {"no_data": "refused"}

    box.until(lambda: len(server.peers) == 10 and server.peers[9].frames, within=31, step_ms=100)
    assert 55 < live(box, server.peers[9], 70) <= 60
    server.peers[9].close()
    box.until(lambda: len(server.peers) == 11, within=1)


def test_an_old_report_ahead_of_the_first_heartbeat_is_judged_by_ntp(box):
    start(box, first=[wolfx_report(-3600)])
    box.until(lambda: box.telegrams)
    assert box["level"] == "idle"


def test_it_lives_on_a_heartbeat_a_minute_and_forged_ntp_changes_nothing(box):
    server = connected(box, pongs=False)
    peer = server.peers[0]
    box.ntp.answer = lambda request: [ntp_reply(request, 86_400)]
    for minute in range(1, 62):
        box.turn(60_000)
        assert box["faults"] == {}
        peer.say(wolfx_heartbeat(minute * 60))
        box.run(0.05, step_ms=10)
        assert box["time"].startswith("2030-01-01")
    assert len(box.ntp.asked) == 2
    assert peer.frames.count((1, b"ping")) == 61
    peer.say(wolfx_report(3660))
    box.shows(level="alarm")


@pytest.mark.parametrize("pongs, seconds", [(False, 75), (True, 45)])
def test_silence_ends_the_connection(box, pongs, seconds):
    server = connected(box, pongs=pongs)
    box.run(20, step_ms=250)
    server.peers[0].pongs = False
    server.peer = Peer  # which accepts, and then says nothing
    box.until(lambda: server.peers[0].ended, within=60, step_ms=250)
    assert abs(box.ms / 1000 - seconds) < 2
    box.until(lambda: box["faults"] == {"no_data": "silent"}, within=91 - seconds, step_ms=250)
    box.until(lambda: len(server.peers) > 2, within=30, step_ms=250)


def test_fragments_with_a_ping_between_them(box):
    peer = connected(box).peers[0]
    text = json.dumps(wolfx_report(0), ensure_ascii=False).encode()
    cut = text.index("宮".encode()) + 1
    peer.send(frame(1, text[:cut], False) + frame(9, b"there?") + frame(0, text[cut:], False) + frame(0, b""))
    box.shows(level="alarm")
    box.until(lambda: (10, b"there?") in peer.frames)


def test_a_close_is_answered_and_what_came_before_it_is_heard(box):
    server = connected(box)
    report = json.dumps(wolfx_report(0, intensity="4")).encode()
    server.peers[0].send(frame(1, report) + frame(8, b"\x03\xe9going away"))
    box.shows(level="caution")
    box.until(lambda: len(server.peers) == 2 and QUERY in server.peers[1].frames)
    assert server.peers[0].frames[-1] == (8, b"\x03\xe9")


@pytest.mark.parametrize("style", [{}, {"ensure_ascii": True, "indent": 4}])
def test_a_warning_for_all_of_japan_fits(box, style):
    areas = [name for code in range(999, 99, -1) if (name := names.name("area", str(code), "ja"))]
    assert len(areas) >= 188
    connected(box).peers[0].say(wolfx_report(0, areas, Padding="x" * 5300), **style)
    box.shows(level="alarm", intensity="5+", damaged=0)


@pytest.mark.parametrize("place", [0, 90, 187])
def test_our_row_is_kept_from_an_original_text_that_is_too_long_to_hold(box, place):
    rows = [row("07", 5, "10", str(300 + area % 600)) for area in range(700)]
    rows[place] = row("6-", 30, "10")
    text = forecast(0, *rows, kind="11///").decode()
    connected(box).peers[0].say(wolfx_report(0, (), OriginalText=text))
    box.shows(level="alarm", intensity="6-", damaged=0)


def test_a_warned_area_that_the_original_text_lacks_sounds(box):
    text = forecast(0, row("5+", 30, "10", area="220"), kind="11///").decode()
    connected(box).peers[0].say(wolfx_report(0, ["宮城県北部", "宮城県中部"], "3", OriginalText=text))
    box.shows(level="alarm", intensity="3", countdown=30, damaged=0)


def test_nonsense_is_counted_and_costs_only_itself(box):
    server = connected(box)
    nonsense = [
        b"{",
        b"\xff\xfe",
        b"[" * 9000,
        b"x" * 200_000,
        b'{"type":"heartbeat"}',
        b'{"type":"jma_eew"}',
    ]
    for text in nonsense:
        server.peers[0].send(frame(1, text))
    server.peers[0].say(wolfx_report(0))
    box.shows(level="alarm", damaged=len(nonsense))
    assert len(server.peers) == 1


def test_no_handshake_runs_while_an_alarm_sounds(box):
    server = connected(box)
    server.peers[0].say(wolfx_report(0))
    server.peers[0].close()
    box.shows(sound="alarm")
    while box["sound"]:
        assert len(server.peers) == 1
        box.turn(250)
    box.until(lambda: len(server.peers) == 2 and QUERY in server.peers[1].frames)


def test_beside_a_gateway_either_link_sounds(box):
    gateway, feed = beside_a_gateway(box, ntp_at=None)
    box.shows(faults={}, troubles=["", ""])
    gateway.peers[0].send(forecast(0, row("04", 30)))
    box.shows(level="caution")
    feed.peers[0].say(wolfx_report(1, Serial=2))
    box.shows(level="alarm", sounds_started=2)


def test_an_alarm_stops_a_handshake_that_has_begun(box):
    gateway, feed = beside_a_gateway(box, ntp_at=None)
    box.until(lambda: feed.peers)
    gateway.peers[0].send(forecast(0, row("5+", 30)))
    box.run(2)
    assert [(peer.request, peer.ended) for peer in feed.peers] == [(None, True)]


def test_failing_handshakes_are_rare_while_a_gateway_works(box):
    gateway, feed = beside_a_gateway(box, certificate=CA.issue_cert("another.example"))
    box.shows(troubles=["", "certificate"])
    box.run(60, step_ms=500)
    assert len(feed.peers) == 1
    gateway.close()
    box.until(lambda: len(feed.peers) == 2)


def test_a_gateway_without_forecasts_does_not_hold_the_handshake_back(box):
    wrong = CA.issue_cert("another.example")
    _, feed = beside_a_gateway(box, flags="TV1 HF0 HW0 HT1", certificate=wrong)
    box.until(lambda: len(feed.peers) == 3)
