"""`eewbox sim --connect`, against servers on loopback."""

import json
import subprocess
import sys
from contextlib import contextmanager

import pytest

from cases.writing import forecast, heartbeat, row
from support.served import gateway
from support.servers import KEY, KeyedPeer, Peer, TcpServer

STREAM = heartbeat(0) + forecast(0, row("6-", 30))


def plain(connection):
    peer = Peer(connection)
    peer.write(STREAM)
    return peer


def keyed(connection):
    return KeyedPeer(connection, STREAM)


@pytest.fixture
def settings(tmp_path):
    """Its own server would need Wi-Fi. The simulator uses neither."""
    path = tmp_path / "settings.toml"
    path.write_text(f'area = "222"\nkey = "{KEY}"\nservers = "gateway.invalid:7700"\n')
    return path


@contextmanager
def connected(source, *options):
    """A box that outlasts any load on the machine, and so is ended as soon as the test has read enough."""
    command = [sys.executable, "-m", "eewbox_host", "sim", "--connect", source.address, "--for", "60"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, *map(str, options)], **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("peer", "options"), [(keyed, []), (plain, ["--no-key"]), (plain, ["--set", "no_key=true"])]
)
def test_it_alarms_on_what_a_gateway_sends(settings, peer, options):
    with gateway(peer) as source, connected(source, "--settings", settings, "--json", *options) as box:
        state = next(state for state in map(json.loads, box.stdout) if state["level"] == "alarm")
    assert (state["intensity"], state["relay"], state["time"][:16]) == ("6-", True, "2030-01-01T12:00")


@pytest.mark.parametrize(
    ("peer", "options"), [(keyed, ["--set", f"key={'11' * 32}"]), (keyed, ["--no-key"]), (plain, [])]
)
def test_with_the_wrong_key_it_says_that_it_is_deaf(settings, peer, options):
    with gateway(peer) as source, connected(source, "--settings", settings, "--json", *options) as box:
        assert any("bad key" in line for line in box.stderr)
        box.kill()
        assert {json.loads(line)["level"] for line in box.stdout} <= {"idle"}


def test_it_waits_for_a_gateway_that_is_not_up_yet():
    source = TcpServer(plain, listening=False)
    with connected(source, "--area", "222", "--no-key") as box:
        assert any("refused" in line for line in box.stdout)
        source.listen()
        while not source.peers and box.poll() is None:
            source.pump()
        assert any("forecast #1: intensity 6- here" in line for line in box.stdout)
    source.close()


@pytest.mark.parametrize("options", [["--area", "222"], ["--web", "--port", 0]])
def test_for_ends_it(eewbox, options):
    with gateway(plain) as source:
        assert eewbox("sim", "--connect", source.address, "--no-key", "--for", 0.1, *options).status == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--connect", "127.0.0.1:0", "--no-key"], "takes HOST:PORT"),
        (["--connect", "", "--no-key"], "takes HOST:PORT"),
        (["--connect", "{}"], "needs --settings with the gateway's key, or --no-key"),
        (["--connect", "{}", "--no-key", "quake.txt"], "not both"),
        (["--connect", "{}", "--no-key", "--speed", "2"], "real time"),
        (["quake.txt", "--no-key"], "goes with --connect"),
    ],
)
def test_a_wrong_call_names_its_cause(eewbox, options, cause):
    with gateway(plain) as source:
        done = eewbox(
            "sim", "--area", "222", "--for", 0, *(option.format(source.address) for option in options)
        )
    assert done.status == 2 and cause in done.err
