"""Volcano notices, and rule 19: the eruption warning that wakes a sleeper."""

from cases.bench import Bench
from cases.writing import cancel, forecast, ours, row, same, tsunami
from eewbox import saved_notices

NIGHT = {"quiet_hours": "00:00-23:59", "volume": "10"}


def town(**values):
    return Bench(municipality="4620100", **values)


def eruption(at, state="G1 L4", cities="4620100", status="00"):
    return ours("74", at, "V506 K1 %s / CITY %s" % (state, cities), status)


def restarted(bench, **values):
    again = town(**values)
    saved_notices.restore(again.box.alerts.noticeboard, saved_notices.save(bench.box.alerts.noticeboard), 0)
    return again


def case_19_full_volume_through_quiet_hours_for_ten_minutes():
    for state in ("G1 L4", "G1 L5", "G2 L/"):
        bench = town(**NIGHT).at(0, eruption(0, state)).shows(sound="eruption", lit="red", closed=False)
        same((bench.hz > 0, bench.volume), (True, 100))
        bench.at(599).shows(sound="eruption", subject="notice")
        bench.at(600).shows(sound=None, notices=["volcano warning"], subject="idle", lit="green")


def case_19_nothing_less_wakes_anyone():
    for bulletin in (
        eruption(0, "G1 L3"),
        eruption(0, "G1 L/"),
        eruption(0, "G1 L5", "4621400"),
        ours("74", 0, "V506 K3 G1 L5 / CITY 4620100"),
    ):
        bench = town(volcanoes="506", **NIGHT).at(0, bulletin).shows(sound=None)
        same(len(bench.box.view.notices), 1)
    town().at(0, eruption(0, "G0 L4")).shows(sound=None, notices=[])


def case_19_muted_until_it_rises():
    bench = town().at(0, eruption(0)).press().at(60).shows(sound=None, subject="notice")
    bench.at(70, eruption(0), eruption(70)).shows(sound=None)
    bench.at(80, eruption(80, "G1 L5")).shows(sound="eruption", sounds_started=2).press()
    bench.at(90, eruption(90)).shows(sound=None)


def case_19_a_repeat_neither_stops_nor_prolongs_it():
    bench = town().at(0, eruption(0, "G1 L5")).at(300, eruption(300, "G1 L5"), eruption(301))
    bench.shows(sound="eruption", sounds_started=1).at(600).shows(sound=None)


def case_19_reaching_this_town_or_its_homes_is_a_rise():
    for before, after in ((eruption(0, cities="4621400"), "G1 L4"), (eruption(0, "G1 L/"), "G2 L/")):
        town(volcanoes="506").at(0, before).at(60, eruption(60, after)).shows(sound="eruption")


def case_19_lowering_stops_it():
    for lowered in (eruption(9, "G1 L3"), eruption(9, cities="4621400"), eruption(9, status="10")):
        town(volcanoes="506").at(0, eruption(0)).at(9, lowered).shows(sound=None, lit="green")


def case_19_a_restart_resumes_it_only_if_it_was_cut_short():
    restarted(town().at(0, eruption(0)).at(60), **NIGHT).at(19).shows(sound=None).at(20).shows(
        sound="eruption"
    )
    for bench in (town().at(0, eruption(0)).press(), town().at(0, eruption(0)).at(600)):
        again = (
            restarted(restarted(bench).at(30), **NIGHT).at(20).shows(sound=None, notices=["volcano warning"])
        )
        again.at(700, eruption(0), eruption(700)).shows(sound=None)
        again.at(710, eruption(710, "G1 L5")).shows(sound="eruption")


def case_19_a_box_that_was_deaf_sounds_when_it_learns():
    town(**NIGHT).at(7200, eruption(0)).shows(sound="eruption")


def case_10_a_drill_eruption_gives_way_to_a_live_one():
    bench = town().at(0, eruption(0, status="01")).shows(sound="eruption", drill=True, sound_drill=True)
    bench.at(5, eruption(5), forecast(5, row("07", 9), status="01"))
    bench.shows(sound="eruption", drill=False, sound_drill=False, subject="notice")
    town().at(0, eruption(0, status="20")).shows(sound=None, notices=[])


def case_14_an_earthquake_comes_before_an_eruption():
    bench = (
        town().at(0, eruption(0)).at(5, forecast(5, row("04", 10))).shows(sound="caution", subject="quake")
    )
    bench.at(30).shows(sound="eruption", subject="notice")
    bench.at(31, cancel(31)).shows(sound="eruption", subject="notice")
    town().at(0, forecast(0, row("6-", 10)), eruption(0)).press().shows(sound="eruption", subject="quake")


def case_14_an_eruption_waits_for_a_tsunami_warning_to_be_muted():
    bench = town(coast="220").at(0, tsunami(0, "220 G2 H3 NOW"), eruption(0)).at(900).shows(sound="tsunami")
    bench.press().shows(sound="eruption", closed=True)
    same(bench.box.view.notice.kind, "volcano")
    same(bench.press().shows(sound=None).box.view.notice.kind, "tsunami")


def ash(at, lists):
    return ours("74", at, "V000 K4 G1 L/ / ASH " + lists)


def case_an_ash_warning_sounds_shortly_at_each_rise():
    bench = town().at(0, ash(0, "G2 46:203 G1 45:202 46:214,201"))
    bench.shows(notices=["volcano ash_advisory"], sound="notice", subject="notice", lit="green")
    bench.at(60, ash(60, "G3 46:201")).shows(notices=["volcano ash_emergency"], sound="notice")
    bench.at(120, ash(120, "G2 46:201"), ash(60, "G3 46:201")).shows(
        notices=["volcano ash_warning"], sound=None
    )
    restarted(bench).at(1).shows(notices=["volcano ash_warning"])


def case_an_ash_warning_lifts_what_it_leaves_out():
    for lifting in (ash(9, "G2 45:201 46:202,20101"), ours("74", 9, "V000 K4 G0 L/ / ASH")):
        town().at(0, ash(0, "G2 46:201"), eruption(0, "G1 L3")).at(9, lifting).shows(
            notices=["volcano warning"]
        )


def case_an_ash_warning_needs_a_municipality_or_its_city():
    Bench(municipality="1410300").at(0, ash(0, "G2 14:100")).shows(notices=["volcano ash_warning"])
    Bench(volcanoes="506").at(0, ash(0, "G2 46:201")).shows(notices=[], damaged=0)
