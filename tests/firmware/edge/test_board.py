"""The built bundle on real MicroPython: from bytes on a link to pins and I2C bytes."""

import socket

import pytest

from cases.bench import Bench
from cases.writing import forecast, heartbeat, row, tsunami
from eewbox import screen, settings, view
from eewbox_host.bench import boards, console
from support.rig import Rig

ETX = b"\x03"
ALARM = forecast(0, row("6-", flags="11"))  # it has arrived, so the picture holds still
CAUTION = forecast(0, row("04", 20))
BOARDS = ["pico_w", "esp32"]  # one of each port


def alarm_picture():
    """As the simulator draws it, on CPython and with no I2C."""
    bench = Bench()
    bench.at(0, ALARM)
    assert bench.box.view.level == view.ALARM
    frame = bytearray(screen.FRAME_BYTES)
    list(screen.draw(frame, screen.layout(bench.box.view, settings.parse("area = 222"))))
    return bytes(frame)


def shows_alarm(rig):
    picture = alarm_picture()
    return rig.wait(lambda: picture in rig.oled.frames)


def status(rig):
    rig.send(console.command(console.STATUS))
    return rig.wait_record("status")


@pytest.mark.parametrize(
    ("board", "link"),
    [(board, link) for board in BOARDS for link in ("usb", "uart", "tcp")]
    + [("pico2_w", "uart"), ("esp32_s3", "tcp")],
)
def test_an_alarm_reaches_every_output_the_buzzer_first(micropython, tmp_path, board, link):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        network = {"wifi_ssid": "home", "no_key": "true", "servers": f"127.0.0.1:{server.getsockname()[1]}"}
        with Rig(micropython, tmp_path, network if link == "tcp" else {}, board) as rig:
            peer = server.accept()[0] if link == "tcp" else None
            send = peer.sendall if peer else {"usb": rig.send, "uart": rig.send_uart}[link]
            send(heartbeat(0))
            rig.wait(lambda: rig.level("green") and rig.oled.frame and rig.oled.contrast < 255)
            assert not rig.sounded and rig.levels("relay") == rig.levels("red") == [0]

            send(b"\x02" + ALARM + ETX)
            rig.wait_record("telegram", outcome="warning covers 222, alarm")
            shows_alarm(rig)
            assert [rig.level(part) for part in ("green", "amber", "red", "relay")] == [0, 0, 1, 1]
            assert rig.oled.contrast == 255
            changes = [event[1:] for event in rig.events if event[1] in ("pwm", "pin") and event[-1]]
            changes.remove(("pin", rig.pins["uart_tx"], 1))
            assert changes[0] == ("pin", rig.pins["green"], 1)
            assert changes[1][:2] == ("pwm", rig.pins["buzzer"]) and changes[1][3] == 32_768
            if peer:
                peer.close()


@pytest.mark.parametrize("board", boards.names())
def test_what_the_board_is_set_up_with(micropython, tmp_path, board):
    with Rig(micropython, tmp_path, {"uart_baud": 9600}, board) as rig:
        assert rig.events[1][1:] == ("kbd_intr", -1), "before anything else, ETX must stop being Ctrl-C"
        assert rig.seen("kbd_intr") == [(-1,)] and rig.seen("watchdog") == [(8000,)]
        uart = {"esp32": 2, "esp32_s3": 1}.get(board, 0)
        assert rig.seen("uart_open") == [(uart, 9600, 4096, rig.pins["uart_rx"])]
        rig.wait(lambda: rig.oled.frame)
        assert max(len(transfer) // 2 for (transfer,) in rig.seen("i2c")) == 129, "a page at a time"
        assert not rig.seen("wifi_connect")
        rig.run("assert 'eewbox.net.network' not in sys.modules")


def test_volume_sets_the_duty_and_silence_leaves_the_pin_low(micropython, tmp_path):
    with Rig(micropython, tmp_path, {"volume": 50}) as rig:
        rig.send(CAUTION)
        rig.wait(lambda: rig.sounded and rig.level("amber"))
        assert {duty for _, duty in rig.tones} == {8192}
        rig.press()
        rig.wait_record("button", action="mute")
        rig.wait_record("state", sound=None)
        assert rig.seen("pwm")[-1][2] == 0


def test_an_active_buzzer_on_another_pin_with_all_else_absent(micropython, tmp_path):
    absent = {f"pin_{part}": "none" for part in settings.PINS}
    with Rig(micropython, tmp_path, absent | {"buzzer": "active", "pin_buzzer": 4}) as rig:
        rig.send(ALARM)
        rig.wait(lambda: rig.levels("buzzer")[:3] == [0, 1, 0])
        assert {pin for pin, _ in rig.seen("pin")} == {4}
        assert not rig.seen("pwm") and not rig.seen("i2c_open") and not rig.seen("uart_open")
        assert not [record for record in rig.records if record["record"] == "failure"]


def test_a_long_press_runs_a_drill(micropython, tmp_path):
    with Rig(micropython, tmp_path) as rig:
        status(rig)
        rig.skip(100)
        status(rig)
        rig.press()
        rig.wait(lambda: rig.skip(1000) or rig.sounded)
        rig.wait_record("state", level="alarm", drill=True, relay=False)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (b'area = "222"\npin_buzzer = 25\n', "pin_buzzer"),
        (b'area = "222"\npin_red = 15\n', "pin_red"),
        (b'area = "222"\npin_sda = 6\n', "pin_sda"),
        (b'area = "222"\nvolume = 900\n', "volume"),
        (b'# \x90k\x93x\narea = "222"\nlanguage = "\xff"\n', "line 3"),
    ],
)
def test_a_bad_setting_is_a_fault_and_the_box_still_sounds(micropython, tmp_path, text, key):
    with Rig(micropython, tmp_path, files={"settings.toml": text}) as rig:
        rig.send(heartbeat(0))
        rig.wait_record("faults", faults=[["settings", key]])
        assert rig.levels("green") == [0]
        rig.send(ALARM)
        rig.wait(lambda: rig.sounded and rig.level("red"))
        assert len(rig.seen("boot")) == 1


def test_no_settings_at_all_is_a_fault_screen(micropython, tmp_path):
    with Rig(micropython, tmp_path, files={"settings.toml": None}) as rig:
        assert rig.wait_record("faults")["faults"][0] == ["settings", "area"]
        rig.wait(lambda: any(rig.oled.frame or b""))


def test_the_oled_may_be_missing_and_come_and_go(micropython, tmp_path):
    with Rig(micropython, tmp_path, oled=False) as rig:
        rig.wait_record("failure", part="oled")
        rig.send(heartbeat(0) + ALARM)
        rig.wait(lambda: rig.sounded and rig.level("relay"))
        rig.set(oled=True)
        shows_alarm(rig)
        rig.wait_record("recovery", part="oled")


def test_one_transfer_that_times_out_is_no_failure(micropython, tmp_path):
    with Rig(micropython, tmp_path) as rig:
        rig.wait(lambda: any(rig.oled.frame or b""))
        rig.set(i2c_times_out=True)
        rig.send(heartbeat(0) + ALARM)
        shows_alarm(rig)
        status(rig)
        assert "failure" not in [record["record"] for record in rig.records]


def test_an_oled_that_was_reset_unnoticed_lights_again(micropython, tmp_path):
    with Rig(micropython, tmp_path) as rig:
        rig.wait(lambda: any(rig.oled.frame or b""))
        rig.oled = type(rig.oled)()
        rig.skip(5000)
        rig.wait(lambda: any(rig.oled.frame or b""))


def test_a_cut_telegram_and_noise_hang_nothing(micropython, tmp_path):
    with Rig(micropython, tmp_path) as rig:
        rig.send(bytes(range(256)) + ALARM[:90])
        rig.send_uart(ALARM[:90])
        rig.skip(10)  # the loop still turns
        rig.send_uart(CAUTION.replace(b"9999=", b"9999"))
        rig.wait_record("state", level="caution")
        rig.send(ALARM)
        rig.wait_record("state", level="alarm")


def test_a_console_that_nobody_reads_delays_no_alarm(micropython, tmp_path):
    with Rig(micropython, tmp_path) as rig:
        rig.fill_console()
        rig.send(b"".join(forecast(0, number=number) for number in range(1, 41)) + ALARM)
        rig.wait(lambda: rig.sounded, console=False)
        assert rig.wait_record("dropped")["count"] > 0
        rig.wait_record("state", level="alarm")


def test_the_console_is_written_in_whole_packets(micropython, tmp_path):
    with Rig(micropython, tmp_path) as rig:
        status(rig)
        assert {(len(line) + 1) % 64 for line in rig.lines} == {0}


def test_a_burst_on_both_links_loses_nothing(micropython, tmp_path):
    rows = [row("04", 20, area=str(area)) for area in range(300, 323)]
    burst = b"".join(forecast(0, *rows, number=number) + ETX for number in range(1, 41))
    with Rig(micropython, tmp_path) as rig:
        rig.run("from eewbox.edge import console\nconsole.MAX_RECORDS = 200")
        rig.send_uart(burst)
        rig.send(burst)
        taken = rig.wait(
            lambda: len(seen := [r for r in rig.records if r["record"] == "telegram"]) == 80 and seen
        )
        for link in ("usb", "uart"):
            assert [record["serial"] for record in taken if record["link"] == link] == list(range(1, 41))


def test_an_alarm_runs_its_course_across_the_wrap_of_the_ticks(micropython, tmp_path):
    with Rig(micropython, tmp_path, ticks_ms=2**30 - 100_000) as rig:
        rig.skip(95_000)
        rig.send(heartbeat(0) + forecast(0, row("6-", 90)))
        rig.wait_record("state", level="alarm")
        rig.skip(10_000)
        state = status(rig)["state"]
        assert state["sound"] == "alarm" and 20 < state["countdown"] <= 80
        for _ in range(5):  # twice more round the counter, and past what a small integer holds
            rig.skip(2**29 - 100_000)
            status(rig)
        assert status(rig)["uptime_s"] > 2**31 // 1000 and rig.level("relay") == 0
        rig.send(forecast(0, row("6-", 90), event=2))
        rig.wait(lambda: rig.level("relay"))


def test_the_longest_telegram_fits_a_small_heap(micropython, tmp_path):
    rows = [row("04", 20, area=str(area)) for area in range(300, 487)]
    with Rig(micropython, tmp_path, heap=300_000) as rig:
        rig.send_uart(heartbeat(0) + forecast(0, *rows, row("6-", flags="11")))
        shows_alarm(rig)


def test_what_only_the_start_needs_is_not_kept(micropython, tmp_path):
    count = """
import gc, sys
gc.collect()
before = gc.mem_alloc()
import eewbox.settings
gc.collect()
sys.modules["wires"].tell("reloaded", gc.mem_alloc() - before)
"""
    settings = {"wifi_ssid": "home", "servers": "127.0.0.1:1", "no_key": "true"}
    with Rig(micropython, tmp_path, settings, wifi="down") as rig:
        rig.run(count)
        assert rig.seen("reloaded")[0][0] > 4000


def test_only_usb_may_command(micropython, tmp_path):
    with Rig(micropython, tmp_path) as rig:
        rig.send_uart(b"".join(map(console.command, (console.STATUS, console.LOG, console.STOP))) + ALARM)
        rig.wait_record("state", level="alarm")
        assert not rig.seen("repl") and not {"status", "log"} & {record["record"] for record in rig.records}
        rig.send(console.command(console.STOP))
        rig.wait(lambda: rig.seen("repl"))
        assert rig.seen("kbd_intr")[-1] == (3,) and rig.seen("pwm")[-1][2] == 0
        assert not (rig.level("relay") or rig.level("red") or rig.oled.lit)


@pytest.mark.parametrize("stage", ["start", "step"])
def test_a_failing_network_stops_nothing_and_leaks_nothing(micropython, tmp_path, stage):
    source = f"""
class Network:
    links = []
    def step(self, box, now_ms):
        raise ValueError(box.settings.wifi_password)
def start(settings):
    if {stage == "start"}:
        raise ValueError(settings.wifi_password)
    return Network()
"""
    values = {"wifi_ssid": "home", "wifi_password": "open sesame"}
    with Rig(micropython, tmp_path, values, files={"eewbox/net/network.py": source.encode()}) as rig:
        assert rig.wait_record("failure", part="network")["cause"].startswith("ValueError at ")
        rig.send(ALARM)
        rig.wait(lambda: rig.sounded)
        status(rig)
        rig.send(console.command(console.STOP))
        rig.wait(lambda: rig.seen("repl"))
        log = (rig.flash / "log.txt").read_text()
        assert log.count("ValueError") == 1 and "sesame" not in log + str(rig.records)


BREAK = """
from eewbox.health import Health
check, left = Health.check, [%d]
def broken(*given):
    if left[0]:
        left[0] -= 1
        raise MemoryError("a secret")
    return check(*given)
Health.check = broken
"""


def test_a_passing_error_does_not_end_an_alarm(micropython, tmp_path):
    with Rig(micropython, tmp_path) as rig:
        rig.send(ALARM)
        rig.wait(lambda: rig.sounded)
        rig.run(BREAK % 3)
        rig.wait_record("failure", part="box")
        assert status(rig)["state"]["level"] == "alarm" and rig.levels("relay") == [0, 1]


@pytest.mark.parametrize("board", BOARDS)
def test_a_box_that_keeps_failing_restarts_and_says_why(micropython, tmp_path, board):
    with Rig(micropython, tmp_path, board=board) as rig:
        rig.run(BREAK % 1000)
        detail = rig.wait_record("start", cause="crash")["detail"]
        assert detail.startswith("MemoryError at ") and "secret" not in detail
        rig.wait(lambda: any(rig.oled.frame or b""))
        assert not rig.sounded
        rig.power_cycle("watchdog")
        assert status(rig)["restart"] == "watchdog"
        rig.power_cycle()
        assert status(rig)["restart"] == "power"


def test_only_the_loop_feeds_the_watchdog(micropython, tmp_path):
    with Rig(micropython, tmp_path) as rig:
        rig.run("import time\nstart = time.time_ns()\nwhile time.time_ns() < start + 300_000_000: pass")
        rig.wait(lambda: rig.seen("fed")[-1][0] >= 300)


def saved(rig, text):
    path = rig.flash / "notices.txt"
    rig.wait(lambda: rig.skip(1000) or (path.exists() and text in path.read_text()))


def test_a_tsunami_warning_outlasts_a_power_cut_until_it_is_lifted(micropython, tmp_path):
    with Rig(micropython, tmp_path, {"coast": "220"}) as rig:
        rig.send(tsunami(0, "220 G2 H3 NOW"))
        saved(rig, '"warning"')
        rig.power_cycle()
        rig.wait(lambda: rig.level("red") and rig.level("relay"))
        rig.skip(20_000)
        rig.wait(lambda: rig.sounded)

        rig.send(tsunami(60, ""))
        saved(rig, '"notices":[]')
        rig.power_cycle()
        rig.skip(30_000)
        assert status(rig)["state"]["notices"] == [] and not rig.sounded


def test_a_warning_for_a_coast_that_the_box_has_left_is_not_restored(micropython, tmp_path):
    with Rig(micropython, tmp_path, {"coast": "220"}) as rig:
        rig.send(tsunami(0, "220 G2 H3 NOW"))
        saved(rig, '"warning"')
        (rig.flash / "settings.toml").write_text('area = "222"')
        rig.power_cycle()
        assert status(rig)["state"]["notices"] == []


def test_the_log_waits_for_the_end_of_an_alert_and_outlasts_a_power_cut(micropython, tmp_path):
    log = tmp_path / "flash" / "log.txt"
    with Rig(micropython, tmp_path) as rig:
        rig.send(heartbeat(0) + forecast(0, row("6-", 300)))
        rig.wait(lambda: rig.sounded)
        before = log.exists() and log.read_bytes()
        for _ in range(3):
            rig.skip(100_000)
            assert status(rig)["state"]["level"] == "alarm"
        assert (log.exists() and log.read_bytes()) == before
        rig.skip(200_000)
        rig.wait(lambda: log.exists() and b'"alarm"' in log.read_bytes())
        rig.power_cycle()
        rig.send(console.command(console.LOG))
        rig.wait_record("log_end")
        entries = [record["entry"] for record in rig.records if record["record"] == "log"]
        assert [entry["intensity"] for entry in entries if entry.get("level") == "alarm"] == ["6-"]
        assert [entry["cause"] for entry in entries if entry["record"] == "start"] == ["power", "power"]


FEATURES = {
    "eewbox.readers.volcano": {"municipality": "0410100"},
    "eewbox.display.tsunami_pages": {"coast": "220"},
    "eewbox.display.english": {"language": "en"},
    "eewbox.net.keyed_link": {"wifi_ssid": "home", "servers": "127.0.0.1:9", "key": "5a" * 32},
}
NEVER_KEPT = (
    "settings edge.start edge.journal_files whereabouts listing auth heartbeat net.links net.plain_link"
)


@pytest.mark.parametrize("wanted", [[], list(FEATURES)], ids=["no features", "all"])
def test_a_box_holds_what_it_is_set_to_run_and_no_more(micropython, tmp_path, wanted):
    values = {key: value for name in wanted for key, value in FEATURES[name].items()}
    names = [*FEATURES, *("eewbox." + name for name in NEVER_KEPT.split())]
    with Rig(micropython, tmp_path, values) as rig:
        rig.run(f"held = [name for name in {names} if name in sys.modules]\nassert held == {wanted}, held")
        rig.send(ALARM)
        rig.wait(lambda: rig.sounded)


def test_an_answer_that_cannot_be_loaded_does_not_stop_the_console(micropython, tmp_path):
    with Rig(micropython, tmp_path, files={"eewbox/edge/answers.mpy": None}) as rig:
        rig.send(b"76 99 00 300101120000 C11 9999=\n")
        assert rig.wait_record("failure", part="console")["cause"].startswith("ImportError")
        rig.send(ALARM)
        rig.wait_record("state", level="alarm")


def test_a_notice_whose_reader_cannot_be_loaded_does_not_cost_the_warning_behind_it(micropython, tmp_path):
    observed = b"75 99 00 300101120000 C11 ND20300101115900 288 010 50 T0 222 S04 9999=\n"
    with Rig(micropython, tmp_path, files={"eewbox/readers/quake.mpy": None}) as rig:
        rig.send_uart(observed + ALARM)
        assert rig.wait_record("failure", part="telegram")["cause"] == "ImportError"
        rig.wait(lambda: rig.sounded)
