import gzip

import pytest

from eewbox import heartbeat
from eewbox_host.gateway.feeds import jma_socket, xml_reader
from eewbox_host.japan import tables
from eewbox_host.telegrams import compose
from support import jma_xml
from support.feed_servers import JmaSocket, frame
from support.gateway import NOON, code, report, until

BCH = b"\x15" + bytes(range(19))
HEADING = "\x01\nﾅｳｷﾔｽﾄ3 ｷｼﾖｳ\n\x02\x02".encode("shift_jis")


def test_checks_and_acknowledgements(world, monkeypatch):
    server = world.server(JmaSocket)
    client = world.gateway(server).client()
    asking = frame(b"aN", BCH + HEADING + report() + b"\x03")
    server.push(*(bytes([byte]) for byte in frame(b"EN", b"chk") + asking), frame(b"AN", report(2)))
    assert client.codes(2) == [code(report()), code(report(2))]
    until(lambda: len(server.heard) == 2)
    assert server.heard == [b"00000003ENCHK", b"00000033ENACK" + asking[:30]]

    monkeypatch.setattr(jma_socket, "CHECK_S", 0.01)
    server.restart()
    until(lambda: b"00000003ENchk" in server.heard)


def test_code_and_xml_with_and_without_gzip(world):
    server = world.server(JmaSocket, URL="tcp://{}?carries=warnings,tsunami")
    client = world.gateway(server).client()
    xml = [jma_xml.eew(jma_xml.area(), serial=serial) for serial in (2, 3)]
    server.push(
        frame(b"BI", BCH + b"VXSE47 RJTD 010300\r\r\n" + gzip.compress(report(1))),
        frame(b"BI", BCH + gzip.compress(xml[0].encode()) + b"\x03"),
        frame(b"AN", BCH + b"VXSE45 RJTD 010300\r\r\n\x02" + xml[1].encode() + b"\x03"),
    )
    assert client.codes(3) == [code(report(1)), *(code(jma_xml.for_box(each)) for each in xml)]
    client.wait_beat(forecasts=False, warnings=True, tsunami=True, vouched=False)


def test_a_split_telegram_may_span_frames(world):
    server = world.server(JmaSocket)
    client = world.gateway(server).client()
    everywhere = report(rows=[(area, 4) for area in tables.table("areas")])
    first, second = everywhere.splitlines(keepends=True)
    server.report(first, report(event="20300101120009", at=9), second)
    assert client.codes(2)[1] == code(everywhere)
    assert max(map(len, client.raw.splitlines())) <= 3800


def test_the_feed_cannot_speak_in_the_gateways_name_or_reach_the_console(world):
    server = world.server(JmaSocket)
    client = world.gateway(server).client()
    forged = [heartbeat.encode(0, True, True, True, True), compose.tsunami("live", NOON, {})]
    server.report(*forged, report().replace(b" 9999", b" \x03 9999"), report(2))
    assert client.codes(1) == [code(report(2))]
    assert not any(beat.vouched for beat in client.beats)


def test_a_broken_frame_starts_a_new_connection(world):
    server = world.server(JmaSocket)
    client = world.gateway(server).client()
    server.push(b"HTTP/1.1 400")
    until(lambda: server.connections == 2 and len(server.sockets) == 1)
    server.report(report())
    assert client.codes(1) == [code(report())]


def test_the_real_telegrams(world, shared):
    server = world.server(JmaSocket)
    gateway = world.gateway(server)
    client = gateway.client()
    samples = [path.read_bytes() for path in sorted((shared / "samples/code/real").iterdir())]
    server.report(*samples)
    assert client.codes(len(samples)) == [code(sample + b" ") for sample in samples]
    gateway.feed(refused=0)


@pytest.mark.parametrize("padding", [0, xml_reader.SMALL_BYTES])
def test_one_damaged_row_does_not_cost_the_warning(world, caplog, padding):
    server = world.server(JmaSocket)
    client = world.gateway(server).client()
    xml = jma_xml.eew(jma_xml.area(), jma_xml.area("350", upper="9"), headline=" " * padding)
    server.push(frame(b"BI", BCH + gzip.compress(xml.encode())))
    assert b" 222 S5-04 120030 " in client.codes(1)[0]
    until(lambda: "the rest of the bulletin was kept" in caplog.text)
