"""The buzzer, lamps, relay and button on a board's pins. Any of them may be absent."""

from machine import I2C, PWM, Pin

from eewbox.defaults import ABSENT
from eewbox.edge.oled import Oled

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

_I2C_HZ = const(400_000)
_I2C_TIMEOUT_US = const(20_000)  # what a stuck bus costs; an ESP32 counts it in ticks of 10 ms
_FULL_VOLUME = const(100)
_FULL_DUTY = const(32_768)  # a square wave is as loud as a buzzer gets


class Hardware:
    """Everything starts switched off, so that a restart makes no sound of its own."""

    def __init__(self, pins: dict[str, int], i2c: int, passive: bool) -> None:
        self._outputs = {
            part: Pin(pins[part], Pin.OUT, value=0)
            for part in ("buzzer", "relay", "green", "amber", "red")
            if pins[part] != ABSENT
        }
        self._pwm = None
        if passive and "buzzer" in self._outputs:
            self._pwm = PWM(self._outputs["buzzer"], freq=1000, duty_u16=0)
        self._button = None if pins["button"] == ABSENT else Pin(pins["button"], Pin.IN, Pin.PULL_UP)
        self.oled = None
        sda, scl = pins["sda"], pins["scl"]
        if ABSENT not in (sda, scl):
            self.oled = Oled(I2C(i2c, sda=Pin(sda), scl=Pin(scl), freq=_I2C_HZ, timeout=_I2C_TIMEOUT_US))

    def buzz(self, hz: int, volume: int) -> None:
        if not self._pwm:
            self._set("buzzer", hz > 0 and volume > 0)
        elif hz:
            self._pwm.freq(hz)
            self._pwm.duty_u16(_FULL_DUTY * volume**2 // _FULL_VOLUME**2)  # the ear hears ratios
        else:
            self._pwm.duty_u16(0)  # a PWM that is stopped instead may stop high, and heat a coil

    def lamps(self, green: bool, amber: bool, red: bool) -> None:
        self._set("red", red)
        self._set("amber", amber)
        self._set("green", green)

    def relay(self, closed: bool) -> None:
        self._set("relay", closed)

    def show(self, frame: bytearray, dim: bool) -> None:
        if self.oled:
            self.oled.show(frame, dim)

    def pressed(self) -> bool:
        return self._button is not None and not self._button.value()

    def switch_off(self) -> None:
        """Before the firmware stops: nothing may go on saying that the box is listening."""
        self.buzz(0, 0)
        self.relay(False)
        self.lamps(False, False, False)
        if self.oled:
            self.oled.switch_off()

    def _set(self, part: str, on: bool) -> None:
        if part in self._outputs:
            self._outputs[part].value(on)
