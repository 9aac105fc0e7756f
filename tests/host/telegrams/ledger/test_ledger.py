"""When a topic works, and when the ledger may say that nothing is in force."""

import json

import pytest

from eewbox import jst
from eewbox_host.telegrams import compose
from eewbox_host.telegrams.ledger import coverage
from eewbox_host.telegrams.ledger.bulletin import EEW, FORECASTS, TSUNAMI, WARNINGS, Bulletin
from eewbox_host.telegrams.ledger.coverage import Item
from eewbox_host.telegrams.ledger.ledger import Ledger
from support.gateway import NOON, report
from support.ledger import Coast, SetClock


def forecast(at, grade="warning"):
    return Bulletin(
        compose.tsunami("live", NOON + at, {"220": (grade, None, None)} if grade else {}), "VTSE41"
    )


@pytest.fixture
def clock():
    return SetClock()


@pytest.fixture
def ledger(clock):
    return Ledger(clock)


@pytest.fixture
def works_after(ledger, clock):
    """Whether a topic works after some seconds, at the end of which these feeds are heard from."""

    def works_after(seconds, topic, *feeds, history=False):
        clock.skip(seconds)
        for feed in feeds:
            ledger.coverage.complete(feed, EEW if topic in EEW else [topic], history=history)
        return ledger.coverage.works(topic)

    return works_after


@pytest.mark.parametrize("topic", coverage.LIMITS)
def test_a_topic_works_only_on_recent_evidence(ledger, works_after, topic):
    assert not works_after(0, topic) and works_after(0, topic, "a")
    assert works_after(coverage.LIMITS[topic].recent_s, topic) and not works_after(1, topic)
    assert works_after(0, topic, "a")
    ledger.coverage.down("a", [topic])
    assert ledger.coverage.standing(topic) == ([], 0, [("a", "it is down")])


def test_a_lost_bulletin_is_mended_only_by_one_as_new_from_any_feed(ledger, works_after):
    ledger.coverage.miss("a", [TSUNAMI], Item("key", issued=NOON + 5), "unreadable")
    ledger.take("a", [Bulletin(report()), forecast(4)], True)
    assert not works_after(jst.DAY, TSUNAMI, "a", history=True)
    ledger.take("b", [forecast(5)], False)
    assert works_after(0, TSUNAMI, "a")


def test_while_any_feed_is_complete_the_topic_works(ledger, works_after):
    ledger.coverage.miss("a", [TSUNAMI], Item("key", issued=NOON + 5), "unreadable")
    assert works_after(0, TSUNAMI, "a", "b")
    assert ledger.coverage.standing(TSUNAMI) == (["b"], 0, [("a", "unreadable")])


@pytest.mark.parametrize(
    ("topic", "issued", "lasts_s"),
    [
        (WARNINGS, NOON + 10, 180),
        (WARNINGS, None, 180),
        (TSUNAMI, None, 3600),
        (TSUNAMI, NOON + 10, 7 * jst.DAY),
    ],
)
def test_every_hole_closes_in_the_end_and_the_same_message_does_not_open_it_again(
    ledger, works_after, topic, issued, lasts_s
):
    ledger.coverage.miss("a", [topic], Item("key", issued=issued), "unreadable")
    assert not works_after(lasts_s - 1, topic, "a")
    ledger.coverage.miss("a", [topic], Item("key", issued=issued), "unreadable")
    assert works_after(1, topic, "a")


def test_a_history_shows_that_nonsense_held_no_bulletin_once_it_has_had_time_to(ledger, works_after):
    ledger.coverage.miss("a", [TSUNAMI], Item("key"), "not JSON")
    assert not works_after(1, TSUNAMI, "a", history=True) and not works_after(30, TSUNAMI, "a")
    assert works_after(0, TSUNAMI, "a", history=True)


def test_a_flood_of_nonsense_does_not_push_out_a_lost_warning(ledger, works_after):
    ledger.coverage.miss("a", [TSUNAMI], Item("lost", issued=NOON + 5), "unreadable")
    for number in range(1000):
        ledger.coverage.miss("a", [TSUNAMI], Item(str(number)), "not JSON")
    assert len(ledger.coverage.holes("a", TSUNAMI)) == coverage.MAX_HOLES
    assert not works_after(jst.DAY, TSUNAMI, "a", history=True)


@pytest.mark.parametrize("brings", [report(), report(at=100, event="20300101120130", rows=[]), None])
def test_a_feed_that_leaves_out_a_warning_stops_counting_within_30_s(ledger, works_after, brings):
    works_after(0, FORECASTS, "wolfx")
    assert works_after(1, FORECASTS, "wolfx")
    ledger.take("p2pquake", [Bulletin(report(), "VXSE43")], True)
    assert works_after(20, FORECASTS, "wolfx") and not works_after(9, FORECASTS, "wolfx")
    assert not works_after(3600, FORECASTS, "wolfx")
    ledger.take("wolfx", [Bulletin(brings)] if brings else [], True)
    assert works_after(0 if brings else coverage.OWED_LASTS_S, FORECASTS, "wolfx")


def test_a_feed_with_no_history_owes_nothing_from_before_it_came_up(ledger, works_after):
    ledger.take("p2pquake", [Bulletin(report(), "VXSE43")], True)
    assert works_after(5, WARNINGS, "dmdata") and works_after(60, WARNINGS, "dmdata")


def test_a_feed_that_leaves_out_a_tsunami_warning_stops_counting(ledger, works_after):
    works_after(0, TSUNAMI, "atom", history=True)
    ledger.take("p2pquake", [forecast(9)], True)
    assert works_after(240, TSUNAMI, "atom") and not works_after(61, TSUNAMI, "atom")
    ledger.take("atom", [forecast(9)], False)
    assert works_after(0, TSUNAMI, "atom")


def test_another_feed_makes_up_for_a_lost_tsunami_warning_only_by_bringing_it(ledger, works_after):
    works_after(0, TSUNAMI, "p2pquake", "atom", history=True)
    ledger.coverage.miss("p2pquake", [TSUNAMI], Item("key", "VTSE41", NOON + 9), "unreadable")
    assert works_after(240, TSUNAMI, "atom") and not works_after(61, TSUNAMI, "p2pquake", "atom")
    ledger.take("atom", [forecast(9)], False)
    assert ledger.coverage.standing(TSUNAMI).feeds == ["p2pquake", "atom"]


def test_a_warning_that_one_feed_lost_is_owed_by_the_others(ledger, works_after):
    works_after(0, WARNINGS, "wolfx", "p2pquake", history=True)
    ledger.coverage.miss(
        "wolfx", EEW, Item("key", issued=NOON + 8, warned_event="20300101120003"), "unreadable"
    )
    assert works_after(20, WARNINGS, "p2pquake") and not works_after(9, WARNINGS, "p2pquake")
    ledger.take("p2pquake", [Bulletin(report(), "VXSE43")], True)
    assert works_after(0, WARNINGS, "p2pquake")


# --- The present


def old_box():
    return Coast().hear(forecast(-30 * jst.DAY).messages)


def test_nothing_is_in_force_is_said_only_while_a_history_bears_it_out(ledger, works_after):
    works_after(0, TSUNAMI, "socket")
    assert not ledger.review(True) and not ledger.telegrams()
    works_after(0, TSUNAMI, "atom", history=True)
    assert not ledger.review(False)
    assert old_box().hear(ledger.review(True)).grade is old_box().hear(ledger.telegrams()).grade is None
    assert not ledger.review(True)
    ledger.coverage.miss("socket", [TSUNAMI], Item("key", issued=NOON + 5), "unreadable")
    assert not ledger.review(True) and not ledger.telegrams()
    ledger.coverage.mend("socket", "key")
    assert old_box().hear(ledger.review(True)).grade is None


@pytest.mark.parametrize("at", [-100, -7200])
def test_a_warning_that_comes_late_is_not_shut_out_by_it(ledger, works_after, at):
    works_after(0, TSUNAMI, "atom", history=True)
    box = Coast().hear(ledger.review(True))
    assert (
        box.hear(message for message, _ in ledger.take("p2pquake", [forecast(at)], False)).grade == "warning"
    )
    assert Coast().hear(ledger.telegrams()).grade == "warning"


def restarted(ledger, clock, after_s):
    saved = json.loads(json.dumps(ledger.save()))
    clock.skip(after_s)
    again = Ledger(clock)
    again.restore(saved)
    return again


@pytest.mark.parametrize(
    ("after_s", "history", "told"),
    [
        (60, [], "warning"),  # the history may be behind
        (7200, [forecast(0)], "warning"),
        (7200, [forecast(0), forecast(60, None)], None),
        (7200, [], None),
        (30 * jst.DAY, [], None),
        (30 * jst.DAY, [forecast(0)], None),
    ],
)
def test_a_saved_warning_is_restored_only_if_the_feeds_bear_it_out(ledger, clock, after_s, history, told):
    ledger.take("a", [forecast(0)], True)
    ledger = restarted(ledger, clock, after_s)
    assert not ledger.review(False) and not ledger.telegrams()
    sent = [message for message, is_news in ledger.take("a", history, False) if is_news]
    ledger.coverage.complete("a", [TSUNAMI], history=True)
    sent += ledger.review(True)
    assert [Coast().hear([message]).grade for message in sent] == [told]
    assert old_box().hear(ledger.telegrams()).grade == told


@pytest.mark.parametrize(("after_s", "told"), [(7200, ["warning"]), (30 * jst.DAY, [])])
def test_with_every_feed_down_a_saved_warning_stands_for_a_week(ledger, clock, after_s, told):
    ledger.take("a", [forecast(0)], True)
    ledger = restarted(ledger, clock, after_s)
    assert [Coast().hear([message]).grade for message in ledger.review(True)] == told
    assert len(ledger.telegrams()) == len(told)


def test_a_clock_that_jumps_ahead_cannot_end_a_pushed_warning(ledger, clock, works_after):
    ledger.take("a", [forecast(0)], True)
    clock.now_s += 365 * jst.DAY
    works_after(60, TSUNAMI, "a", history=True)
    assert not ledger.review(True) and Coast().hear(ledger.telegrams()).grade == "warning"


def test_event_ids_outlast_a_restart(ledger, clock):
    ledger.take("a", [Bulletin(forecast(0).data, "VTSE41", frozenset(["A"]))], True)
    ledger = restarted(ledger, clock, 60)
    ledger.take(
        "a", [Bulletin(compose.tsunami("live", NOON + 60, {}, True), "VTSE41", frozenset(["B"]))], True
    )
    assert Coast().hear(ledger.telegrams()).grade == "warning"
