"""The table of notices, and rules 14 to 16."""

from cases.bench import Bench
from cases.writing import forecast, ours, row, same, tsunami
from eewbox import saved_notices

DAY = 86_400
WARNING = "220 G2 H3 300101123000"


def coastal(**values):
    return Bench(coast="220", **values)


def case_a_tsunami_warning_sounds_until_it_is_lifted():
    bench = coastal().at(0, tsunami(0, "210 G3 HHUGE NOW " + WARNING))
    bench.shows(
        notices=["tsunami warning"], sound="tsunami", lit="red", closed=True, level="idle", subject="notice"
    )
    bench.at(2 * DAY).shows(sound="tsunami").at(2 * DAY, tsunami(2 * DAY, ""))
    bench.shows(notices=[], sound=None, closed=False, lit="green")


def case_a_tsunami_warning_is_never_quiet():
    coastal(volume="0", quiet_hours="11:00-13:00").at(0, tsunami(0, WARNING)).shows(sound="tsunami")


def case_a_silenced_caution_does_not_keep_the_buzzer_from_a_tsunami_warning():
    bench = coastal(quiet_hours="11:00-13:00").at(0, forecast(0, row("04", 70)))
    bench.at(5, tsunami(5, WARNING)).shows(sound="tsunami", subject="quake").at(70).shows(subject="notice")


def case_muted_until_the_grade_rises():
    bench = coastal().at(0, tsunami(0, WARNING)).press().shows(sound=None, closed=True)
    bench.at(9, tsunami(9, "220 G2 H3 ARRIVED")).shows(sound=None)
    bench.at(10, tsunami(10, "220 G3 H10+ NOW")).shows(sound="tsunami", notices=["tsunami major_warning"])


def case_an_advisory_sounds_shortly():
    bench = coastal().at(0, tsunami(0, "220 G1 H1 /")).shows(sound="notice", lit="amber", closed=False)
    bench.at(5).shows(sound=None, notices=["tsunami advisory"])
    bench.at(60, forecast(60)).shows(level="info", subject="notice")


def case_other_coasts_are_nothing():
    coastal().at(0, tsunami(0, "210 G3 HHUGE NOW")).shows(notices=[], sound=None)
    Bench().at(0, tsunami(0, WARNING)).shows(notices=[], sound=None)


def case_notices_expire():
    for code, grade, name, days in (
        ("72", "G1", "nankai investigating", 1),
        ("72", "G2", "nankai attention", 7),
        ("72", "G3", "nankai alert", 14),
        ("73", "G1", "subsequent_quake advisory", 7),
    ):
        bench = Bench().at(0, ours(code, 0, grade)).shows(notices=[name], sound="notice")
        bench.at(days * DAY - 1).shows(notices=[name], sound=None).at(days * DAY).shows(notices=[])


def case_notices_can_be_turned_off():
    Bench(nankai="false", subsequent_quake="false").at(0, ours("72", 0, "G3"), ours("73", 0, "G1")).shows(
        notices=[]
    )


def case_volcanoes_by_municipality_or_choice():
    eruption = ours("74", 0, "V506 K1 G1 L3 / CITY 4620100")
    Bench(municipality="4620100").at(0, eruption).shows(notices=["volcano warning"], sound="notice")
    Bench(municipality="0410100").at(0, eruption).shows(notices=[])
    bench = Bench(volcanoes="506 503").at(0, eruption, ours("74", 0, "V503 K1 G1 L2 / CITY"))
    bench.at(9, ours("74", 9, "V506 K1 G0 L1 / CITY")).shows(notices=["volcano warning"])


def case_an_observed_quake_is_silent_for_ten_minutes():
    felt = ours("75", 0, "ND20300101120001 288 010 76 T0 OBS 222 S03")
    Bench().at(0, felt).shows(notices=["quake 3"], sound=None, subject="notice").at(600).shows(notices=[])
    Bench(area="350").at(0, felt).shows(notices=[])


def observed(at, rows):
    return ours("75", at, "ND20300101120001 288 010 76 T0 OBS " + rows)


def case_an_observed_floor_is_or_more_until_it_is_measured():
    Bench().at(0, observed(0, "222 S5- 220 S5- OVER")).shows(notices=["quake 5-"])
    bench = Bench().at(0, observed(0, "222 S03")).at(1, observed(1, "222 S5- OVER 220 S04"))
    bench.shows(notices=["quake 5- or more"], sound=None)
    bench.at(2, observed(2, "")).shows(notices=["quake 5- or more"])
    bench.at(3, observed(3, "222 S04")).shows(notices=["quake 4"])


def case_13_no_damaged_byte_of_a_notice_stops_the_box():
    for whole in (
        observed(0, "222 S5- OVER"),
        tsunami(0, WARNING),
        ours("74", 0, "V506 K1 G2 L4 300101130000 CITY 4620100"),
        ours("74", 0, "V000 K4 G1 L/ / ASH G2 46:201"),
    ):
        bench = coastal(municipality="4620100")
        for at in range(len(whole)):
            bench.at(0, whole[:at] + b"\xff" + whole[at + 1 :])
        bench.at(1, forecast(1, row("5-", 9))).shows(sound="alarm")


def case_an_observed_floor_lowers_nothing():
    Bench().at(1, observed(0, "222 S6-"), observed(1, "222 S5- OVER")).shows(notices=["quake 6-"])


def case_14_an_earthquake_takes_the_buzzer_and_the_tsunami_returns():
    bench = coastal().at(0, tsunami(0, WARNING)).at(5, forecast(5, row("04", 10)))
    bench.shows(sound="caution", subject="quake", closed=True, notices=["tsunami warning"])
    bench.at(30).shows(sound="tsunami", subject="notice", closed=True)


def case_14_muting_an_earthquake_leaves_an_unheard_tsunami_warning():
    coastal().at(0, forecast(0, row("6-", 10)), tsunami(0, WARNING)).press().shows(sound="tsunami")


def case_15_the_latest_bulletin_wins():
    coastal().at(9, tsunami(9, "220 G1 H1 /"), tsunami(0, WARNING)).shows(notices=["tsunami advisory"])
    coastal().at(9, tsunami(9, ""), tsunami(0, WARNING)).shows(notices=[], sound=None)
    coastal().at(9, tsunami(0, WARNING), tsunami(9, "210 G2 H3 NOW")).shows(notices=[])
    Bench().at(9, ours("72", 9, "G0"), ours("72", 0, "G3")).shows(notices=[])


def case_15_the_higher_grade_wins_a_tie():
    low, high = tsunami(0, "220 G1 H1 /"), tsunami(0, WARNING)
    coastal().at(0, low, high).shows(notices=["tsunami warning"])
    coastal().at(0, high, low).shows(notices=["tsunami warning"])


def case_15_a_cancel_lifts():
    coastal().at(0, tsunami(0, WARNING)).at(9, tsunami(9, "", "10")).shows(notices=[], closed=False)


def case_15_a_cancel_wins_a_tie_unless_it_is_a_tsunami():
    flash, withdrawn = ours("74", 0, "V506 K2 G1 L/ / CITY"), ours("74", 0, "V506 K2", "10")
    Bench(volcanoes="506").at(0, flash, withdrawn, flash).shows(notices=[])
    coastal().at(0, tsunami(0, WARNING), tsunami(0, "", "10")).shows(notices=["tsunami warning"])


def case_15_most_urgent_first():
    bench = coastal().at(0, ours("72", 0, "G1"), ours("73", 0, "G1"), tsunami(0, WARNING))
    bench.shows(notices=["tsunami warning", "subsequent_quake advisory", "nankai investigating"])


def case_16_shown_however_old():
    coastal().at(DAY, tsunami(0, WARNING)).shows(notices=["tsunami warning"], sound="tsunami")


def case_16_again_after_a_restart():
    saved = saved_notices.save(coastal().at(0, tsunami(0, WARNING)).box.alerts.noticeboard)
    bench = coastal()
    saved_notices.restore(bench.box.alerts.noticeboard, saved, 0)
    bench.at(1).shows(notices=["tsunami warning"], closed=True).at(20).shows(sound="tsunami")


def case_16_a_drill_or_a_test_never_touches_a_live_notice():
    for status in ("01", "11", "20"):
        bench = coastal().at(0, tsunami(0, WARNING))
        bench.at(9, tsunami(8, "220 G3 HHUGE NOW", status), tsunami(9, "", status))
        bench.shows(notices=["tsunami warning"], sound="tsunami", sounds_started=1)
    coastal().at(0, tsunami(0, WARNING, "20")).shows(notices=[])
    coastal().at(0, tsunami(0, WARNING, "01")).shows(drill=True, sound="tsunami", closed=False)


def case_15_nothing_in_force_is_no_news():
    bench = coastal(municipality="4620100")
    bench.at(0, tsunami(0, ""), ours("72", 0, "G0"), ours("73", 0, "G0"))
    bench.at(0, ours("74", 0, "V506 K1 G0 L/ / CITY"), ours("74", 0, "V000 K4 G0 L/ / ASH"))
    bench.shows(notices=[], sounds_started=0, subject="idle", lit="green", damaged=0)
    same(bench.box.alerts.noticeboard.revision, 0)  # so flash is not written
    bench.at(1, tsunami(0, WARNING)).shows(sound="tsunami")
