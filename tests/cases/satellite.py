"""Rules 20 to 22. The box is in area 222 of Miyagi, whose other areas are 220 and 221."""

from cases.bench import Bench
from cases.writing import cancel, forecast, ours, row, same, stamp, tsunami, warning

DAY = 86_400
MIYAGI, IWATE = "9040 PBI 220 221 222", "9030 PBI 210 211 212 213"
ALARM = {"level": "alarm", "sound": "alarm", "closed": True}


def heard(at, warned=MIYAGI, origin=0, epicentre="288", magnitude=76, kind="47", status="00", event=None):
    """The satellite's warning of an earthquake in the minute `origin`."""
    event = event or "20%s99" % stamp(origin)[:-2]
    lists = "CAI 0000 CPI 0000 CBI 000 PAI 0000 PPI " + warned
    source = "%s //// ///// 010 %02d 6- RK///// RT/1/// RC/QZSS" % (epicentre, magnitude)
    text = (
        "%s 99 %s %s C11 %s ND%s NCPN00 //// //// ///// 010 PRC///// %s NCP ND%s NCN000 JD%s JN/// %s 9999=\n"
    )
    return (text % (kind, status, stamp(at), stamp(origin), event, lists, event, "/" * 14, source)).encode()


def here(report, origin=5):
    """Another link's report, with its origin in the minute of `heard`."""
    return report.replace(stamp(-5).encode(), stamp(origin).encode())


def ready(**values):
    """A box whose gateway has a module."""
    return Bench(beat="TV1 HF1 HW1 HT1 QZSS", **values)


def coast(at, wave, ending="QZSS", code="220", status="00"):
    return tsunami(at, "%s %s %s %s" % (code, wave, stamp(at), ending), status)


WARNING, MAJOR, LIFTED, NONE = "G2 H3 NOW", "G3 H5 NOW", "G1 H1 /", "G0 H/ /"


def case_20_an_alarm_with_no_countdown_while_another_link_is_green():
    bench = Bench().shows(lit="green").at(20, heard(20))
    bench.shows(satellite=True, intensity=None, countdown=None, epicentre="288", **ALARM)


def case_20_another_prefecture_is_only_told_of():
    ready().at(20, heard(20, IWATE)).shows(level="info", sound=None, satellite=True)


def case_20_later_warnings_of_one_earthquake_sound_once():
    bench = ready().at(20, heard(20)).at(45, heard(45, epicentre="289", magnitude=80)).at(70, heard(70))
    bench.shows(level="alarm", sound=None, sounds_started=1).at(80, heard(80, origin=60)).shows(
        sounds_started=2
    )


def case_20_it_adds_to_a_forecast_from_a_link_that_was_then_cut():
    bench = ready().at(10, here(forecast(10, row("04", 40)))).shows(level="caution").at(20, heard(20))
    bench.shows(satellite=True, intensity="4", countdown=20, event_id="20300101120001", **ALARM)


def case_20_an_alarm_from_another_link_does_not_sound_again():
    bench = ready().at(10, here(warning(10, "222", row("5+", 15, "10")))).press()
    bench.at(50, heard(50, epicentre="289", magnitude=80)).shows(
        sound=None, sounds_started=1, satellite=False
    )


def case_20_a_report_of_a_later_minute_is_at_least_as_new():
    ready().at(62, here(forecast(62))).at(65, heard(59)).shows(level="info", sounds_started=0)


def case_20_the_same_warning_in_finer_detail_is_at_least_as_new():
    ready().at(10, here(warning(10, "220"))).at(20, heard(20)).shows(level="info", sounds_started=0)
    flagged = here(
        forecast(10, row("5-", 15, "10", "220"), row("04", area="210"), row("04", area="211"), kind="11///")
    )
    ready().at(10, flagged).at(20, heard(20)).shows(level="info", sounds_started=0)


def case_20_a_warning_that_comes_without_the_other_areas_is_too():
    for thinned in (warning(10, "000"), forecast(10, row("03", 40), kind="11///")):
        ready().at(10, here(thinned)).at(20, heard(20)).shows(level="info", sounds_started=0)


def case_20_a_further_warning_is_news_unless_the_link_has_outlived_it():
    for issued, level in ((39, "alarm"), (44, "info")):
        bench = ready().at(10, here(warning(10, "220"))).at(20, heard(20))
        bench.at(issued, here(forecast(issued, kind="11///", number=2))).at(50, heard(50)).shows(level=level)


def case_20_in_doubt_it_sounds():
    for other, satellite in (
        (here(warning(10, "220")), heard(25)),  # too long ago to be this warning
        (here(warning(15, "220")), heard(25, magnitude=77)),  # the earthquake has grown
        (here(warning(24, "210")), heard(25)),  # and so has the warning
        (here(forecast(24, row("5-", 30, "10", "210"), kind="11///")), heard(25)),
        (here(forecast(24)), heard(25)),  # no warning yet
    ):
        ready().at(24, other).at(25, satellite).shows(**ALARM)


def case_20_a_warning_heard_after_its_minute_may_be_from_the_very_end_of_it():
    ready().at(52, here(warning(52, "220"))).at(67, heard(59)).shows(**ALARM)


def case_20_a_small_earthquake_of_the_same_minute_and_place_is_another():
    def after_a_small_one():
        return ready().at(6, here(forecast(6, place="288 N381 E1429 010 40", event=2), 2))

    bench = after_a_small_one().at(20, here(warning(20, "210"), 12)).at(29, heard(29, IWATE))
    bench.at(47, here(warning(47, "220", number=2), 12)).at(49, heard(49)).shows(sounds_started=0)
    after_a_small_one().at(15, here(cancel(15, event=2), 2)).at(45, heard(45)).shows(**ALARM)
    after_a_small_one().at(45, heard(45)).at(47, here(cancel(20, event=2), 2)).shows(**ALARM)


def case_20_first_reports_that_seemed_another_earthquake_end_once_they_are_not():
    bench = ready().at(20, heard(20)).press()
    bench.at(22, here(forecast(8, row("04", 40), place="289 N381 E1429 010 60"))).shows(sound="caution")
    bench.at(23, here(warning(11, "222", row("5+", 40, "10"), number=2))).shows(level="alarm", sound=None)


def case_20_a_year_that_was_guessed_does_not_part_an_earthquake_from_itself():
    undated = heard(20).replace(b" 3001", b" 2001")
    bench = Bench(beat=None).at(20, undated).shows(**ALARM).press()
    bench.at(23, here(warning(12, "222", row("5+", 40, "10")))).shows(intensity="5+", sounds_started=1)
    bench.at(25, here(cancel(25))).shows(level="idle")


def case_20_another_earthquake_does_not_count():
    ready().at(62, here(forecast(62), 60 - 70)).at(65, heard(59)).shows(**ALARM)
    ready().at(62, here(forecast(62))).at(65, heard(59, epicentre="741")).shows(**ALARM)
    ready().at(62, here(forecast(62, status="01"))).at(65, heard(59)).shows(**ALARM)


def case_20_a_link_that_comes_second_brings_the_countdown_and_no_new_sound():
    bench = ready().at(20, heard(20)).at(22, here(warning(21, "222", row("5+", 40, "10"))))
    bench.shows(intensity="5+", countdown=18, satellite=False, sounds_started=1, **ALARM)
    bench.press().at(23, here(forecast(19, row("6-", 40, "10")))).shows(sound=None, intensity="6-")
    bench.at(24, here(forecast(24, row("07", 40, "10"), number=2))).shows(sounds_started=2, **ALARM)


def case_20_a_rise_after_the_warning_sounds_though_the_link_has_not_warned_here():
    bench = ready().at(10, here(forecast(10, row("04", 40)))).at(20, heard(20)).press()
    bench.at(25, here(forecast(25, row("5-", 40), number=2))).shows(sounds_started=3, **ALARM)


def case_20_a_link_that_comes_back_late_does_not_bring_the_sound_back():
    bench = ready().at(20, heard(20)).at(90, here(warning(10, "222", row("5+", 15, "10"))))
    bench.shows(level="alarm", intensity="5+", sound=None, sounds_started=1)


def case_20_heard_itself_and_through_a_gateway():
    relayed = heard(20, event="20300101120001")
    for first, second in ((relayed, heard(21)), (heard(21), relayed)):
        bench = ready().at(10, here(forecast(10))).at(21, first).press().at(22, second)
        bench.shows(sound=None, sounds_started=1)


def case_20_either_side_can_cancel():
    ready().at(20, heard(20)).at(30, heard(30, kind="48", status="10")).shows(level="idle", sound="cancel")
    bench = ready().at(10, here(forecast(10))).at(20, heard(20))
    bench.at(21, here(cancel(18))).shows(level="idle", sound="cancel", closed=False)
    ready().at(10, here(forecast(10))).at(18, here(cancel(18))).at(20, heard(20)).shows(sounds_started=0)


def case_21_a_coast_that_a_message_leaves_out_keeps_its_grade():
    bench = Bench(coast="220").at(70, coast(60, WARNING)).shows(sound="tsunami", closed=True)
    bench.at(130, coast(120, WARNING, code="210")).shows(notices=["tsunami warning"], sounds_started=1)


def case_21_warning_major_warning_warning_advisory_clear():
    bench = Bench(coast="220")
    for minute, wave, ending, shown in (
        (1, WARNING, "QZSS", ["tsunami warning"]),
        (2, MAJOR, "QZSS", ["tsunami major_warning"]),
        (3, WARNING, "QZSS", ["tsunami warning"]),
        (4, LIFTED, "QZSS", ["tsunami advisory"]),
        (5, NONE, "CLEAR QZSS", []),
    ):
        bench.at(minute * 60 + 30, coast(minute * 60, wave, ending)).shows(notices=shown)
    bench.at(400, coast(120, MAJOR), coast(360, LIFTED)).shows(notices=[], sounds_started=2)


def case_21_a_lifted_warning_is_an_advisory_for_a_day_at_most():
    bench = (
        Bench(coast="220").at(0, coast(0, WARNING)).at(60, coast(60, LIFTED)).at(7200, coast(7200, LIFTED))
    )
    bench.at(DAY + 59).shows(notices=["tsunami advisory"]).at(DAY + 60).shows(notices=[])
    bench.at(DAY + 120, coast(DAY + 120, LIFTED)).shows(notices=[])


def case_21_the_all_clear_ends_that_advisory_whatever_coasts_it_names():
    bench = Bench(coast="220").at(60, coast(60, LIFTED)).shows(notices=["tsunami advisory"])
    bench.at(120, coast(120, NONE, "CLEAR QZSS", "210")).shows(notices=[])


def case_21_and_so_it_ends_a_warning_whose_lifting_was_missed():
    bench = Bench(coast="220").at(60, coast(60, WARNING)).at(7200, coast(7200, NONE, "CLEAR QZSS", "210"))
    bench.shows(notices=[], closed=False)


def case_21_a_warning_a_day_after_the_last_word_is_another_tsunami():
    bench = (
        Bench(coast="220").at(60, coast(60, WARNING)).press().at(DAY, coast(DAY, WARNING)).shows(sound=None)
    )
    bench.at(2 * DAY + 60, coast(2 * DAY + 60, WARNING)).shows(sound="tsunami", sounds_started=2)


def case_21_a_row_that_a_gateway_has_from_another_feed_is_taken_as_it_is():
    bench = Bench(coast="220").at(10, tsunami(10, "")).at(70, coast(60, "G1 H1 /", "WHOLE QZSS"))
    bench.at(2 * DAY).shows(notices=["tsunami advisory"])
    bench.at(2 * DAY, coast(2 * DAY, NONE, "WHOLE QZSS")).shows(notices=[])


def case_21_it_never_lifts_an_advisory_that_it_cannot_know_of():
    bench = Bench(coast="220").at(10, tsunami(10, "220 G1 H1 NOW"))
    bench.at(200, coast(60, LIFTED), coast(120, NONE), coast(180, NONE, "CLEAR QZSS", "210"))
    bench.at(2 * DAY).shows(notices=["tsunami advisory"])
    bench.at(2 * DAY, coast(2 * DAY, NONE, "CLEAR QZSS")).shows(notices=[])


def case_21_within_one_minute_it_raises_and_never_lowers():
    bench = Bench(coast="220").at(65, tsunami(65, "220 G1 H1 NOW")).at(110, coast(60, MAJOR))
    bench.at(111, coast(60, WARNING)).shows(notices=["tsunami major_warning"])
    Bench(coast="220").at(125, tsunami(125, ""), coast(60, MAJOR)).shows(notices=[])


def case_21_the_same_bulletin_from_another_link_sounds_once():
    bench = Bench(coast="220").at(70, coast(60, WARNING)).press()
    bench.at(75, tsunami(65, "220 G2 H3 NOW")).shows(sound=None, sounds_started=1)


def case_21_a_row_that_a_gateway_carries_along_keeps_its_own_date():
    bench = Bench(coast="220").at(620, tsunami(620, "220 G1 H1 /"))
    rows = "210 %s %s 220 %s %s QZSS" % (LIFTED, stamp(600), WARNING, stamp(0))
    bench.at(640, tsunami(600, rows)).shows(notices=["tsunami advisory"], closed=False)


def case_21_a_bulletin_with_a_wrong_date_does_not_shut_it_out():
    bench = Bench(coast="220").at(1, tsunami(9 * DAY, "")).at(70, coast(60, WARNING))
    bench.shows(notices=["tsunami warning"])


def case_22_its_drills_never_close_the_relay():
    values = {"coast": "220", "drill_relay": "true"}
    ready(**values).at(20, heard(20, status="20")).shows(sound="alarm", drill=True, closed=False)
    ready(**values).at(70, coast(60, MAJOR, status="20")).shows(sound="tsunami", drill=True, closed=False)
    bench = ready().at(70, ours("72", 60, "G3 QZSS", "20"))
    same(bench.box.state()["notices"], [{"kind": "nankai", "grade": "alert", "drill": True}])


def case_22_any_other_test_stays_silent():
    ready().at(20, forecast(20, row("07", 30), status="20")).shows(level="idle")
