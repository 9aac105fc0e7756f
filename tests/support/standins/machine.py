"""Stands in for a board's `machine`, and tells the rig what was done to it."""

import binascii
import select

import wires

PWRON_RESET, WDT_RESET = 1, 3
_HARD_RESET = 2
_ETIMEDOUT = 110
_ENODEV = 19

_cause = WDT_RESET if wires.given["cause"] == "watchdog" else PWRON_RESET
_uart = open(wires.given["uart"], "rb")  # noqa: SIM115
timers = []
mem32 = {0x40034038: 0x70, 0x40038038: 0x70}


def disable_irq():
    return 0


def enable_irq(state):
    pass


class Reset(BaseException):
    pass


def reset():
    raise Reset


def restart():
    global _cause
    _cause = WDT_RESET if wires.given["board"] == "pico_w" else _HARD_RESET  # a Pico resets by its watchdog
    timers.clear()


def reset_cause():
    return _cause


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1

    def __init__(self, number, mode=None, pull=None, value=None):
        self.number, self._pull, self._level = number, pull, None
        if mode == Pin.OUT:
            self.value(value)

    def value(self, level=None):
        if level is None:
            return int(self._pull == Pin.PULL_UP and self.number not in wires.given["grounded"])
        if int(level) != self._level:
            self._level = int(level)
            wires.tell("pin", self.number, self._level)
        return None


class PWM:
    def __init__(self, pin, freq, duty_u16):
        self._number, self._hz = pin.number, freq
        self.duty_u16(duty_u16)

    def freq(self, hz):
        self._hz = hz

    def duty_u16(self, duty):
        wires.tell("pwm", self._number, self._hz, duty)


class I2C:
    def __init__(self, number, sda, scl, freq, timeout):
        wires.tell("i2c_open", number, sda.number, scl.number, freq)

    def writeto(self, address, data):
        if data[:1] == b"\x40" and wires.given.pop("i2c_times_out", False):
            raise OSError(_ETIMEDOUT)
        self.readfrom_into(address, b"")
        wires.tell("i2c", binascii.hexlify(data).decode())

    def readfrom_into(self, address, buffer):
        if address != 0x3C or not wires.given["oled"]:
            raise OSError(_ENODEV)


class UART:
    def __init__(self, number, baudrate, rxbuf, rx, tx=None):
        wires.tell("uart_open", number, baudrate, rxbuf, rx.number)
        self._poll = select.poll()
        self._poll.register(_uart, select.POLLIN)
        self._size, self._data = rxbuf, bytearray()

    def any(self):
        while len(self._data) < self._size and self._poll.poll(0):
            self._data.extend(_uart.read(1))
        return len(self._data)

    def read(self, count):
        if count > len(self._data):
            raise AssertionError("a board would wait here")
        data, self._data = bytes(self._data[:count]), self._data[count:]
        return data


class WDT:
    """It restarts nothing: it reports each gap between feeds that is the longest so far."""

    def __init__(self, timeout):
        if wires.given["board"] == "pico_w" and timeout > 8388:
            raise ValueError("timeout exceeds 8388")
        wires.tell("watchdog", timeout)
        self._fed_ms, self._longest_ms = self._real_ms(), -1

    def _real_ms(self):
        return wires.now_ms() - wires.given["skipped_ms"]

    def feed(self):
        before, self._fed_ms = self._fed_ms, self._real_ms()
        if self._fed_ms - before > self._longest_ms:
            self._longest_ms = self._fed_ms - before
            wires.tell("fed", self._longest_ms)


class Timer:
    """It fires only while the REPL waits."""

    def __init__(self, number, period, callback):
        if (number < 0) != (wires.given["board"] == "pico_w"):
            raise ValueError("no such timer")
        self.period, self.callback, self.due_ms = period, callback, wires.now_ms() + period
        timers.append(self)
