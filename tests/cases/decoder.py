from cases.writing import cancel, forecast, row, same, warning, warning_cancel
from eewbox import intensity, jst, telegram
from eewbox.framing import Damaged, Framer


def decode(whole):
    (code,) = Framer().feed(whole)
    return telegram.decode(code)


def here(*rows, at=0):
    return decode(forecast(at, *rows)).row("222")


def damage(read):
    try:
        read()
    except Damaged as error:
        return error.args[0]
    return None


def case_every_field_of_the_heading():
    report = decode(forecast(8, number=4, event=3, kind="11///"))
    same((report.type, report.office, report.status, report.cancelled), ("37", "03", "live", False))
    same(
        (jst.iso(report.issued), jst.iso(report.origin)),
        ("2030-01-01T12:00:08+09:00", "2030-01-01T11:59:55+09:00"),
    )
    same((report.event_id, report.serial, report.final, report.warning), ("20300101120003", 4, False, True))
    same((report.epicentre, round(report.latitude * 10), round(report.longitude * 10)), ("288", 381, 1429))
    same((report.depth_km, report.magnitude, intensity.NAMES[report.max_intensity]), (10, 76, "5-"))
    same((report.assumed, report.low_accuracy, report.plum_only), (False, False, False))


def case_south_and_west():
    report = decode(forecast(0, place="999 S150 W1725 010 80"))
    same((report.latitude, report.longitude), (-15.0, -172.5))


def case_slashes_are_unknown():
    report = decode(forecast(0, place="/// N/// E//// /// //").replace(b" 5- ", b" // "))
    same((report.epicentre, report.latitude, report.longitude), (None, None, None))
    same((report.depth_km, report.magnitude, report.max_intensity), (None, None, None))


def case_numbers_run_to_z9():
    for text, number in ((b"99", 99), (b"A0", 100), (b"B7", 117), (b"Z9", 359)):
        same(decode(forecast(0).replace(b"NCN001", b"NCN0" + text)).serial, number)


def case_final_is_not_a_settled_hypocentre():
    same(decode(forecast(0, final=9)).final, True)
    same(decode(forecast(0, accuracy="44449")).final, False)


def case_each_status():
    for code, status, cancelled in (
        ("01", "drill", False),
        ("10", "live", True),
        ("11", "drill", True),
        ("20", "test", False),
        ("30", "test", False),
    ):
        report = decode(forecast(0, status=code))
        same((report.status, report.cancelled), (status, cancelled))


def case_assumed_hypocentres():
    plum = decode(forecast(0, code="36", accuracy="11811", kind="/09//"))
    same((plum.assumed, plum.plum_only, plum.low_accuracy), (True, True, False))
    level = decode(forecast(0, code="35", accuracy="118//"))
    same((level.assumed, level.plum_only, level.low_accuracy), (True, False, True))
    one_station = decode(forecast(0, code="36", accuracy="11411"))
    same((one_station.assumed, one_station.low_accuracy), (False, True))


def case_the_upper_value_comes_first():
    found = here(row("6-5+", 30))
    same((intensity.NAMES[found.lower], intensity.NAMES[found.intensity], found.or_more), ("5+", "6-", False))


def case_or_more():
    found = here(row("04//", 30))
    same((found.lower, found.intensity, found.or_more), (4, 4, True))


def case_a_five_with_no_sign():
    same(intensity.NAMES[here(row("0503", 30)).intensity], "5-")


def case_row_flags():
    for flags, wanted in (
        ("10", (True, False, False)),
        ("01", (False, True, False)),
        ("19", (True, False, True)),
    ):
        found = here(row("04", 30, flags))
        same((found.warning, found.arrived, found.plum), wanted)
        same(found.arrival is None, flags != "10")


def case_an_arrival_is_on_the_nearest_day():
    same(jst.iso(here(row("04", 43_210), at=43_195).arrival), "2030-01-02T00:00:10+09:00")
    same(jst.iso(here(row("04", 43_195), at=43_210).arrival), "2030-01-01T23:59:55+09:00")


def case_an_area_is_found_only_among_the_rows():
    same(decode(forecast(0, row("04", 9, area="220"), place="222 N381 E1429 222 76")).row("222"), None)
    same(decode(warning(0, "222", row("04", 9, area="220"))).row("222"), None)


def case_municipality_and_station_rows():
    report = decode(
        forecast(0, row("04", 9), "ECI", row("5-", 9, area="04101"), "EII", row("5+", 9, area="0410100"))
    )
    same([(each.place, each.intensity) for each in report.rows()], [("222", 4), ("04101", 5), ("0410100", 6)])


def case_rows_in_groups_by_long_period_class():
    rows = (row("04", 9, area="220"), "EBI EBI", row("04", 9), "EBI EBI", row("04", 9, area="221"))
    for mark, wanted in ((b"JNLPG", [4, 2, None]), (b"JN///", [None] * 3)):
        report = decode(forecast(0, *rows).replace(b"JN///", mark))
        same([each.long_period for each in report.rows()], wanted)
        same([report.row(area).long_period for area in ("220", "222", "221")], wanted)


def case_a_warning():
    report = decode(warning(0, "220 222", row("5+", 9, "10"), number=7))
    same((report.type, report.serial, report.number, report.warning), ("47", 1, 7, True))
    same((report.warns("220"), report.warns("288"), report.warns("010")), (True, False, False))
    same(
        report.lists(),
        {"CAI": [], "CPI": [], "CBI": [], "PAI": ["9920"], "PPI": ["9040"], "PBI": ["220", "222"]},
    )


def case_a_warning_whose_forecast_has_no_number():
    report = decode(warning(0, "222").replace(b"NCN001", b"NCN0//"))
    same((report.serial, report.number, report.warns("222")), (1, 0, True))


def case_both_cancels():
    for whole, serial in ((cancel(9, number=6), 6), (warning_cancel(9), 2)):
        report = decode(whole)
        same(
            (report.cancelled, report.warning, report.event_id, report.serial),
            (True, False, "20300101120001", serial),
        )


def case_other_types_give_their_basic_group():
    other = decode(b"55 03 00 300101120000 C11 ANY THING 9999=")
    same((other.type, isinstance(other, telegram.Report)), ("55", False))


def case_damage_names_its_field():
    whole = forecast(0, row("5-", 20))
    for good, bad, field in (
        (b"00 300101", b"00 301301", "issue time"),
        (b"03 00", b"03 77", "status"),
        (b"ND2030", b"ND20X0", "event ID"),
        (b"NCN001", b"NCN01", "report number"),
        (b"NCN001", b"NCN00/", "report number"),
        (b"NCN001", b"NCN0/1", "report number"),
        (b"NCN001", b"NCN00A", "report number"),
        (b"N381", b"N3\xff1", "latitude"),
        (b" 76 ", b" 7.6 ", "magnitude"),
        (b" 5- ", b" 9+ ", "highest intensity"),
        (b"S5-5-", b"S8-5-", "intensity in the row of 222"),
        (b"120020", b"126020", "arrival time in the row of 222"),
        (b"120020 00 ", b"120020 ", "flags in the row of 222"),
    ):
        same(damage(lambda: decode(whole.replace(good, bad)).row("222")), field)  # noqa: B023


def case_only_a_full_reading_minds_other_rows():
    report = decode(forecast(0, "220 S5X5- 120020 00", row("5-", 20)))
    same(report.row("222").intensity, 5)
    same(damage(lambda: list(report.rows())), "intensity in the row of 220")


def case_dates():
    for text in ("000101000000", "110311144702", "240229235959", "991231235959"):
        same(jst.stamp(jst.parse(text.encode())), text)
    same(jst.parse(b"240301000000") - jst.parse(b"240228000000"), 2 * 86_400)
    same(damage(lambda: telegram.read_time("time", b"230229000000")), "time")
