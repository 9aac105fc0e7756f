"""Servers on loopback for the box's network. They have no threads: each acts only when `pump` is called."""

import base64
import contextlib
import hashlib
import json
import os
import re
import socket
import ssl
import struct

from eewbox import auth, jst

KEY = "5a" * 32
NOON = jst.UNIX_OFFSET + jst.parse(b"300101120000")  # the zero of cases.writing, as Unix time


class Peer:
    """The server's end of one connection."""

    def __init__(self, connection):
        self.socket, self.received, self.ended = connection, b"", False
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._unsent = b""

    def pump(self):
        self.write(b"")
        try:
            if hasattr(
                socket, "TCP_QUICKACK"
            ):  # a delayed acknowledgement takes real time, which nothing waits for
                self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
            while not self.ended:
                data = self.socket.recv(65_536)
                self.ended = not data
                self.take(data)
        except BlockingIOError:
            pass
        except OSError:
            self.ended = True

    def take(self, data):
        self.received += data

    def write(self, data):
        self._unsent += data
        with contextlib.suppress(OSError):
            self._unsent = self._unsent[self.socket.send(self._unsent) :]

    def close(self):
        self.socket.close()
        self.ended = True


class KeyedPeer(Peer):
    """A gateway, and a go-between: `relay` is given all that the gateway sends after its greeting."""

    def __init__(self, connection, first, key=KEY, relay=Peer.write):
        super().__init__(connection)
        self.end, self.relay, self._first = auth.GatewayEnd(key, os.urandom(16)), relay, first
        self.recording = self.end.greeting
        self.write(self.end.greeting)

    def take(self, data):
        try:
            self._pass(self.end.receive(data))
        except auth.Rejected:
            self.close()
        if self.end.stations is not None and self._first:
            self.send(self._first)
            self._first = b""

    def send(self, data):
        self._pass(self.end.seal(data))

    def _pass(self, frames):
        self.recording += frames
        if frames:
            self.relay(self, frames)


def frame(kind, payload, final=True):
    size = len(payload)
    length = (
        bytes([size]) if size < 126 else struct.pack(*((">BH", 126) if size < 65_536 else (">BQ", 127)), size)
    )
    return bytes([final << 7 | kind]) + length + payload


def upgrade(request):
    key = re.search(rb"Sec-WebSocket-Key: (\S+)", request)[1]
    accept = base64.b64encode(hashlib.sha1(key + b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11").digest())
    return (
        b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nsec-websocket-accept: %s\r\n\r\n" % accept
    )


def wolfx_heartbeat(at):
    return {"type": "heartbeat", "ver": 22, "id": "1", "timestamp": (NOON + at) * 1000}


def wolfx_report(at, areas=("宮城県中部",), intensity="5強", **more):
    """A warning that was issued `at` seconds after noon."""
    announced = jst.iso(NOON + at - jst.UNIX_OFFSET)[:19].replace("-", "/").replace("T", " ")
    row = {"Shindo1": intensity, "Shindo2": intensity, "Time": "120030", "Arrive": "未到達と予測"}
    warning = intensity != "4"
    return {
        "type": "jma_eew",
        "EventID": "20300101120001",
        "Serial": 1,
        "AnnouncedTime": announced,
        "OriginTime": announced,
        "Hypocenter": "三陸沖",
        "Accuracy": {
            "Epicenter": "IPF 法（5 点以上）",
            "Depth": "IPF 法（5 点以上）",
            "Magnitude": "全点全相",
        },
        "WarnArea": [{"Chiiki": name, "Type": "警報" if warning else "予報"} | row for name in areas],
        "isWarn": warning,
        "isCancel": False,
        "OriginalText": "",
    } | more


class WolfxPeer(Peer):
    """TLS and WebSocket. `frames` holds what the box has sent, as (kind, payload).

    `answers` has a function for each query but the EEW's, and `refusal` gives the HTTP status for a path, or None.
    """

    def __init__(self, connection, certificate, first, cached=None, pongs=True, answers=(), refusal=None):
        super().__init__(connection)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        certificate.configure_cert(context)
        self._in, self._out = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._in, self._out, server_side=True)
        self.request, self.frames, self.pongs = None, [], pongs
        self._first, self.cached = first, cached
        self.answers, self._refusal = dict(answers), refusal

    def take(self, data):
        self._in.write(data)
        with contextlib.suppress(ssl.SSLError):
            while plain := self._tls.read():
                self.received += plain
        self.write(self._out.read())
        if self.request is None and self.received.endswith(b"\r\n\r\n"):
            self.request, self.received = self.received, b""
            if self._refusal and (status := self._refusal(self.path)):
                self.send(b"HTTP/1.1 %d No\r\n\r\n" % status)
                return
            self.send(upgrade(self.request))
            for message in self._first:
                self.say(message)
        while self.request and len(data := self.received) > 1 and len(data) >= (end := 6 + data[1] - 128):
            kind, payload = (
                data[0] - 128,
                bytes(byte ^ data[2 + at % 4] for at, byte in enumerate(data[6:end])),
            )
            self.received = data[end:]
            self.frames.append((kind, payload))
            if kind == 9 and self.pongs:
                self.send(frame(10, payload))
            if payload == b"query_jmaeew" and self.cached:
                self.say(self.cached)
            if payload in self.answers and (answer := self.answers[payload]()):
                self.say(answer)

    @property
    def path(self):
        return self.request.split()[1].decode()

    def send(self, data):
        self._tls.write(data)
        self.write(self._out.read())

    def say(self, message, **style):
        if not isinstance(message, bytes):
            message = json.dumps(message, **{"ensure_ascii": False} | style).encode()
        self.send(frame(1, message))


class TcpServer:
    """`peer` makes the Peer of each connection. Until `listen`, its port is held and refuses."""

    def __init__(self, peer=Peer, listening=True):
        self.peer, self.peers = peer, []
        self._socket = socket.socket()
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self.port = self._socket.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        if listening:
            self.listen()

    def listen(self):
        self._socket.listen()

    def stop_listening(self):
        self._socket.close()

    def pump(self):
        try:
            connection, _ = self._socket.accept()
        except OSError:
            pass
        else:
            self.peers.append(self.peer(connection))
        for peer in self.peers:
            peer.pump()

    def close(self):
        self._socket.close()
        for peer in self.peers:
            peer.close()


class UdpServer:
    """`answer` gives the list of replies to a packet."""

    def __init__(self, answer):
        self.answer, self.asked = answer, []
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self.port = self._socket.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"

    def pump(self):
        with contextlib.suppress(BlockingIOError):
            packet, sender = self._socket.recvfrom(512)
            self.asked.append(packet)
            for reply in self.answer(packet):
                self._socket.sendto(reply, sender)

    def close(self):
        self._socket.close()


def ntp_reply(request, at, first=0x24, stratum=2):
    seconds = (NOON + at + 2_208_988_800) % 2**32
    return bytes([first, stratum]) + bytes(22) + request[40:48] + struct.pack(">4I", seconds, 0, seconds, 0)


def dns_reply(query):
    """127.0.0.1, by way of an alias."""
    alias = b"\xc0\x0c\x00\x05\x00\x01\x00\x00\x00\x3c\x00\x07\x04edge\xc0\x0c"
    address = b"\x04edge\xc0\x0c\x00\x01\x00\x01\x00\x00\x00\x3c\x00\x04\x7f\x00\x00\x01"
    return query[:2] + b"\x81\x80\x00\x01\x00\x02\x00\x00\x00\x00" + query[12:] + alias + address
