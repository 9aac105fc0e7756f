"""The built bundle, from a socket to the buzzer's pin."""

import asyncio
import contextlib
import ssl
import threading

import pytest
import trustme
from aiohttp import web

from cases.writing import cancel, forecast, heartbeat, row
from support.rig import Rig
from support.servers import KEY, KeyedPeer, TcpServer, UdpServer, ntp_reply, wolfx_heartbeat, wolfx_report

ALARM = forecast(0, row("5+", 30))
RTC = """
class RTC:
    def datetime(self, date):
        sys.modules["wires"].tell("rtc", date)
sys.modules["machine"].RTC = RTC
"""


def wait(rig, servers, condition):
    def pumped():
        for server in servers:
            server.pump()
        return condition()

    rig.wait(pumped)


@pytest.mark.parametrize("board", ["pico_w", "esp32"])
def test_plain_tcp(micropython, tmp_path, board):
    with contextlib.closing(TcpServer()) as server:
        settings = {
            "wifi_ssid": "home",
            "wifi_password": "12345678",
            "servers": server.address,
            "no_key": "true",
        }
        with Rig(micropython, tmp_path, settings, board, ticks_ms=2**30 - 100) as rig:
            wait(rig, [server], lambda: server.peers)
            assert not rig.sounded
            server.peers[0].write(b"\x01\x02" + ALARM + b"\x03")
            rig.wait(lambda: rig.sounded and rig.level("red") == 1)
            assert rig.seen("wifi_connect") == [("home", "12345678")]
            assert rig.seen("wifi_config") == [({"pm": 0x10},)]


def test_two_keyed_servers(micropython, tmp_path):
    def gateway():
        return contextlib.closing(TcpServer(lambda connection: KeyedPeer(connection, heartbeat(0))))

    with gateway() as first, gateway() as second:
        settings = {"wifi_ssid": "home", "servers": f"{first.address} {second.address}", "key": KEY}
        with Rig(micropython, tmp_path, settings) as rig:
            both = [first, second]
            wait(rig, both, lambda: all(each.peers and each.peers[-1].end.stations == () for each in both))
            for server in both:
                assert server.peers[-1].end.area == "222"
                server.peers[-1].send(ALARM)
            wait(rig, both, lambda: sum(record["record"] == "telegram" for record in rig.records) == 2)
            rig.wait(lambda: rig.sounded)
            first.close()
            second.peers[-1].send(cancel(1))
            assert rig.wait_record("state", sound="cancel")["sounds_started"] == 2


@contextlib.contextmanager
def aiohttp_feed(certificate):
    """A WebSocket server that owes nothing to this project. It gives its port."""

    async def serve(request):
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        await socket.send_json(wolfx_heartbeat(0))
        async for message in socket:
            if message.data == "query_jmaeew":
                await socket.send_json(wolfx_report(-5))
        return socket

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    certificate.configure_cert(context)
    application = web.Application()
    application.router.add_get("/jma_eew", serve)  # as a mirror might, it has no other path
    runner, loop = web.AppRunner(application, shutdown_timeout=0.1), asyncio.new_event_loop()
    loop.run_until_complete(runner.setup())
    loop.run_until_complete(web.TCPSite(runner, "127.0.0.1", 0, ssl_context=context).start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield runner.addresses[0][1]
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.run_until_complete(runner.cleanup())
        loop.close()


def test_standalone_with_the_root_that_the_build_found(micropython, tmp_path, monkeypatch):
    ca = trustme.CA()
    ca.cert_pem.write_to_path(tmp_path / "trusted.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "trusted.pem"))
    with (
        aiohttp_feed(ca.create_child_ca().issue_cert("localhost")) as port,
        contextlib.closing(UdpServer(lambda request: [ntp_reply(request, 0)])) as ntp,
    ):
        settings = {
            "wifi_ssid": "home",
            "wolfx_url": f"wss://localhost:{port}/jma_eew",
            "ntp_server": ntp.address,
        }
        with Rig(micropython, tmp_path, settings) as rig:
            rig.run(RTC)
            wait(rig, [ntp], lambda: rig.sounded)
            rig.wait_record("telegram", link="wolfx")
            assert rig.seen("rtc")[0][0][:5] == [2030, 1, 1, 1, 3]
