"""Joining Wi-Fi on the built bundle: each trouble by its name, and an ESP32's memory."""

import contextlib

import pytest

from cases.writing import forecast, heartbeat, row
from eewbox_host.bench import console
from support.rig import Rig
from support.servers import KEY, KeyedPeer, TcpServer

ATTEMPT_MS = 25_000
WIFI = {"wifi_ssid": "home", "wifi_password": "open sesame"}


@pytest.fixture
def gateway():
    with contextlib.closing(TcpServer(lambda connection: KeyedPeer(connection, heartbeat(0)))) as server:
        server.settings = WIFI | {"servers": server.address, "key": KEY}
        yield server


def turns_green(rig, gateway):
    return rig.wait(lambda: gateway.pump() or rig.level("green"))


def threshold(rig):
    rig.run("import gc; sys.modules['wires'].tell('threshold', gc.threshold())")
    return rig.seen("threshold")[-1][0]


def next_attempt(rig):
    made = len(rig.seen("wifi_connect"))
    rig.skip(ATTEMPT_MS)
    rig.wait(lambda: len(rig.seen("wifi_connect")) > made)


@pytest.mark.parametrize("board", ["pico_w", "esp32"])
@pytest.mark.parametrize(
    ("wifi", "trouble"),
    [("down", "wifi not found"), ("wrong_password", "wifi password"), ("broken", "wifi radio")],
)
def test_each_trouble_is_named_and_passes(micropython, tmp_path, gateway, board, wifi, trouble):
    with Rig(micropython, tmp_path, gateway.settings, board, wifi=wifi) as rig:
        rig.wait_record("faults", faults=[["no_data", trouble], ["clock", ""]])
        rig.set(wifi="up")
        rig.skip(ATTEMPT_MS * (wifi == "broken"))
        turns_green(rig, gateway)
        rig.send(console.command(console.LOG))
        rig.wait_record("log_end")
        log = [record["entry"] for record in rig.records if record["record"] == "log"]
        assert [entry.get("cause") for entry in log if entry.get("part") == "wifi"] == [trouble, None]
        assert "sesame" not in str(rig.records)


def test_a_trouble_is_logged_while_another_link_hides_the_fault(micropython, tmp_path):
    with Rig(micropython, tmp_path, WIFI, wifi="wrong_password") as rig:
        rig.send(heartbeat(0))
        rig.wait_record("failure", part="wifi", cause="wifi password")
        next_attempt(rig)  # with WPA3, which gives no reason
        rig.set(wifi="no_dhcp")
        rig.send(console.command(console.STATUS))
        rig.wait_record("status")
        assert sum(record.get("part") == "wifi" for record in rig.records) == 1
        rig.skip(2 * ATTEMPT_MS)
        rig.wait_record("failure", part="wifi", cause="wifi")


def test_a_pico_finds_wpa3_and_keeps_to_it_through_an_outage(micropython, tmp_path, gateway):
    with Rig(micropython, tmp_path, gateway.settings, wifi="wpa3") as rig:
        next_attempt(rig)
        turns_green(rig, gateway)
        rig.set(wifi="down")
        rig.wait_record("failure", part="wifi", cause="wifi not found")
        rig.set(wifi="wpa3")
        rig.wait_record("recovery", part="wifi")


@pytest.mark.parametrize(
    ("board", "world"),
    [("pico_w", {"wifi": "channel_13"}), ("pico_w", {"version": [1, 24, 0]}), ("esp32", {"wifi": "wpa3"})],
)
def test_a_later_attempt_joins_too(micropython, tmp_path, gateway, board, world):
    with Rig(micropython, tmp_path, gateway.settings, board, **world | {"wifi": "down"}) as rig:
        next_attempt(rig)
        if "version" not in world:
            next_attempt(rig)
        rig.set(wifi=world.get("wifi", "up"))
        turns_green(rig, gateway)


def test_a_plain_esp32_joins_and_sounds_with_more_heap_than_one_doubling(micropython, tmp_path, gateway):
    with Rig(micropython, tmp_path, gateway.settings, "esp32", heap_least=120_000) as rig:
        turns_green(rig, gateway)
        gateway.peers[-1].send(forecast(0, row("6-", 20)))
        rig.wait(lambda: gateway.pump() or rig.sounded)
        ((heap, left),) = rig.seen("heap_grew")
        assert heap > 128_000 and left >= 77_000 and threshold(rig) == 8192


def test_a_starved_radio_says_so_and_the_uart_still_sounds(micropython, tmp_path, gateway):
    with Rig(micropython, tmp_path, gateway.settings, "esp32", heap_least=150_000) as rig:
        assert rig.wait_record("failure", part="network")["cause"].startswith("OSError at ")
        rig.wait_record("faults", faults=[["no_data", "wifi memory"], ["clock", ""]])
        rig.send_uart(forecast(0, row("6-", 20)))
        rig.wait(lambda: rig.sounded)


@pytest.mark.parametrize(("board", "psram"), [("esp32", True), ("esp32_s3", False)])
def test_a_larger_esp32_has_that_heap_and_keeps_room_for_tls(micropython, tmp_path, gateway, board, psram):
    with Rig(micropython, tmp_path, gateway.settings, board, psram=psram, heap_least=150_000) as rig:
        turns_green(rig, gateway)
        ((_, left),) = rig.seen("heap_grew")
        assert left >= 77_000 + 40_000 and threshold(rig) == -1
