import base64
import gzip
import io
import json
import zipfile

import pytest

from eewbox_host.errors import UsageError
from eewbox_host.gateway.feeds import dmdata, xml_reader
from eewbox_host.gateway.feeds.feed import Down, Options
from support import jma_xml
from support.feed_servers import Dmdata, Server, dmdata_message
from support.gateway import API_KEY, NOON, code, until

EEW = jma_xml.eew(jma_xml.area())
RAISED = jma_xml.tsunami(jma_xml.coast(), time="11:00:00")
LIFTED = jma_xml.tsunami(jma_xml.coast(kind="50"), time="11:30:00")


def test_it_asks_for_what_is_contracted_and_answers_pings(world):
    server = world.server(Dmdata)
    client = world.gateway(server).client()
    client.wait_beat(forecasts=True, warnings=True, tsunami=True)
    assert server.asked["classifications"] == ["eew.forecast", "telegram.earthquake"]
    assert (server.asked["test"], server.sockets[0].ws_protocol) == ("no", "dmdata.v2")
    server.push({"type": "ping", "pingId": "x7"})
    until(lambda: {"type": "pong", "pingId": "x7"} in map(json.loads, server.heard))


@pytest.mark.parametrize(
    ("settings", "carries"),
    [
        ({"contracts": ["eew.warning"]}, ["warnings"]),
        ({"contracts": None}, ["forecasts", "warnings", "tsunami"]),
        ({"URL": "http://{}?classifications=telegram.earthquake"}, ["tsunami"]),
    ],
)
def test_health_follows_the_contract(world, settings, carries):
    server = world.server(Dmdata, **settings)
    assert world.gateway(server, drills=True).feed(carries=carries)
    assert server.asked["test"] == "including"


def test_its_own_stale_slot_is_freed_even_after_a_restart(world):
    server = world.server(Dmdata, leaks=True)
    gateway = world.gateway(server)
    gateway.feed(up=True)
    server.restart()
    gateway.saved('"socket": 2')
    gateway.stop()
    world.gateway(server).feed(up=True)
    assert server.paths("/socket/") == ["/v2/socket/1", "/v2/socket/2"]


def test_somebody_elses_slot_is_left_alone(world):
    server = world.server(Dmdata, slot=99)
    world.gateway(server).trouble("HTTP 409: The connections are full")
    assert not server.paths("/socket/")


def test_an_error_that_closes_gets_a_new_ticket(world, caplog):
    server = world.server(Dmdata)
    world.gateway(server)
    server.push({"type": "error", "error": "Restart\x1b[2J of Tik1", "code": 4503, "close": True})
    until(lambda: server.connections == 2)
    assert r"error 4503: Restart\x1b[2J of (secret)" in caplog.text


def test_the_key_is_never_shown_even_if_the_server_quotes_it(world, caplog):
    trouble = world.gateway(world.server(Dmdata, key="another")).trouble("HTTP 401")
    assert "No such key" in trouble and trouble in caplog.text
    for secret in (API_KEY, base64.b64encode(f"{API_KEY}:".encode()).decode()):
        assert secret not in caplog.text


def test_neither_key_nor_ticket_goes_to_another_server(world, caplog):
    other = world.server(Server, refuse=404)
    server = world.server(Dmdata, elsewhere=f"localhost:{other.port}", bodies_at=f"127.0.0.1:{other.port}")
    server.archive = [("VTSE41", RAISED)]
    gateway = world.gateway(server)
    gateway.trouble("outside 127.0.0.1")
    server.elsewhere = ""
    until(lambda: "cannot fetch a bulletin: it names an address outside" in caplog.text)
    assert gateway.feed(carries=["forecasts", "warnings"]) and not other.requests


def test_which_addresses_count_as_its_own():
    """Nothing is connected to here."""
    feed = dmdata.Dmdata("https://api.feed.example/v2", Options(dmdata_key=API_KEY))
    assert feed._within("wss://ws3.api.feed.example/v2/websocket", "wss")
    for address in (
        "ws://ws3.api.feed.example/",
        "wss://notapi.feed.example/",
        "wss://api.feed.example.other.example/",
        "wss://api.feed.example@other.example/",
        "/v2/websocket",
    ):
        with pytest.raises(Down):
            feed._within(address, "wss")
    with pytest.raises(UsageError, match="in clear"):
        dmdata.Dmdata("http://api.feed.example/v2", Options(dmdata_key=API_KEY))


def test_a_lift_that_was_missed_is_fetched_once(world):
    server = world.server(Dmdata, archive=[("VTSE41", RAISED)])
    gateway = world.gateway(server)
    client = gateway.client()
    client.wait_beat(tsunami=True)
    server.archive = [("VTSE41", LIFTED), *server.archive]
    server.restart()
    assert client.codes(2) == [code(jma_xml.for_box(xml)) for xml in (RAISED, LIFTED)]
    until(lambda: len(server.paths("VTSE41")) == 2)
    gateway.feed(carries=["forecasts", "warnings", "tsunami"])
    assert len(server.paths("/v1/")) == 2


def test_a_warning_that_is_already_lifted_is_never_raised(world):
    server = world.server(Dmdata, archive=[("VTSE41", LIFTED), ("VTSE41", RAISED)], refuse=503)
    client = world.gateway(server).client()
    server.refuse = None
    client.wait_beat(tsunami=True)
    assert client.codes(1) == [code(jma_xml.for_box(LIFTED))]


def test_every_packing_of_a_body(world):
    server = world.server(Dmdata)
    gateway = world.gateway(server)
    client = gateway.client()
    xml = [jma_xml.eew(jma_xml.area(), serial=serial) for serial in (1, 2)]
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.xml", xml[1])
    server.push(
        dmdata_message("", format="a/n"),
        dmdata_message("", compression=None, encoding="utf-8", body=xml[0]),
        dmdata_message("", compression="zip", body=base64.b64encode(packed.getvalue()).decode()),
    )
    assert client.codes(2) == [code(jma_xml.for_box(each)) for each in xml]
    gateway.feed(refused=0)


def test_a_large_bulletin_holds_up_no_report_and_a_bomb_is_refused(world, caplog):
    server = world.server(Dmdata)
    gateway = world.gateway(server)
    client = gateway.client()
    raised = jma_xml.tsunami(jma_xml.coast())
    large = raised.replace("<Body>", "<Body>" + " " * xml_reader.SMALL_BYTES)
    bomb = base64.b64encode(gzip.compress(b" " * 8_000_000)).decode()
    server.push(dmdata_message("", body=bomb), dmdata_message(large), dmdata_message(EEW))
    assert client.codes(2) == [code(jma_xml.for_box(xml)) for xml in (EEW, raised)]
    assert gateway.feed(refused=1) and "4 MiB" in caplog.text


def test_a_late_message_does_not_set_the_clock_back(world):
    server = world.server(Dmdata, now=NOON + 3600)
    gateway = world.gateway(server)
    server.push(dmdata_message(EEW, passing=[{"time": "2030-01-01T03:00:08.277Z"}]))
    gateway.feed(reports=1)
    assert gateway.status()["time"].startswith("2030-01-01T13:0") and gateway.status()["in_force"] == 0


def test_the_captures(world, shared):
    server = world.server(Dmdata)
    gateway = world.gateway(server)
    client = gateway.client()
    folder = shared / "samples/feeds/dmdata"
    unasked, wanted = (
        [path.read_text("utf-8") for path in folder.glob(f"ws_{form}_*")] for form in ("json", "xml")
    )
    server.push(*unasked, *wanted)
    client.codes(len(wanted))
    gateway.feed(refused=len(unasked))
    for head in (json.loads(text)["xmlReport"]["head"] for text in wanted if "VXSE44" in text):
        client.wait(event_id=head["eventId"], serial=int(head["serial"]))
    client.wait(type="75")
