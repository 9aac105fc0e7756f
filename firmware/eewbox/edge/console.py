"""The USB console: a link in, and lines of JSON out. Neither way ever waits. See docs/link.md."""

import json
import select
import sys

from eewbox.health import SILENCE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from eewbox.box import Record

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

MAX_RECORDS = 24  # waiting to be written; beyond that the oldest are counted and dropped

# A write that does not fit blocks for 500 ms, and polling only says that there is some room. But USB empties
# its buffer in packets of this size, so if every write has this size too, any room is room enough.
_PACKET_BYTES = const(64)
# What a packet takes at 115200 baud: an ESP32's console waits for its UART, whatever poll says.
_PACKET_MS = 6
_READ_BYTES = const(512)  # in one turn, so that a burst is read before it is drawn
_NEW_LINE = b"\r\n"


class Console:
    name = "usb"
    silence_ms = SILENCE_MS
    trouble = ""

    def __init__(self) -> None:
        self.heard_ms = 0
        self.answer: Iterator[Record] | None = None  # a long one, written whenever nothing else is waiting
        readable, self._writable = select.poll(), select.poll()
        readable.register(sys.stdin, select.POLLIN)
        self._poll, self._read_into = readable.ipoll, sys.stdin.buffer.readinto  # binding one allocates
        self._writable.register(sys.stdout, select.POLLOUT)
        self._byte = bytearray(1)
        self._received: bytearray | None = None  # a box on a wall may never need it
        self._records: list[Record] = []
        self._dropped = 0
        # This ends any line that a restart cut short.
        self._line = b" " * (_PACKET_BYTES - len(_NEW_LINE)) + _NEW_LINE
        self._write_ms = 0

    def read(self, now_ms: int) -> bytes:
        for _ in self._poll(0):
            return self._read_waiting(now_ms)
        return b""

    def _read_waiting(self, now_ms: int) -> bytes:
        """A byte at a time: a longer read waits until it has them all, and nothing says how many there are."""
        poll, read_into = self._poll, self._read_into
        received = self._received = self._received or bytearray(_READ_BYTES)
        byte, count = self._byte, 0
        while count < _READ_BYTES:
            for _ in poll(0):
                break
            else:
                break
            if not read_into(byte):
                break
            received[count] = byte[0]
            count += 1
        if not count:
            return b""
        self.heard_ms = now_ms
        return bytes(received[:count])

    def say(self, record: "Record") -> None:
        self._records.append(record)
        if len(self._records) > MAX_RECORDS:
            del self._records[0]
            self._dropped += 1

    def step(self, now_ms: int) -> None:
        """Write at most one packet."""
        if now_ms < self._write_ms or not (self._line or self._records or self.answer):
            return
        self._write_ms = now_ms + _PACKET_MS
        if not self._writable.poll(0):
            return
        line = self._line or self._next_line()
        if line:
            sys.stdout.buffer.write(line[:_PACKET_BYTES])
        self._line = line[_PACKET_BYTES:]

    def _next_line(self) -> bytes:
        if self._dropped:
            record: Record = {"record": "dropped", "count": self._dropped}
            self._dropped = 0
        elif self._records:
            record = self._records.pop(0)
        else:
            for record in self.answer or ():  # noqa: B007
                break
            else:
                self.answer = None
                return b""
        line = json.dumps(record, separators=(",", ":")).encode()
        return line + b" " * (-(len(line) + len(_NEW_LINE)) % _PACKET_BYTES) + _NEW_LINE
