"""Stands between pyserial and the rig's board, and drops what an ESP32's console would.

It follows uart.c and mphalport.c in MicroPython's ports/esp32. The only real times that it uses are those of the
host's writes, so a busy computer cannot make it drop more.
"""

import time

import serial

_LINE_S = 10 / 115_200  # for a byte
_FIFO_BYTES = 120  # the UART hands over this many at a time, or fewer when the line falls silent
_RING_BYTES = 259
_READ_S = 89e-6  # for a byte, at a Pico's speed
_AWAY_S = 0.030  # a collection and some drawing, here whenever the box finds the ring empty


class ConsoleRing:
    def __init__(self, monkeypatch, drops=True):
        self.lost = self.longest_write = 0
        self._held, self._line_at, self._read_at = 0, 0.0, time.monotonic()
        write = serial.Serial.write

        def write_through(port, data):
            self.longest_write = max(self.longest_write, len(data))
            write(port, self._pass(data) if drops else data)

        monkeypatch.setattr(serial.Serial, "write", write_through)

    def _pass(self, data):
        kept = b""
        self._line_at = max(self._line_at, time.monotonic())
        for at in range(0, len(data), _FIFO_BYTES):
            piece = data[at : at + _FIFO_BYTES]
            self._line_at += len(piece) * _LINE_S
            while self._read_at < self._line_at:
                self._read_at += _READ_S if self._held else _AWAY_S
                self._held = max(self._held - 1, 0)
            piece = piece[: _RING_BYTES - self._held]
            self._held += len(piece)
            kept += piece
        self.lost += len(data) - len(kept)
        return kept
