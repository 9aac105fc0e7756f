"""A gateway for a test, in this process or its own, and a client of it. The feeds are in feed_servers.py."""

import asyncio
import os
import re
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from functools import cache

import pytest

from eewbox import auth, heartbeat, jst, telegram
from eewbox.framing import Framer
from eewbox.translate import compose
from eewbox_host.gateway import control, feeds, service
from eewbox_host.gateway.feeds import archive, feed, jma_socket
from eewbox_host.telegrams.ledger import ledger

KEY = "5a" * 32
API_KEY = "AKe.not-a-real-key"
NOON = jst.parse(b"300101120000")
EVENT = "20300101120003"
PATIENCE_S = 40


def until(condition):
    """Its value, once that is true."""
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return result


@cache
def _loop():
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()
    return loop


def wait_for(coroutine):
    """The servers and the gateways run beside the test, which itself is plain and in order."""
    return asyncio.run_coroutine_threadsafe(coroutine, _loop()).result(PATIENCE_S)


def report(serial=1, at=8, rows=(("222", 6),), event=EVENT, status="live", cancel=False, **more):
    """A forecast, issued `at` seconds after noon. A row is an area and an intensity class; from 5- it warns."""
    warning = any(value >= 5 for _, value in rows) and not cancel
    rows = [] if cancel else [compose.row(area, value, value, NOON + 40, value >= 5) for area, value in rows]
    fields = {"magnitude": 7.0, "accuracy": "44444", "kind": f"1{warning:d}///", "rows": rows} | more
    body = [compose.origin(NOON), *compose.forecast(event, serial, **fields)]
    return compose.telegram("39" if cancel else "37", "03", status, cancel, NOON + at, body)


def realtime(stations, serial=1):
    body = [
        compose.origin(NOON),
        *compose.forecast(EVENT, serial),
        "EIP",
        *(f"{code} P45" for code in stations),
    ]
    return compose.telegram("61", "03", "live", False, NOON + 9, body)


def code(data):
    """As a box's framer gives it."""
    (found,) = Framer(200_000).feed(data)
    return found


class Client:
    """Reads a gateway as a box would. `got` is every telegram but the heartbeats and the `all_clears`."""

    def __init__(self, port, key=None, stations=(), source="127.0.0.1", reads=True, area=None):
        self.got, self.beats, self.raw, self.closed = [], [], b"", False
        self.all_clears = []
        self.socket = socket.socket()
        if not reads:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        self.socket.bind((source, 0))
        self.socket.connect(("127.0.0.1", port))
        self._end = key and auth.BoxEnd(key, os.urandom(auth.NONCE_BYTES), stations, 0, area)
        if stations and not key:
            self.socket.sendall(auth.hello(stations))
        if reads:
            threading.Thread(target=self.read, daemon=True).start()

    def read(self):
        framer = Framer(200_000)
        with suppress(OSError):
            while data := self.socket.recv(65_536):
                self.raw += data
                if self._end:
                    data = self._end.receive(data, 0)
                    self.socket.sendall(self._end.send(0))
                for message in map(telegram.decode, framer.feed(data)):
                    if message.type == heartbeat.TYPE:
                        self.beats.append(heartbeat.Heartbeat(message))
                    elif self._is_all_clear(message):
                        self.all_clears.append(message)
                    else:
                        self.got.append(message)
        self.closed = True

    def _is_all_clear(self, message):
        """The gateway's own word that no tsunami forecast is in force, which only its date tells apart."""
        times = [NOON, *(beat.time_ms / 1000 for beat in self.beats[-1:])]
        is_dated_back = any(abs(time - ledger.ALL_CLEAR_AGE_S - message.issued) < 120 for time in times)
        return message.type == "71" and message.code.endswith(b"TSU ") and is_dated_back

    def codes(self, count):
        """Once there are at least this many."""
        until(lambda: len(self.got) >= count)
        return [message.code for message in self.got]

    def wait(self, **fields):
        return until(lambda: next((message for message in self.got if _has(message, fields)), None))

    def wait_beat(self, **fields):
        """Until the latest heartbeat says this."""
        return until(lambda: self.beats and _has(self.beats[-1], fields) and self.beats[-1])

    def close(self):
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
        self.socket.close()


def _has(thing, fields):
    return all(getattr(thing, name, None) == value for name, value in fields.items())


class _Gateway:
    def status(self):
        return control.ask(self.folder, {})

    def feed(self, **fields):
        """The first feed's status, once it says this."""
        return until(lambda: (found := self.status()["feeds"][0]).items() >= fields.items() and found)

    def topic(self, name, **fields):
        """Its status, once it says this."""
        return until(lambda: (found := self.status()["topics"][name]).items() >= fields.items() and found)

    def trouble(self, words):
        return until(lambda: words in (found := self.status()["feeds"][0]["trouble"] or "") and found)

    def client(self, **options):
        client = Client(self.port, **({"key": self.key} | options))
        self._stack.callback(client.close)
        if options.get("reads", True) and "key" not in options:
            until(lambda: client.beats)
        return client

    def saved(self, text):
        state = self.folder / "state.json"
        until(lambda: state.exists() and text in state.read_text())


class Inside(_Gateway):
    """In this process, so that a test can shorten its waits."""

    def __init__(self, stack, folder, servers, key=None, drills=False, serial=()):
        self._stack, self.folder, self.key = stack, folder, key
        options = feed.Options(drills, API_KEY)
        made = [feeds.FEEDS[server.KIND](server.url, options) for server in servers]

        async def start():
            self._gateway = service.Gateway(service.Plan(made, folder, ("127.0.0.1", 0), key, serial))
            self.port, self._task = self._gateway.address[1], asyncio.create_task(self._gateway.run())

        wait_for(start())
        stack.callback(self.stop)

    def status(self):
        async def ask():
            return self._gateway.status()

        return wait_for(ask())

    def stop(self):
        async def stop():
            self._task.cancel()
            with suppress(asyncio.CancelledError):
                await self._task

        wait_for(stop())


class Process(_Gateway):
    """The real command. It can be killed, and started again on the same port."""

    def __init__(self, stack, folder, servers, *arguments, key=None, command=("-m", "eewbox_host")):
        assert servers, "with no feed named, it would dial the real ones"
        self._stack, self.folder, self.key, self.port = stack, folder, key, 0
        self.log = folder.with_suffix(".log")
        self._command = [sys.executable, *command, "gateway", "--state", folder, *arguments]
        self._command += [f"--feed={server.KIND}={server.url}" for server in servers]
        self._command += [] if key else ["--no-key"]
        stack.callback(self.kill)
        self.start()

    def start(self):
        secrets = {"EEWBOX_KEY": self.key or "", "EEWBOX_DMDATA_KEY": API_KEY}
        with self.log.open("wb") as log:
            command = [*self._command, "--listen", f"127.0.0.1:{self.port}"]
            self.process = subprocess.Popen(command, stderr=log, env=os.environ | secrets)

        def listening():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"listening on [0-9.]+:([0-9]+)", self.log.read_text())

        self.port = int(until(listening)[1])

    def kill(self):
        self.process.kill()
        self.process.wait()


class World:
    """Starts things, and ends them with the test."""

    def __init__(self, stack, folder):
        self._stack, self.folder = stack, folder

    def server(self, kind, **options):
        server = kind(**options)
        self._stack.callback(server.stop)
        server.start()
        return server

    def gateway(self, *servers, **options):
        return Inside(self._stack, options.pop("folder", self.folder), servers, **options)

    def process(self, servers, *arguments, **options):
        return Process(self._stack, self.folder, servers, *arguments, **options)


@pytest.fixture
def world(tmp_path, monkeypatch):
    monkeypatch.setattr(feed, "FIRST_RETRY_S", 0.01)
    monkeypatch.setattr(feed, "ASK_AGAIN_S", 0.02)
    monkeypatch.setattr(feed, "CHECK_S", 0.01)
    monkeypatch.setattr(archive, "FIRST_RETRY_S", 0.01)
    monkeypatch.setattr(jma_socket, "FIRST_CHECK_S", 0.01)
    monkeypatch.setattr("eewbox_host.gateway.hub.REVIEW_S", 0.02)
    monkeypatch.setattr(feed, "LAST_RETRY_S", 0.05)
    monkeypatch.setattr("eewbox_host.gateway.hub.BEAT_GAP_S", 0.005)
    with ExitStack() as stack:
        yield World(stack, tmp_path / "state")
