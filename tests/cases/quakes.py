"""The rules for one earthquake. Each case is named after its rule in docs/alerts.md."""

from cases.bench import Bench
from cases.writing import cancel, forecast, long_period, row, same, warning, warning_cancel

PLUM_ONLY = {"code": "36", "place": "222 N383 E1409 010 10", "accuracy": "11811", "kind": "/09//"}
ONE_STATION = {"code": "36", "accuracy": "11411"}


def case_levels():
    Bench().shows(level="idle", sound=None, lit="green", closed=False)
    Bench().at(0, forecast(0, row("03", 9))).shows(level="info", sound=None, lit="green", closed=False)
    Bench().at(0, forecast(0, row("04", 9))).shows(
        level="caution", sound="caution", lit="amber", closed=False
    )
    Bench().at(0, forecast(0, row("5-", 9))).shows(level="alarm", sound="alarm", lit="red", closed=True)


def case_the_buzzer_starts_with_the_report():
    same(Bench().at(0, forecast(0, row("5-", 9))).hz > 0, True)


def case_the_threshold_moves_caution_and_never_alarm():
    Bench(min_intensity="3").at(0, forecast(0, row("03", 9))).shows(level="caution")
    Bench(min_intensity="7").at(0, forecast(0, row("04", 9))).shows(level="info")
    Bench(min_intensity="7").at(0, forecast(0, row("5-", 9))).shows(level="alarm", sound="alarm")
    Bench(min_intensity="0").at(0, forecast(0)).shows(level="info", sound=None)


def case_volume_and_quiet_hours_never_silence_an_alarm():
    for quiet in ({"volume": "0"}, {"quiet_hours": "11:00-13:00"}, {"quiet_hours": "22:00-12:30"}):
        bench = (
            Bench(**quiet).at(0, forecast(0, row("04", 9))).shows(level="caution", sound=None, lit="amber")
        )
        bench.at(1, forecast(1, row("5-", 9), number=2)).shows(sound="alarm")
        same((bench.hz > 0, bench.volume), (True, 100))
    Bench(quiet_hours="22:00-12:00").at(0, forecast(0, row("04", 9))).shows(sound="caution")


def case_01_the_upper_value_of_our_row():
    rows = (row("07", 5, "10", "220"), row("5-04", 9))
    Bench().at(0, forecast(0, *rows)).shows(level="alarm", intensity="5-", or_more=False)
    Bench().at(0, forecast(0, row("04//", 9))).shows(level="caution", intensity="4", or_more=True)


def case_01_the_long_period_class_of_our_row():
    Bench().at(0, long_period(0, 4, row("00", 9, "10"))).shows(sound="alarm", intensity="0", long_period="4")
    Bench().at(0, long_period(0, 2, row("00", 9))).shows(level="info", sound=None, long_period="2")
    Bench().at(0, long_period(0, 0, row("04", 9))).shows(level="caution", long_period=None)
    Bench().at(0, forecast(0, row("04", 9))).shows(level="caution", long_period=None)


def case_02_a_flagged_row():
    Bench().at(0, forecast(0, row("04", 9, "10"))).shows(level="alarm", intensity="4", warned=True)


def case_02_listed_with_no_row():
    Bench().at(0, warning(0, "220 222")).shows(level="alarm", intensity=None, countdown=None, sound="alarm")


def case_02_a_warning_whose_forecast_has_no_number():
    unnumbered = warning(0, "222", row("5+", 20, "10")).replace(b"NCN001", b"NCN0//")
    Bench().at(0, unnumbered).shows(sound="alarm", intensity="5+", countdown=20, damaged=0)
    Bench().at(0, forecast(0, row("04", 25)), unnumbered).shows(sound="alarm", countdown=25)


def case_02_a_warning_for_other_places():
    Bench().at(0, warning(0, "220", row("6+", 9, "10", "220"))).shows(level="info", sound=None)
    Bench().at(0, forecast(0, row("04", 9), kind="11///")).shows(level="caution")


def case_03_rounded_up_and_never_below_zero():
    bench = Bench().at(0, forecast(0, row("5-", 10))).shows(countdown=10)
    bench.at(0.5).shows(countdown=10).at(9.5).shows(countdown=1).at(10).shows(countdown=0).at(15).shows(
        countdown=0
    )


def case_03_a_late_report_has_less_time_left():
    Bench().at(4, forecast(0, row("5-", 10))).shows(countdown=6)


def case_03_arrived():
    Bench().at(0, forecast(0, row("5-", None, "01"))).shows(countdown=0, sound="alarm")


def case_03_plum_has_no_countdown():
    Bench().at(0, forecast(0, row("5-", 30, "09"))).shows(countdown=None, imminent=True, sound="alarm")


def case_03_across_midnight():
    Bench().at(43_195, forecast(43_195, row("5-", 43_210))).shows(countdown=15)


def case_04_plum_only_sounds_and_shows_no_hypocentre():
    bench = Bench().at(0, forecast(0, row("5-//", 0, "09"), **PLUM_ONLY))
    bench.shows(level="alarm", sound="alarm", epicentre=None, magnitude=None)
    bench.at(1, forecast(1, row("5-", 9), number=2)).shows(epicentre="288", magnitude=76)


def case_05_one_station():
    report = forecast(0, row("6-//", 9), **ONE_STATION)
    Bench().at(0, report).shows(level="info", intensity=None, sound=None)
    Bench(low_accuracy="true").at(0, report).shows(level="alarm", intensity="6-")
    Bench().at(0, forecast(0, row("6-//", 9, "10"), **ONE_STATION)).shows(level="alarm", intensity="6-")


def case_05_the_level_method():
    near = forecast(0, code="35", place="222 N384 E1410 010 //", accuracy="118//")
    far = forecast(0, code="35", place="222 N391 E1410 010 //", accuracy="118//")
    Bench().at(0, near).shows(level="info", intensity=None)
    Bench(low_accuracy="true").at(0, near).shows(level="alarm", intensity="5-", or_more=True)
    Bench(low_accuracy="true").at(0, far).shows(level="info", intensity=None)
    Bench(low_accuracy="true", latitude="38.85", longitude="141.0").at(0, far).shows(level="alarm")
    Bench(low_accuracy="true", latitude="38.8", longitude="141.0").at(0, far).shows(level="info")


def case_06_hold_the_worst():
    bench = Bench().at(0, forecast(0, row("6-", 20, "10")))
    bench.at(1, forecast(1, row("04", 25), number=2)).shows(level="alarm", intensity="6-", countdown=24)
    bench.at(2, forecast(2, number=3)).shows(level="alarm", intensity="6-", countdown=23, warned=True)


def case_06_the_long_period_class_never_falls():
    bench = Bench().at(0, long_period(0, 3, row("02", 20, "10")))
    bench.at(1, long_period(1, 1, row("02", 20), number=2), forecast(1, row("02", 20), number=3))
    bench.shows(long_period="3", sounds_started=1)


def case_06_the_countdown_follows_the_newest():
    older, newer = forecast(1, row("6-", 30), number=8), forecast(1, row("5-", 20), number=9)
    Bench().at(2, older, newer).shows(intensity="6-", countdown=18)
    Bench().at(2, newer, older).shows(intensity="6-", countdown=18)
    Bench().at(2, forecast(2, row("5-", 12), number=1), newer).shows(countdown=10)


def case_07_once_a_rise():
    bench = Bench().at(0, forecast(0, row("04", 20))).shows(sounds_started=1)
    bench.at(1, forecast(0, row("04", 20)), forecast(1, row("04", 19), number=2)).shows(sounds_started=1)
    bench.at(2, forecast(2, row("04", 19, "10"), number=3)).shows(sound="alarm", sounds_started=2)
    bench.at(3, forecast(3, row("5+", 19, "10"), number=4)).shows(sounds_started=3)


def case_07_until_20_s_after_the_arrival():
    Bench().at(0, forecast(0, row("5-", 30))).at(49.9).shows(sound="alarm").at(50).shows(
        sound=None, level="alarm"
    )


def case_07_with_no_time_left_it_still_sounds():
    Bench().at(60, forecast(0, row("5-", 5))).at(79.9).shows(sound="alarm").at(80).shows(sound=None)


def case_07_later_reports_of_arrival_do_not_prolong_it():
    bench = Bench().at(0, forecast(0, row("5-", 5)))
    bench.at(15, forecast(15, row("5-", None, "01"), number=2)).at(24).shows(sound="alarm").at(25).shows(
        sound=None
    )


def case_07_it_lasts_to_an_arrival_that_is_learned_late():
    bench = Bench().at(0, forecast(0, row("5-", 0, "09"))).at(20).shows(sound=None)
    bench.at(21, forecast(21, row("5-", 45), number=2)).shows(sound="alarm", countdown=24, sounds_started=1)


def case_07_the_estimate_never_shortens_it():
    site = {"estimate": "true", "latitude": "38.1", "longitude": "142.5", "amplification": "0.1"}
    bench = Bench(**site).at(
        2, forecast(2, number=2, place="288 N381 E1429 010 40"), forecast(0, row("5-", 40))
    )
    bench.at(59).shows(sound="alarm").at(60).shows(sound=None)


def case_07_muted_until_the_next_rise():
    bench = Bench().at(0, forecast(0, row("5-", 30))).press().shows(sound=None, level="alarm", closed=True)
    bench.at(1, forecast(1, row("5-", 30), number=2)).shows(sound=None)
    bench.at(2, forecast(2, row("5+", 30), number=3)).shows(sound="alarm", sounds_started=2)


def case_07_a_stuck_button_mutes_nothing():
    bench = Bench().at(0.5)
    bench.down = True
    bench.at(1).at(2, forecast(2, row("5-", 30))).at(3).at(9).shows(sound="alarm", drill=False)


def case_08_a_cancel_ends_it_whatever_its_number():
    for ending in (cancel(5, number=3), warning_cancel(5)):
        bench = Bench().at(0, forecast(0, row("5-", 30), number=42, final=9)).at(5, ending)
        bench.shows(level="idle", sound="cancel", subject="cancel", closed=False, sounds_started=2)
        bench.at(6, cancel(6)).at(10).shows(sound=None, sounds_started=2).at(25).shows(subject="idle")


def case_08_silent_unless_it_had_sounded():
    Bench().at(0, forecast(0)).at(5, cancel(5)).shows(level="idle", sound=None, subject="idle")
    Bench().at(5, cancel(5)).shows(sound=None, subject="idle")
    Bench().at(0, forecast(0, row("5-", 0))).at(60).at(61, cancel(61)).shows(sound="cancel")


def case_08_announced_for_15_minutes_after_the_end():
    def ended(classes):
        return Bench().at(0, forecast(0, row(classes, 0))).at(120).shows(level="idle")

    bench = ended("5-").at(1020, warning_cancel(1020)).shows(sound="cancel", subject="cancel", closed=False)
    bench.at(1040, cancel(1040)).shows(sound=None, subject="idle", sounds_started=2)
    ended("5-").at(1021, cancel(1021)).shows(sound=None, subject="idle")
    ended("03").at(500, cancel(500)).shows(sound=None, subject="idle")


def case_08_announced_though_a_swarm_has_displaced_it():
    bench = Bench().at(0, forecast(0, row("04", 0)))
    for event in range(2, 14):
        bench.at(1, forecast(1, row("5-", 0), event=event))
    bench.at(300, cancel(300)).shows(sound="cancel")


def case_08_only_its_own_event():
    Bench().at(0, forecast(0, row("5-", 30))).at(5, cancel(5, event=2)).shows(level="alarm", sound="alarm")


def case_08_no_revival():
    Bench().at(5, cancel(5), forecast(5, row("07", 30), number=9)).shows(level="idle", sound=None)


def case_08_a_later_report_starts_afresh():
    bench = Bench().at(0, forecast(0, row("07", 30))).press().at(5, cancel(5))
    bench.at(6, forecast(6, row("5-", 30), number=2)).shows(level="alarm", intensity="5-", sound="alarm")


def case_08_a_late_cancel_takes_back_only_what_came_before_it():
    bench = Bench().at(6, forecast(0, row("07", 30, "10")), forecast(6, row("04", 30), number=2), cancel(5))
    bench.shows(level="caution", intensity="4", sound="caution")


def case_08_a_late_cancel_takes_back_a_long_period_class():
    before, after = long_period(0, 4, row("02", 30, "10")), long_period(6, 2, row("02", 30), number=2)
    Bench().at(6, before, after, cancel(5)).shows(level="info", long_period="2")


def case_08_a_late_cancel_gives_the_later_report_its_sound():
    bench = Bench().at(0, forecast(0, row("5-", 80))).press()
    bench.at(60, forecast(60, row("5-", 80), number=2), cancel(50)).shows(sound="alarm", countdown=20)


def case_08_its_sound_has_its_message():
    bench = Bench().at(0, forecast(0, row("5-", 0)), forecast(0, row("04", 0), event=2))
    bench.at(30, cancel(30)).shows(sound="cancel", subject="cancel").at(33).shows(subject="quake")


def case_11_a_cancel_from_the_future_shuts_out_nothing_timely():
    Bench().at(0, cancel(600)).at(5, forecast(5, row("5-", 30))).shows(sound="alarm")
    Bench(ahead=-9000).at(5, cancel(5), forecast(4, row("5-", 30))).shows(sound=None)


def case_11_old_news():
    Bench().at(180, forecast(0, row("5-", 9))).shows(level="alarm")
    Bench().at(181, forecast(0, row("5-", 9))).shows(level="idle", sound=None)


def case_11_an_old_cancel_changes_nothing():
    Bench().at(0, forecast(0, row("5-", 170))).at(190, cancel(5)).shows(level="alarm")


def case_11_a_wrong_or_missing_clock_never_silences():
    for bench in (Bench(beat=None), Bench(beat="TV0 HF1 HW1 HT1", ahead=9000), Bench(ahead=-9000)):
        bench.at(0, forecast(0, row("5-", 9))).shows(level="alarm", sound="alarm", countdown=9)


def case_11_trust_lasts_a_day():
    for seconds, level in ((86_399, "idle"), (86_400, "alarm")):
        bench = Bench()
        bench.beat = "TV0 HF1 HW1 HT1"
        bench.at(seconds, forecast(0, row("5-", 9))).shows(level=level)


def case_11_an_unvouched_time_never_moves_a_trusted_clock():
    bench = Bench()
    bench.beat, bench.ahead = "TV0 HF1 HW1 HT1", 9000
    bench.at(1, forecast(1, row("5-", 9))).shows(level="alarm", countdown=8)


def case_12_the_end():
    Bench().at(0, forecast(0, final=9)).at(119).shows(level="info").at(120).shows(level="idle")
    bench = Bench().at(0, forecast(0, row("5-", 30))).at(149).shows(level="alarm", closed=True)
    bench.at(150).shows(level="idle", closed=False, lit="green")


def case_12_the_end_follows_the_newest_arrival():
    Bench().at(0, forecast(0, row("5-", 60))).at(30, forecast(30, row("5-", 5), number=2)).at(150).shows(
        level="idle"
    )


def case_12_a_late_repeat_does_not_sound():
    report = forecast(0, row("5-", 9))
    Bench().at(0, report).at(150).at(160, report).shows(level="idle", sound=None)
    Bench(beat="TV0 HF1 HW1 HT1").at(0, report).at(150).at(3000, report).shows(level="idle", sounds_started=1)


def case_13_damage_is_dropped_and_counted():
    good = forecast(0, row("5-", 9))
    harms = (
        (b"N381", b"N3?1"),
        (b"S5-5-", b"S5?5-"),
        (b"222 S", b"222S"),
        (b"C11 3", b"C11 \xb3"),
        (b"9999=", b""),
    )
    for bad in [good.replace(*harm) for harm in harms]:
        bench = Bench(beat=None).at(0, bad, forecast(0, event=2)).shows(level="info", damaged=1)
        bench.at(1, good).shows(level="alarm")


def case_13_a_cut_telegram_lends_its_heading_to_no_other():
    cut = forecast(0, row("5-", 9), event=2)[:-10]
    bench = Bench(beat=None).at(0, cut).at(0, forecast(0, row("04", 9)))
    bench.shows(level="caution", event_id="20300101120001", damaged=1)


def case_13_damage_elsewhere_and_unknown_codes_do_not_matter():
    rows = ("220 S?? 1", row("5-", 9, "78"), row("04", 9, area="999"))
    report = forecast(0, *rows, place="998 N381 E1429 010 76", accuracy="77777", kind="777AB")
    Bench().at(0, b"55 03 00 300101120000 C11 NEW 9999=", report).shows(level="alarm", damaged=0)
