import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eewbox import jst, telegram
from eewbox.alert import Alerts
from eewbox.settings import from_values
from eewbox.site import Site
from eewbox_host.telegrams import compose
from eewbox_host.telegrams.ledger.bulletin import read
from eewbox_host.telegrams.ledger.in_force import InForce
from support import jma_xml
from support.gateway import NOON, code, report
from support.ledger import SetClock

WARNING = compose.tsunami("live", NOON, {"220": ("warning", "3", None)})
LIFT = compose.tsunami("live", NOON + 5, {})


CLOCK = SetClock()


@pytest.fixture(autouse=True)
def clock():
    CLOCK.__init__()
    return CLOCK


def keeping(*telegrams, now=NOON + 10, source="a", in_force=None):
    in_force = in_force or InForce(CLOCK)
    for data in telegrams:
        in_force.keep(read(data)[0], source, now)
    return in_force


def told(in_force):
    return [message.code for message in in_force.telegrams()]


def codes(*telegrams):
    return list(map(code, telegrams))


def restored(saved):
    in_force = InForce(CLOCK)
    in_force.restore(json.loads(json.dumps(saved)))
    return in_force


def test_the_newest_report_and_the_worst_are_kept():
    reports = [
        report(1, 1, [("222", 4)]),
        report(2, 2, [("222", 7)]),
        report(3, 3, [("222", 6)]),
        report(4, 4, []),
    ]
    assert told(keeping(*reports)) == told(keeping(*reversed(reports))) == codes(*reports[:0:-1])
    assert told(keeping(*(report(serial, serial) for serial in range(1, 11)))) == codes(report(10, 10))


def test_an_older_report_with_a_higher_long_period_class_is_kept():
    first, second = (
        jma_xml.for_box(jma_xml.eew(jma_xml.area(long_period=(value, value)), serial=serial))
        for serial, value in ((1, "4"), (2, "3"))
    )
    assert told(keeping(first, second)) == codes(second, first)


def test_a_report_from_one_station_does_not_stand_in_for_a_sure_one():
    sure, unsure = report(1, 1, [("222", 4)], magnitude=None), report(2, 2, [("222", 4)], accuracy="11844")
    plum = report(1, 1, [("222", 4)], accuracy="11844", kind="109//")
    assert told(keeping(sure, unsure)) == codes(unsure, sure)
    assert told(keeping(plum, unsure)) == codes(unsure, plum)


def outcome(area, messages):
    box = from_values({"area": area})
    alerts = Alerts(box, Site(box))
    for message in messages:
        alerts.report(message, 0, (NOON + 10) * 1000)
    view = alerts.view(0, (NOON + 10) * 1000)
    return view.level, view.intensity, view.countdown, view.warned


ROWS = st.dictionaries(st.sampled_from(["220", "222"]), st.integers(3, 7))
REPORTS = st.tuples(
    st.integers(0, 5), ROWS, st.sampled_from(["sure", "sure", "sure", "one station", "cancel"])
)


@settings(max_examples=120)
@given(st.lists(REPORTS, max_size=7))
def test_a_box_that_comes_late_ends_up_as_one_that_heard_everything(series):
    sent = [
        report(
            serial, at, rows.items(), cancel=how == "cancel", accuracy="44444" if how == "sure" else "11444"
        )
        for serial, (at, rows, how) in enumerate(series, 1)
    ]
    late = keeping(*sent).telegrams()
    for area in ("220", "222"):
        assert outcome(area, late) == outcome(area, [telegram.decode(code(data)) for data in sent])


def test_a_report_lasts_three_minutes_by_its_feed_and_a_cancel_ten(clock):
    cancel = report(event="20300101120009", cancel=True)
    clock.host_s = 0
    in_force = keeping(report(), cancel, now=NOON + 68)
    clock.skip(119)
    assert len(told(in_force)) == 2
    clock.skip(2)
    assert told(in_force) == codes(cancel)
    clock.skip(420)
    assert not told(in_force)


def test_the_latest_notice_of_each_kind_stands_lifts_included(clock):
    eruption = [compose.volcano("live", NOON, volcano, "warning", True, 3) for volcano in ("506", "505")]
    lowered = compose.volcano("live", NOON + 1, "506", "warning", False)
    drill = compose.tsunami("drill", NOON + 9, {"220": ("warning", "3", None)})
    in_force = keeping(lowered, *eruption, WARNING, LIFT, drill)
    assert told(in_force) == codes(drill, LIFT, lowered, eruption[1])
    clock.skip(400 * jst.DAY)
    assert told(in_force) == codes(LIFT, lowered, eruption[1])


def test_an_expired_notice_still_keeps_out_what_it_replaced():
    in_force = keeping(compose.nankai("live", NOON, "investigating"), now=NOON + 2 * jst.DAY)
    (older,) = read(compose.nankai("live", NOON - 60, "alert"))
    in_force.keep(older, "a", NOON + 2 * jst.DAY)
    assert not in_force.holds(older) and not told(in_force)


def test_a_bulletin_with_a_wrong_date_shuts_out_no_real_one():
    real = compose.nankai("live", NOON, "alert")
    assert told(keeping(compose.nankai("live", NOON + 365 * jst.DAY, None), real)) == codes(real)


def test_a_flood_of_earthquakes_pushes_out_only_its_own_feeds():
    flood = [report(event=f"2030010113{number:04d}", at=9, highest=9) for number in range(100)]
    kept = told(keeping(*flood, source="b", in_force=keeping(report())))
    assert code(report()) in kept and len(kept) == 16


def test_after_a_restart_time_goes_on_where_it_was(clock):
    saved = keeping(report(), WARNING).save()
    clock.skip(100)
    assert told(restored(saved)) == codes(report(), WARNING)
    clock.skip(100)
    assert told(restored(saved)) == codes(WARNING)


@pytest.mark.parametrize("host", [NOON - 10**7, NOON + 10, NOON + 10**7])
@pytest.mark.parametrize(("away_s", "running"), [(60, True), (3600, False)])
def test_after_a_reboot_only_a_feeds_clock_can_say_that_an_earthquake_is_running(
    clock, host, away_s, running
):
    nankai = compose.nankai("live", NOON, "alert")
    saved = keeping(report(), WARNING, nankai).save()
    clock.steady_s, clock.host_s = 20, host
    in_force = restored(saved)
    assert code(report()) not in told(in_force) and code(WARNING) in told(in_force)
    in_force = restored(in_force.save())  # and another restart before any feed is up
    before = told(in_force)
    untold = [message.code for message in in_force.settle(NOON + away_s)]
    assert told(in_force) == codes(report()) * running + codes(WARNING, nankai)
    assert sorted(before + untold) == sorted(told(in_force))


def test_a_damaged_entry_costs_only_itself():
    saved = keeping(WARNING).save()
    saved["telegrams"][:0] = [
        None,
        {},
        {"code": "71 99 00", "feed": "a", "ends": 1},
        {"code": "é", "feed": "a"},
    ]
    assert told(restored(saved)) == codes(WARNING)
