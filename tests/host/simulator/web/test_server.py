"""Whom the page's server answers, and what it refuses."""

import asyncio
import io
import socket

import aiohttp
import pytest

from eewbox_host.simulator.web import server
from support.served import served


@pytest.fixture(scope="module")
def url():
    with served("demo") as process:
        yield process.url


def client(url, talk):
    async def run():
        async with aiohttp.ClientSession(url) as session:
            return await talk(session)

    return asyncio.run(asyncio.wait_for(run(), 60))


def ask(url, method, path, **options):
    async def talk(session):
        async with session.request(method, path, **options) as response:
            await response.read()
            return response

    return client(url, talk)


def form(*files):
    data = aiohttp.FormData()
    for file in files:
        data.add_field("file", io.BytesIO(file), filename="file.txt")
    return data


def test_it_listens_on_loopback_alone():
    with server._listen(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused_everywhere(url, headers):
    assert ask(url, "GET", "/", headers=headers).status == 403
    assert ask(url, "POST", "/files", headers=headers, data=form(b"x")).status == 403
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        client(url, lambda session: session.ws_connect("/box", headers=headers))


@pytest.mark.parametrize("host", ["localhost:9000", "127.0.0.1"])
def test_its_own_names_are_answered_under_a_strict_policy(url, host):
    response = ask(url, "GET", "/", headers={"Host": host, "Origin": f"http://{host}"})
    policy = response.headers["Content-Security-Policy"]
    assert response.status == 200
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy


@pytest.mark.parametrize("path", ["/server.py", "/..%2Fserver.py", "/static/page.js"])
def test_only_the_static_files_are_served(url, path):
    assert ask(url, "GET", path).status == 404


def test_an_upload_is_limited_and_must_be_a_form(url):
    half = bytes(server.MAX_UPLOAD // 2)
    assert ask(url, "POST", "/files", data=form(half, half, b"x")).status == 413
    assert ask(url, "POST", "/files", data=form(*[b"x"] * (server.MAX_FILES + 1))).status == 400
    assert ask(url, "POST", "/files", data=b"x").status == 400
    cut = {"Content-Type": "multipart/form-data; boundary=b"}
    assert ask(url, "POST", "/files", data=b"--b\r\n\r\nnever ended", headers=cut).status == 400
    assert ask(url, "POST", "/files", data=form(b"x")).status == 204


@pytest.mark.parametrize(
    "command",
    ["{", "[" * 1000, '["play"]', '["step", 1]', '["speed", NaN]', '["area", "999"]', '["scenario", "own"]'],
    ids=lambda command: command[:20],
)
def test_a_wrong_command_ends_only_its_own_connection(url, command):
    async def talk(session):
        async with session.ws_connect("/box") as good, session.ws_connect("/box") as bad:
            await bad.send_str(command)
            async for _ in bad:
                pass
            await good.send_json(["coast", "220"])
            while (await good.receive_json()).get("setup", {}).get("coast") != "220":
                pass
            return bad.close_code

    assert client(url, talk) == aiohttp.WSCloseCode.POLICY_VIOLATION


def test_files_from_the_command_line_are_ready_with_their_refusals(tmp_path):
    (tmp_path / "empty.txt").touch()
    (tmp_path / "notice.txt").write_text("72 99 00 300101140000 C11 G2 9999=")

    async def first(session):
        async with session.ws_connect("/box") as box:
            return await box.receive_json()

    with served("sim", tmp_path / "empty.txt", tmp_path / "notice.txt", "--speed", 3) as process:
        news = client(process.url, first)
    assert (news["setup"]["scenario"], news["setup"]["speed"], news["progress"]["total"]) == ("own", 3, 1)
    assert "empty.txt: no code telegram" in news["refusals"]["causes"][0][1]


def test_a_busy_port_is_named_if_it_was_chosen_and_left_if_not(eewbox, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        done = eewbox("demo", "--web", "--port", port)
        assert done.status == 1 and f"cannot listen on port {port}" in done.err
        monkeypatch.setattr(server, "PORT", port)
        with server._listen(None) as other:
            assert other.getsockname()[1] != port


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--port", 0], "--port goes with --web"),
        (["--web", "--json"], "--json does not go with --web"),
        (["--web", "--for", 1], "--for needs --connect"),
    ],
)
def test_options_that_would_do_nothing_are_refused(eewbox, options, cause):
    done = eewbox("sim", *options)
    assert done.status == 2 and cause in done.err
