"""Rules 17 and 18."""

from cases.bench import Bench
from cases.writing import forecast, heartbeat, row, same

NO_DATA = (("no_data", ""),)


def deaf(**values):
    bench = Bench(**values)
    bench.beat = None
    return bench


def case_17_no_data_for_35_s():
    bench = (
        deaf().at(34.9).shows(faults=(), lit="green").at(35).shows(faults=NO_DATA, lit="", subject="fault")
    )
    bench.at(36, heartbeat(36)).shows(faults=(), lit="green", subject="idle")


def case_17_noise_is_not_data():
    deaf().at(30, b"hello 9999=\n", forecast(30).replace(b"N381", b"?")).at(35).shows(faults=NO_DATA)


def case_17_feeds():
    Bench(beat="TV1 HF0 HW0 HT1").shows(faults=(("eew_feed", ""),), lit="")
    Bench(beat="TV1 HF0 HW1 HT0").shows(faults=(), forecasts=False)
    Bench(beat="TV1 HF1 HW1 HT0", coast="220").shows(faults=(("tsunami_feed", ""),))


def case_17_the_other_notices_being_down_is_told_but_is_no_fault():
    bench = Bench(beat="TV1 HF1 HW1 HT1 HN0").at(10).at(700)
    bench.shows(notices_down=True, faults=(), lit="green", sound=None, subject="idle")
    bench.wires[1].data = heartbeat(701)
    bench.at(701).shows(notices_down=True)
    bench.wires[1].data = heartbeat(702, "TV1 HF1 HW1 HT1 HN1")
    bench.at(702).shows(notices_down=False).at(737).shows(notices_down=True)
    Bench().shows(notices_down=False)


def case_17_one_good_link_is_enough():
    bench = Bench(beat="TV1 HF0 HW0 HT0")
    bench.wires[1].data = heartbeat(1)
    bench.at(1).shows(faults=()).at(36).shows(faults=(("eew_feed", ""),))


def case_17_a_clock_never_set():
    Bench(beat=None).at(1, forecast(1)).shows(faults=(("clock", ""),))


def case_17_bad_settings_are_named_and_it_still_alerts():
    bench = Bench(volume="loud").shows(faults=(("settings", "volume"),), subject="fault")
    bench.at(1, forecast(1, row("5-", 9))).shows(sound="alarm", subject="quake")


def case_17_a_chirp_after_ten_minutes():
    deaf().at(35).at(634).shows(sound=None).at(635).shows(sound="fault").press().at(700).shows(sound=None)
    deaf(quiet_hours="11:00-13:00").at(35).at(635).shows(sound=None).at(3600).shows(sound="fault")


def case_18_a_failed_output_stops_no_other():
    def broken(*values):
        raise OSError(5)

    for output in ("show", "lamps", "relay", "pressed"):
        bench = Bench()
        setattr(bench, output, broken)
        bench.at(1, forecast(1, row("5-", 9)))
        same(bench.hz > 0, True)
        for _ in range(60):
            bench.at(1)
        bench.at(2, forecast(2, row("07", 9), number=2)).shows(intensity="7", closed=output != "relay")


def case_18_a_failed_link_stops_no_other():
    bench = Bench(beat=None)
    bench.wires[0].read = lambda now_ms: 1 // 0
    bench.wires[1].data = forecast(1, row("5-", 9))
    bench.at(1).shows(sound="alarm")


def case_18_a_mended_output_catches_up():
    bench = Bench()
    bench.relay = lambda closed: 1 // 0
    bench.at(1, forecast(1, row("5-", 9))).shows(closed=False)
    del bench.relay
    bench.at(4).shows(closed=True)


def case_17_a_telegram_in_every_turn_does_not_hide_a_fault():
    bench = deaf()
    bench.at(1, heartbeat(1, "TV1 HF0 HW0 HT0"), forecast(1))
    bench.at(1.1, forecast(1)).shows(faults=(("eew_feed", ""),))
