"""What each pin does from the first moment on, with modules that are on when low and with parts left out."""

import pytest

from cases.writing import forecast, heartbeat, row
from eewbox_host.cli import main
from support.rig import Rig

ALARM = forecast(0, row("6-", flags="11"))
LOW = {"buzzer_on": "low", "relay_on": "low"}


def test_modules_that_are_on_when_low_idle_high_and_sound_low(micropython, tmp_path):
    with Rig(micropython, tmp_path, LOW | {"volume": 50}) as rig:
        assert rig.levels("buzzer") == rig.levels("relay") == [1] and not rig.seen("pwm")
        rig.send(forecast(0, row("04", 20)))
        rig.wait(lambda: rig.tones)
        assert {duty for _, duty in rig.tones} == {65_535 - 8192} and rig.levels("relay") == [1]
        rig.send(forecast(1, row("6-", flags="11"), number=2))
        rig.wait(lambda: rig.level("relay") == 0 and rig.level("red") == 1)
        rig.press()
        rig.wait_record("state", sound=None)
        last = [event[1:] for event in rig.events if event[1] in ("pin", "pwm") and event[2] == 15][-1]
        assert last == ("pin", 15, 1)


def test_an_active_buzzer_that_is_on_when_low(micropython, tmp_path):
    with Rig(micropython, tmp_path, {"buzzer": "active", "buzzer_on": "low"}) as rig:
        assert rig.levels("buzzer") == [1] and rig.levels("relay") == [0]
        rig.send(ALARM)
        rig.wait(lambda: rig.levels("buzzer")[:3] == [1, 0, 1])


def test_the_outputs_are_idle_even_if_nothing_else_loads(micropython, tmp_path):
    with Rig(micropython, tmp_path, {"relay_on": "low"}, files={"eewbox/edge/start.mpy": b"damaged"}) as rig:
        assert rig.seen("uncaught") and (rig.levels("buzzer"), rig.levels("relay")) == ([0], [1])


@pytest.mark.parametrize(
    ("built", "files", "idle"),
    [
        (LOW, {"settings.toml": None}, 1),
        (LOW, {"settings.toml": b'area = 222\nbuzzer_on = "lwo"\nrelay_\xffn = "low"'}, 1),
        (LOW, {"settings.toml": b"area = 222\nvolume = 900\nbuzzer_on = high\nrelay_on = high"}, 0),
        (LOW, {"settings.toml": b"area = 222"}, 0),
        ({}, {"settings.toml": b"area = 222\nbuzzer_on = low\nrelay_on = low"}, 1),
        (LOW, {"built.json": b'{"crc": [1, '}, 1),
    ],
)
def test_a_file_that_changed_after_the_build_switches_nothing_on(micropython, tmp_path, built, files, idle):
    with Rig(micropython, tmp_path, built, files=files) as rig:
        assert rig.levels("buzzer") == rig.levels("relay") == [idle]


def test_flashing_a_box_that_has_sounded_leaves_its_outputs_idle(micropython, tmp_path):
    with Rig(micropython, tmp_path, LOW, "esp32") as rig:
        rig.send(ALARM)
        rig.wait(lambda: rig.tones)
        assert main(["flash", "--port", rig.port, "--timeout", "60", "--set", "volume=1"]) == 0
        rig.seen("repl")
        stopped = [event[1] for event in rig.events].index("repl")
        for part in ("buzzer", "relay"):
            ours = [
                (at, event[3]) for at, event in enumerate(rig.events) if event[1:3] == ("pin", rig.pins[part])
            ]
            assert [level for at, level in ours if at < stopped][-1] == 1
            assert {level for at, level in ours if at > stopped} == {1}


@pytest.mark.parametrize(
    ("board", "pins", "lent"),
    [
        ("esp32", {}, 23),
        ("esp32", {"pin_relay": 23}, 4),
        ("pico_w", {"pin_relay": 0}, 16),
        ("pico_w", {"pin_uart_rx": 9, "pin_relay": 8, "pin_buzzer": 20}, 4),  # none is free, and 4 is SDA
    ],
)
def test_a_uart_without_tx_borrows_a_harmless_pin_and_returns_it(micropython, tmp_path, board, pins, lent):
    with Rig(micropython, tmp_path, pins | {"pin_uart_tx": "none"}, board) as rig:
        assert [change for change in rig.seen("pin") if change[1] != 0] == [(lent, 1), (lent, None)]
        rig.send_uart(ALARM)
        rig.wait(lambda: rig.sounded)


@pytest.mark.parametrize("board", ["pico_w", "esp32"])
def test_a_stuck_i2c_bus_holds_the_loop_up_only_briefly(micropython, tmp_path, board):
    with Rig(micropython, tmp_path, board=board) as rig:
        rig.wait(lambda: rig.oled.frame)
        rig.set(i2c_stuck=True)
        rig.send(heartbeat(0) + ALARM)
        rig.wait_record("failure", part="oled")
        assert rig.sounded and max(rig.seen("held_up"))[0] <= 20
