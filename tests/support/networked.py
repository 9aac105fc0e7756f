"""Steps a box on real MicroPython and its servers by turns, so that minutes pass at once and nothing races."""

import json
import os
import subprocess
from pathlib import Path

from support.servers import UdpServer, dns_reply

_TESTS = Path(__file__).parents[1]


class Networked:
    """`box["level"]` is what the last turn showed: the state, and the rest that micropython/networked.py lists."""

    may_fail = False  # whether a part of the box may log a failure

    def __init__(self, micropython, folder):
        self.folder, self.ms, self.telegrams, self.servers = folder, 0, [], []
        self.dns = self.serve(UdpServer(lambda query: [dns_reply(query)]))
        self._process = subprocess.Popen(
            [micropython, "-X", "heapsize=500k", str(_TESTS / "micropython" / "networked.py")],
            cwd=folder,
            env=os.environ | {"MICROPYPATH": str(_TESTS.parent / "firmware")},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.communicate()
        for server in self.servers:
            server.close()

    def __getitem__(self, key):
        return self._seen[key]

    def serve(self, server):
        self.servers.append(server)
        return server

    def start(self, **settings):
        self._tell([{"area": "222", "wifi_ssid": "home"} | settings, self.dns.port])
        self.turn()

    def _tell(self, message):
        self._process.stdin.write(json.dumps(message).encode() + b"\n")
        self._process.stdin.flush()

    def turn(self, ms=10, code=""):
        self.ms += ms
        for server in self.servers:
            server.pump()
        self._tell([self.ms, code])
        self._seen = json.loads(self._process.stdout.readline())
        telegrams = [record for record in self["records"] if record["record"] == "telegram"]
        assert self.may_fail or telegrams == self["records"], self["records"]
        self.telegrams += telegrams

    def run(self, seconds, step_ms=100):
        for _ in range(int(seconds * 1000 / step_ms)):
            self.turn(step_ms)

    def until(self, condition, within=5, step_ms=20):
        """`within` is in the box's seconds."""
        deadline_ms = self.ms + within * 1000
        while not condition():
            assert self.ms < deadline_ms, self._seen
            self.turn(step_ms)

    def shows(self, within=5, **wanted):
        step_ms = 20 if within <= 5 else 100
        self.until(lambda: all(self[key] == value for key, value in wanted.items()), within, step_ms)
