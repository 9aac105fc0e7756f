"""Measures a 41 kB XML EEW from a feed, through the real gateway process, to the last of 1,000 boxes on loopback.

The clock starts before the feed writes the report, and stops when the last box has its whole telegram, and with
the key has checked it. The feed and all the boxes run in this one process, so their own work is in the figure.
"""

import argparse
import asyncio
import base64
import gzip
import json
import math
import os
import re
import resource
import secrets
import sys
import tempfile
import time
from typing import cast

from aiohttp import web

from eewbox import auth, jst
from eewbox_host.gateway import clocks
from eewbox_host.japan import tables

XML_BYTES = 41_000
TARGET_MS = 100
PAUSE_S = 0.05  # between reports: 20 a second is the most that JMA sends
PATIENCE_S = 60

_AREA = (
    "<Pref><Name>{name}</Name><Code>{prefecture}</Code><Area><Name>{name}</Name><Code>{code}</Code>\n"
    "<Category><Kind><Name>緊急地震速報（警報）</Name><Code>10</Code></Kind></Category>\n"
    "<ForecastInt><From>5-</From><To>5+</To></ForecastInt><ForecastLgInt><From>1</From><To>2</To></ForecastLgInt>\n"
    "<ArrivalTime>{time}</ArrivalTime></Area></Pref>\n"
)
_REPORT = """<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/" xmlns:jmx_eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">
<Control><Title>緊急地震速報（地震動予報）</Title><DateTime>{time}</DateTime><Status>通常</Status></Control>
<Head><ReportDateTime>{time}</ReportDateTime><EventID>{event}</EventID><InfoType>発表</InfoType>
<Serial>{serial}</Serial></Head>
<Body><Earthquake><OriginTime>{time}</OriginTime><Hypocenter><Area><Name>三陸沖</Name><Code>288</Code>
<jmx_eb:Coordinate>+38.1+142.9-10000/</jmx_eb:Coordinate></Area></Hypocenter>
<jmx_eb:Magnitude>8.4</jmx_eb:Magnitude></Earthquake>
<Intensity><Forecast><ForecastInt><From>6+</From><To>6+</To></ForecastInt>
{areas}</Forecast></Intensity></Body></Report>
"""


def eew(number: int) -> tuple[bytes, bytes]:
    """A report with as many areas as make up the size, and the words by which a box knows it."""
    now, areas = jst.iso(int(clocks.host())), ""
    event, serial = 20300101000000 + number // 50, number % 50 + 1
    for area in tables.table("areas").values():
        areas += _AREA.format(time=now, **area)
        xml = _REPORT.format(time=now, event=event, serial=serial, areas=areas).encode()
        if len(xml) >= XML_BYTES:
            break
    return xml, f"ND{event} NCN0{serial:02d} ".encode()


class Feed:
    """As much of DMDATA's protocol as it takes to deliver XML."""

    def __init__(self) -> None:
        self.socket: asyncio.Future[web.WebSocketResponse] = asyncio.get_running_loop().create_future()

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        if request.method == "POST":
            return web.json_response({"websocket": {"id": 1, "url": f"ws://{request.host}/v2/websocket"}})
        socket = web.WebSocketResponse(protocols=["dmdata.v2"])
        await socket.prepare(request)
        await socket.send_json({"type": "start", "time": jst.iso(int(clocks.host()))})
        self.socket.set_result(socket)
        async for _ in socket:
            await socket.send_json({"type": "pong"})
        return socket


class Round:
    """Waits until every box has had a whole telegram with these words in it."""

    def __init__(self, words: bytes, boxes: int) -> None:
        self.words, self.waiting, self.ended = words, boxes, 0.0
        self.done = asyncio.Event()


class Box(asyncio.BufferedProtocol):
    _buffer = memoryview(bytearray(65_536))  # asyncio would otherwise allocate 256 kB for each read

    def __init__(self, key: str | None, rounds: list[Round]) -> None:
        self._end = auth.BoxEnd(key, os.urandom(auth.NONCE_BYTES), (), _ms()) if key else None
        self._rounds, self._passed, self._text = rounds, 0, b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer

    def buffer_updated(self, nbytes: int) -> None:
        data = bytes(self._buffer[:nbytes])
        if self._end:
            data = self._end.receive(data, _ms())
            self.transport.write(self._end.send(_ms()))  # its challenges, as a real box sends them
        whole, _, self._text = (self._text + data).rpartition(b"9999=\n")
        current = self._rounds[-1]
        if self._passed < len(self._rounds) and current.words in whole:
            self._passed += 1
            current.waiting -= 1
            if not current.waiting:
                current.ended = time.perf_counter()
                current.done.set()


def _ms() -> int:
    return int(time.monotonic() * 1000)


async def measure(key: str | None, boxes: int, reports: int, folder: str) -> list[float]:
    """Each report's delay in milliseconds, the first included."""
    loop, feed = asyncio.get_running_loop(), Feed()
    runner = web.ServerRunner(web.Server(feed.handle), shutdown_timeout=0.1)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    url = f"http://127.0.0.1:{runner.addresses[0][1]}/v2?classifications=eew.forecast"
    command = [
        "-m",
        "eewbox_host",
        "gateway",
        f"--feed=dmdata={url}",
        "--listen=127.0.0.1:0",
        f"--state={folder}",
    ]
    gateway = await asyncio.create_subprocess_exec(
        sys.executable,
        *command,
        *([] if key else ["--no-key"]),
        env=os.environ | {"EEWBOX_KEY": key or "", "EEWBOX_DMDATA_KEY": "bench"},
        stderr=asyncio.subprocess.PIPE,
    )
    assert gateway.stderr
    rounds, delays, connected = [Round(b"70 99 00 ", boxes)], [], []
    try:
        said = await gateway.stderr.readline()
        if not (listening := re.search(rb"listening on [0-9.]+:([0-9]+)", said)):
            raise SystemExit(f"the gateway did not start: {said.decode()}")
        socket = await asyncio.wait_for(feed.socket, PATIENCE_S)
        for _ in range(boxes):
            connected.append(
                await loop.create_connection(lambda: Box(key, rounds), "127.0.0.1", int(listening[1]))
            )
        await asyncio.wait_for(rounds[0].done.wait(), PATIENCE_S)

        for number in range(reports):
            xml, words = eew(number)
            body = base64.b64encode(gzip.compress(xml)).decode()
            form = {"format": "xml", "compression": "gzip", "encoding": "base64"}
            message = json.dumps({"type": "data", "body": body} | form)
            await asyncio.sleep(PAUSE_S)
            rounds.append(Round(words, boxes))
            began = time.perf_counter()
            await socket.send_str(message)
            await asyncio.wait_for(rounds[-1].done.wait(), PATIENCE_S)
            delays.append((rounds[-1].ended - began) * 1000)
    finally:
        if gateway.returncode is None:
            gateway.terminate()
        await gateway.communicate()
        for transport, _ in connected:
            transport.abort()
        await runner.cleanup()
    return delays


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boxes", type=int, default=1000)
    parser.add_argument("--reports", type=int, default=200)
    args = parser.parse_args()
    if min(args.boxes, args.reports) < 1:
        parser.error("it takes at least one box and one report")
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, args.boxes + 256), hard))

    xml = eew(0)[0]
    print(
        f"{len(xml):,} bytes of XML, {xml.count(b'<Pref>')} areas, {args.reports} times, to {args.boxes:,} boxes"
    )
    print(f"{'ms':6}{'median':>8}{'99%':>8}{'worst':>8}")
    for name, key in (("plain", None), ("keyed", secrets.token_hex(32))):
        with tempfile.TemporaryDirectory() as folder:
            delays = sorted(asyncio.run(measure(key, args.boxes, args.reports, folder)))
        median, high, worst = (delays[math.ceil(len(delays) * share) - 1] for share in (0.5, 0.99, 1))
        print(
            f"{name:6}{median:8.1f}{high:8.1f}{worst:8.1f}  {'under' if high < TARGET_MS else 'OVER'} {TARGET_MS}"
        )


if __name__ == "__main__":
    main()
