"""The raw REPL that a board falls into when main.py ends. The desktop's MicroPython has none to fall into."""

import select
import sys

import machine
import wires

_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
_WINDOW = 4096
_write = sys.stdout.buffer.write
_poll = select.poll()
_poll.register(sys.stdin, select.POLLIN)


def _byte():
    while not _poll.poll(10):
        wires.listen()
        for timer in machine.timers:
            while wires.now_ms() >= timer.due_ms:
                timer.due_ms += timer.period
                timer.callback(timer)
    return sys.stdin.buffer.read(1)


def _paste():
    _write(b"R\x01" + _WINDOW.to_bytes(2, "little") + b"\x01")
    code = bytearray()
    while (byte := _byte()) not in b"\x03\x04":
        code.extend(byte)
        if len(code) % _WINDOW == 0:
            _write(b"\x01")
    _write(b"\x04")
    return bytes(code) if byte == b"\x04" else b""


def serve(forget_modules):
    scope, raw = {}, False
    while True:
        byte = _byte()
        if byte in b"\x01\x02":
            raw = byte == b"\x01"
            _write(_BANNER if raw else b">>> ")
        elif raw and byte == b"\x04":
            scope = {}
            machine.soft_reset()
            forget_modules()
            _write(b"OK\r\nMPY: soft reboot\r\n" + _BANNER)
        elif raw and byte == b"\x05" and _byte() + _byte() == b"A\x01":
            try:
                exec(_paste(), scope)
                _write(b"\x04")
            except Exception as error:
                _write(b"\x04")
                sys.print_exception(error)
            _write(b"\x04>")
