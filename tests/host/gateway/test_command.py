"""The command line: its mistakes, its keys, and asking a running gateway."""

import json
import os
import socket
import sys

import pytest

from eewbox_host.errors import Refused
from eewbox_host.gateway import control, feeds, service
from support.feed_servers import P2pquake, Wolfx
from support.gateway import KEY, NOON, report, until

FEED = "--feed=wolfx=ws://127.0.0.1:1"


@pytest.fixture
def plans(monkeypatch):
    """What the command would run. Nothing is started, so no address in it is ever dialled."""
    made = []
    monkeypatch.setattr(service, "run", made.append)
    for name in ("EEWBOX_KEY", "EEWBOX_DMDATA_KEY"):
        monkeypatch.delenv(name, raising=False)
    return made


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([FEED], "--no-key"),
        (["--no-key", "--feed=usgs"], "one of wolfx"),
        (["--no-key", "--feed=wolfx="], "lacks its URL"),
        (["--no-key", "--feed=wolfx=http://127.0.0.1:1"], "wss://"),
        (["--no-key", "--feed=wolfx=ws://127.0.0.1:99999"], "wss://"),
        (["--no-key", "--feed=jma-socket"], "tcp://"),
        (["--no-key", "--feed=jma-socket=tcp://127.0.0.1:1?carries=rain"], "forecasts,warnings"),
        (["--no-key", "--feed=dmdata=http://127.0.0.1:1"], "EEWBOX_DMDATA_KEY"),
        (["--no-key", FEED, "--listen=7700"], "HOST:PORT"),
        (["--no-key", FEED, "--key-file=a"], "not allowed"),
        ([FEED, "--key-file=missing"], "missing: No such file"),
        ([FEED, "--serial", "a", "b", "c"], "one port"),
        ([FEED, "--serial", "a", "--listen=127.0.0.1:0"], "--no-key"),
        ([FEED, "--no-key", "--json"], "--status"),
    ],
)
def test_a_wrong_call(eewbox, plans, arguments, complaint):
    result = eewbox("gateway", *arguments)
    assert result.status == 2 and complaint in result.err and not plans


def test_with_no_feed_named_it_takes_the_free_ones(eewbox, plans, monkeypatch):
    for feed in feeds.FEEDS.values():
        monkeypatch.setattr(feed, "DEFAULT_URL", f"{feed.SCHEMES[0]}://127.0.0.1:1")
    eewbox("gateway", "--no-key")
    eewbox("gateway", "--no-key", FEED, FEED, "--listen=[::1]:7701")
    assert [[feed.name for feed in plan.feeds] for plan in plans] == [
        ["wolfx", "p2pquake", "jma-atom"],
        ["wolfx", "wolfx-2"],
    ]
    assert plans[1].listen == ("::1", 7701) and plans[0].folder != plans[1].folder


@pytest.mark.parametrize(
    "content",
    [
        KEY.encode(),
        f"\ufeff {KEY}\r\n".encode(),
        f"{KEY}\r\n".encode("utf-16"),
        f'area = "0"\nkey = "{KEY}" # 鍵\n'.encode("cp932"),
    ],
    ids=len,
)
def test_the_key_comes_from_a_file_however_it_was_saved(eewbox, plans, tmp_path, content):
    (tmp_path / "key").write_bytes(content)
    assert eewbox("gateway", FEED, "--key-file", tmp_path / "key").status == 0 and plans[0].key == KEY


def test_a_wrong_key_is_not_quoted(eewbox, plans, monkeypatch):
    monkeypatch.setenv("EEWBOX_KEY", KEY[:-1])
    result = eewbox("gateway", FEED)
    assert result.status == 2 and "64 hexadecimal" in result.err and KEY[:8] not in result.err


def test_serial_alone_needs_no_key_and_takes_the_boxs_stations(eewbox, plans, tmp_path):
    settings = tmp_path / "settings.toml"
    settings.write_text(
        "area = 222\nestimate = true\nlatitude = 38.27\nlongitude = 140.87\namplification = 1\nuart_baud = 9600"
    )
    eewbox("gateway", FEED, "--serial", "a", settings, "--serial", "b")
    (first, second) = plans[0].serial
    assert plans[0].listen is None and first[:2] == ("a", 9600) and first[2] and second == ("b", 115_200, ())


def test_an_address_in_use(world, eewbox):
    server = world.server(Wolfx)
    arguments = f"--feed=wolfx={server.url}", f"--listen=127.0.0.1:{server.port}", "--state", world.folder
    result = eewbox("gateway", "--no-key", *arguments)
    assert result.status == 1 and "cannot listen on" in result.err and not world.folder.exists()


@pytest.fixture
def running(world):
    wolfx = world.server(Wolfx)
    gateway = world.gateway(wolfx, world.server(P2pquake, refuse=403), key=KEY)
    until((world.folder / control.FILE).exists)
    until(lambda: "403" in gateway.status()["feeds"][1]["trouble"] and gateway.feed(up=True))
    return gateway


def test_the_status(running, eewbox):
    running.client()
    shown = eewbox("gateway", "--status", "--state", running.folder).out
    for words in (
        "forecasts up, warnings up, tsunami DOWN",
        "forecasts       up    complete up to ",
        "tsunami         DOWN  no feed has been complete",
        "DOWN  the server answered HTTP 403",
        "127.0.0.1  ",
    ):
        assert words in shown
    (status,) = eewbox("gateway", "--status", "--json", "--state", running.folder).rows
    assert [feed["up"] for feed in status["feeds"]] == [True, False] and len(status["boxes"]) == 1
    running.stop()
    stopped = eewbox("gateway", "--status", "--state", running.folder)
    assert stopped.status == 1 and "no gateway answers" in stopped.err


def test_a_drill_reaches_every_area_at_the_gateways_time(running, eewbox, tmp_path):
    assert "no box is connected" in eewbox("gateway", "--drill", "--state", running.folder).err
    client = running.client()
    assert eewbox("gateway", "--drill", "--state", running.folder).out == "Sent a drill to 1 box.\n"
    drill = client.wait(status="drill")
    assert 0 < drill.issued - NOON < 100 and len(list(drill.rows())) == 188
    assert drill.row("222").warning and drill.row("222").arrival == drill.issued + 10

    (tmp_path / "quake").write_bytes(report(1, at=-9000) + report(2, at=-9000))
    assert eewbox("gateway", "--state", running.folder, "--drill", tmp_path / "quake").status == 0
    client.codes(3)
    assert [(message.status, message.serial, message.issued > NOON) for message in client.got[1:]] == [
        ("drill", 1, True),
        ("drill", 2, True),
    ]


def test_only_its_own_user_on_its_own_computer_can_ask_and_only_for_a_drill(running):
    client = running.client()
    file = running.folder / control.FILE
    assert os.name == "nt" or file.stat().st_mode & 0o077 == 0
    drill = report(status="drill").decode()
    for request in ({"drill": drill}, {"drill": drill, "token": ""}, {"drill": drill, "token": None}, []):
        with socket.create_connection(("127.0.0.1", json.loads(file.read_text())["port"])) as link:
            link.sendall(json.dumps(request).encode() + b"\n")
            assert link.recv(1) == b""
    if sys.platform == "linux":
        with socket.socket() as other:  # this would fail if it listened on every address
            other.bind(("127.0.0.2", json.loads(file.read_text())["port"]))
    for data in (
        report().decode(),
        drill + report(cancel=True).decode(),
        "76 99 01 300101120000 C11 9999=\n",
    ):
        with pytest.raises(Refused, match="only a drill"):
            control.ask(running.folder, {"drill": data})
    control.ask(running.folder, {"drill": report(9, status="drill").decode()})
    assert client.wait(serial=9) and len(client.got) == 1
