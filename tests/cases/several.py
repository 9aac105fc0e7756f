"""Rules 9 and 10: several earthquakes, drills and tests."""

from cases.bench import Bench
from cases.writing import cancel, forecast, row, same, tsunami


def drill(at, *rows, **fields):
    return forecast(at, *rows, status="01", **fields)


def case_09_the_strongest_is_shown_with_the_earliest_arrival():
    bench = Bench().at(0, forecast(0, row("5-", 10)), forecast(0, row("6+", 40), event=2))
    bench.at(0, forecast(0, row("04", 3), event=3)).shows(
        event_id="20300101120002", intensity="6+", countdown=10
    )
    bench.at(11).shows(countdown=29)


def case_09_level_comes_before_intensity():
    bench = Bench().at(0, forecast(0, row("03", 10, "10")), forecast(0, row("04", 10), event=2))
    bench.shows(level="alarm", intensity="3")


def case_09_a_weaker_one_waits_and_is_then_heard():
    bench = Bench().at(0, forecast(0, row("6-", 5))).at(1, forecast(1, row("04", 40), event=2))
    bench.shows(sound="alarm", sounds_started=1)
    bench.at(25).shows(level="caution", sound="caution", countdown=15, closed=True)
    bench.at(60).shows(level="alarm", sound=None)


def case_09_muting_does_not_reach_the_next_earthquake():
    bench = Bench().at(0, forecast(0, row("6-", 30))).press()
    bench.at(1, forecast(1, row("04", 40), event=2)).shows(sound="caution")


def case_09_at_least_eight_are_tracked():
    bench = Bench().at(0, *[forecast(0, row("04", 60), event=event) for event in range(1, 9)])
    bench.at(1, *[cancel(1, event=event) for event in range(2, 9)]).shows(event_id="20300101120001")


def case_09_a_flood_forgets_drills_and_the_weakest():
    bench = Bench().at(0, forecast(0, row("5-", 30)), forecast(0, row("04", 30), event=2))
    for event in range(3, 20):
        bench.at(1, drill(1, row("07", 90), event=event), forecast(1, event=event))
    bench.shows(level="alarm", intensity="5-", drill=False).at(2, cancel(2)).shows(level="caution")


def case_10_a_drill_sounds_without_the_relay():
    bench = (
        Bench().at(0, drill(0, row("5-", 9))).shows(level="alarm", sound="alarm", drill=True, closed=False)
    )
    bench.shows(sound_drill=True).at(5, cancel(5, status="11")).shows(
        level="idle", sound="cancel", drill=True
    )
    Bench(drill_relay="true").at(0, drill(0, row("5-", 9))).shows(closed=True)


def case_10_a_drill_and_a_live_event_are_two():
    bench = Bench().at(0, forecast(0, row("5-", 30)), drill(0, row("07", 9)))
    bench.at(1, cancel(1, status="11")).shows(level="alarm", intensity="5-", sound="alarm", drill=False)
    Bench().at(0, cancel(0, status="11"), forecast(0, row("5-", 30))).shows(level="alarm")


def case_10_anything_live_that_sounds_outranks_a_drill():
    bench = Bench(coast="220").at(0, drill(0, row("07", 30)), forecast(0, event=2)).shows(drill=True)
    bench.at(1, forecast(1, row("04", 9), event=3)).shows(level="caution", sound="caution", drill=False)
    bench = Bench(coast="220").at(0, drill(0, row("07", 30)))
    bench.at(1, tsunami(1, "220 G2 H3 NOW")).shows(sound="tsunami", drill=False, subject="notice")


def case_10_a_drill_is_never_shown_without_its_mark():
    bench = Bench(coast="220").at(0, drill(0, row("07", 30))).at(1, tsunami(1, "220 G1 H1 /"))
    bench.shows(level="idle", sound="notice", drill=False, lit="amber")
    bench.at(4).shows(level="alarm", sound="alarm", drill=True)


def case_10_a_long_press_runs_a_drill():
    Bench().at(1).press(3100).shows(level="alarm", sound="alarm", drill=True, closed=False)
    Bench(beat=None).at(1).press(3100).shows(level="alarm", drill=True)
    Bench().at(1).press(1000).shows(level="idle")


def case_10_the_button_starts_no_drill_meanwhile():
    bench = Bench().at(0, forecast(0, row("04", 0))).at(110).shows(sound=None)
    bench.press(3100).at(121).shows(level="idle", sounds_started=1)


def case_10_tests_never_sound():
    for status in ("20", "30"):
        bench = Bench().at(
            0, forecast(0, row("07", 9, "10"), status=status), forecast(0, row("07", 9), code="38")
        )
        bench.shows(level="idle", sounds_started=0, damaged=0)


def case_10_real_time_intensity_alone_never_sounds():
    report = forecast(0, code="61").replace(b"9999=", b"EIP 0410600 P65 9999=")
    bench = Bench(estimate="true", latitude="38.26", longitude="140.9", amplification="1.5")
    bench.box.site.stations = ("0410600",)
    bench.at(0, report).shows(level="idle", sound=None)
    bench.at(1, forecast(1, place="288 N381 E1429 200 40")).shows(
        level="alarm", estimated=True, imminent=True
    )
    same(bench.box.view.warned, False)


def case_9_an_alarm_does_not_wait_for_a_weaker_ones_picture():
    bench, shown = Bench(), []
    while bench.box.step(bench.ms):
        pass
    bench.show = lambda frame, dim: shown.append(frame[0])
    bench.at(1, forecast(1, event=2)).at(1).at(1, forecast(1, row("6-", 30)))
    while bench.box.step(bench.ms):
        pass
    same(shown, [0xFF])  # only an alarm's heading is inverse
