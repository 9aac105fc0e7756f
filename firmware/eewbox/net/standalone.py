"""The link of a box that reads Wolfx's WebSocket itself. See docs/feeds.md."""

import os

from eewbox import heartbeat
from eewbox.clock import Clock
from eewbox.net import tls, websocket
from eewbox.net.dial import Dialler, Down, Wire
from eewbox.net.tls_reserve import Reserve
from eewbox.net.wifi import Wifi
from eewbox.translate.wolfx_stream import WolfxStream
from eewbox.translate.wolfx_watch import SOURCE, Watch
from eewbox.view import View

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_SILENCE_MS = const(90_000)  # the feed's heartbeat comes once a minute
_DEAD_MS = const(75_000)  # which leaves time to connect again before the box calls itself deaf
_OPENING_MS = const(25_000)  # from connecting to the first heartbeat
_PING_MS = const(15_000)
_MAX_PAUSE_MS = const(30_000)
_LASTING_MS = const(60_000)
_SPARE_GATEWAY_MS = const(300_000)  # between handshakes that fail, while a gateway works
_READS = const(4)  # in one turn

_PORT = const(443)
_LATEST = b"query_jmaeew"


class WolfxLink:
    """A Link (see box). What may block is done in `step`, which knows what the box is doing."""

    name = SOURCE

    def __init__(self, url: str, area: str | None, wifi: Wifi, reserve: Reserve) -> None:
        self.trouble = ""
        self.silence_ms = 0
        self._authority, _, path = url[len("wss://") :].partition("/")
        self._host, _, port = self._authority.partition(":")
        self._path, self._area = "/" + path, area
        self._dialler = Dialler(self._host, int(port or _PORT), wifi, _MAX_PAUSE_MS, _LASTING_MS)
        self._roots, self._reserve = tls.Roots(), reserve
        self._connection: _Connection | None = None
        self._watch: Watch | None = None
        self._steady = False  # Wolfx has greeted the box, and does not keep hanging up
        self._spare_until_ms = self._alive_until_ms = 0

    @property
    def up(self) -> bool:
        return bool(self._connection and self._connection.secure)

    def step(self, view: View, clock: Clock, gateway: bool, now_ms: int) -> None:
        """Connect, a little at a time. `gateway` is whether another link works."""
        if self.up:
            return
        # A handshake freezes the box for seconds at a time. Nothing that it could bring outranks a sounding
        # alarm. Below that it may bring the rise to one, so it goes ahead unless a gateway would bring it too.
        hold = view.sound == "alarm" or (
            gateway and (view.sound or view.level or now_ms < self._spare_until_ms)
        )
        try:
            self._dialler.check_wifi()
            if view.time is None:
                self.trouble = "no date"
            elif hold:
                self._close()
                self._dialler.cancel()
            elif self._connection:
                self._connection.shake(now_ms)
            else:
                self._dial(view.time, clock, now_ms)
        except (Down, MemoryError) as error:
            shaking = self._connection is not None
            another_root = error.args == ("certificate",) and self._roots.advance()
            if shaking and not another_root:
                self._spare_until_ms = now_ms + _SPARE_GATEWAY_MS
            self._fail(error, now_ms)
            if isinstance(error, MemoryError):
                raise  # for the log

    def _dial(self, time: int, clock: Clock, now_ms: int) -> None:
        wire = self._dialler.dial(now_ms)
        if not wire:
            return
        try:
            tls.set_rtc(time)
            client = websocket.Client(self._authority, self._path, os.urandom)
            watch = self._watch = self._watch or Watch(clock)
            stream = WolfxStream(self._area, watch)
            session = tls.Session(self._roots.load(), wire, self._host, self._reserve)
            self._connection = _Connection(wire, session, client, stream, watch, now_ms)
        finally:
            if not self._connection:
                wire.close()
                self._reserve.hold()
        if self.trouble != "certificate":
            self.trouble = "silent"  # until it is heard

    def read(self, now_ms: int) -> bytes:
        telegrams: list[bytes] = []  # always whole, so a drop cuts none
        if self._connection and self._connection.secure:
            self._listen(self._connection, telegrams, now_ms)
        # The link lives by Wolfx's heartbeats alone, and not at all while the watch knows of a trouble.
        watch = self._watch
        until_ms = (
            watch.heartbeat_ms + _SILENCE_MS if watch and self._steady and not watch.trouble(now_ms) else 0
        )
        self.silence_ms = max(until_ms - now_ms, 0)
        if watch and until_ms != self._alive_until_ms:
            # Wolfx has forecasts and warnings, and no tsunami. The watch has already given the clock its time.
            telegrams.append(heartbeat.encode(watch.time_ms, False, True, True, False))
            self._alive_until_ms = until_ms
        return b"".join(telegrams) if telegrams else b""

    def _listen(self, connection: "_Connection", telegrams: list[bytes], now_ms: int) -> None:
        try:
            try:
                self._dialler.check_wifi()
                connection.read(telegrams, now_ms)
            finally:
                if connection.stream.heartbeats:
                    self._steady = self._dialler.heard(now_ms)
                    self.trouble = connection.watch.trouble(now_ms) if self._steady else "refused"
        except Down as down:
            self._fail(down, now_ms)
            connection.stream.end(now_ms)
        except MemoryError as error:
            self._fail(error, now_ms)
            connection.stream.lose(now_ms)  # whatever had been decrypted
            if not any(telegrams):
                raise  # for the log

    def _fail(self, error: Exception, now_ms: int) -> None:
        self._close()
        self.trouble = error.args[0] if isinstance(error, Down) else "silent"
        self._dialler.failed(now_ms)

    def _close(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.close()
            self._reserve.hold()


class _Connection:
    def __init__(
        self,
        wire: Wire,
        session: tls.Session,
        client: websocket.Client,
        stream: WolfxStream,
        watch: Watch,
        now_ms: int,
    ) -> None:
        self.secure = False
        self.stream, self.watch = stream, watch
        self._wire, self._session, self._client = wire, session, client
        self._request = client.take_unsent()
        self._dead_ms = now_ms + _OPENING_MS
        self._ping_ms = now_ms + _PING_MS
        self._pings = self._answered = 0

    def shake(self, now_ms: int) -> None:
        if now_ms >= self._dead_ms:
            raise Down("silent")
        self.secure = self._session.shake(self._request)

    def read(self, telegrams: list[bytes], now_ms: int) -> None:
        client, stream, watch = self._client, self.stream, self.watch
        for _ in range(_READS):
            data = self._session.read()
            if not data:
                self._check_life(now_ms)
                break
            for piece, last in client.feed(data):
                if not stream.heartbeats:
                    watch.expect_cached(now_ms)  # what comes before the greeting was not pushed to this box
                telegrams.append(stream.feed(piece, last, now_ms))
            if any(telegrams):
                break  # the buzzer comes before the next message
        # The latest report, which may be of any age, is asked for only once the feed's clock can judge it.
        if stream.heartbeats and (not self._answered or watch.wants_query(now_ms)):
            client.send(websocket.TEXT, _LATEST)
            watch.asked(now_ms)
        elif stream.heartbeats > self._answered:
            client.send(websocket.TEXT, b"ping")
        if stream.heartbeats > self._answered:
            self._answered, self._dead_ms = stream.heartbeats, now_ms + _DEAD_MS
        self._session.write(client.take_unsent())
        if client.ended:
            raise Down("refused")
        if now_ms >= self._dead_ms:
            raise Down("silent")

    def _check_life(self, now_ms: int) -> None:
        """A ping finds a dead or held-back connection sooner than the heartbeat, if the server answers pings."""
        if now_ms < self._ping_ms or not self._client.opened:
            return
        if 0 < self._client.pongs < self._pings:
            raise Down("silent")
        self._client.send(websocket.PING, b"")
        self._pings, self._ping_ms = self._pings + 1, now_ms + _PING_MS

    def close(self) -> None:
        self._session.close()
        self._wire.close()
