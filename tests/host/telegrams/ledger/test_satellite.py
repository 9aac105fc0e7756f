"""The satellite's tsunami messages in the ledger, for boxes that know rule 21 and for those that do not."""

import json

import pytest

from cases import satellite as cases
from cases import writing
from cases.bench import Bench
from eewbox import jst
from eewbox_host.telegrams import compose, reading
from eewbox_host.telegrams.ledger.bulletin import EEW, TSUNAMI, WARNINGS, Bulletin
from eewbox_host.telegrams.ledger.ledger import Ledger
from support import qzss
from support.gateway import NOON, report
from support.ledger import Coast, SetClock
from support.qzss import ALL_CLEAR, LIFTED, MAJOR, WARNING, at


def satellite(bits):
    (delivery,) = reading.deliveries_of("log", qzss.second(at(0), bits), pytest.fail)
    return delivery.bulletin


def tsunami(seconds, grade, *coasts, **more):
    return satellite(qzss.tsunami(at(seconds), grade, coasts, **more))


def internet(seconds, **grades):
    coasts = {code[1:]: (grade, None, None) for code, grade in grades.items()}
    return Bulletin(compose.tsunami("live", NOON + seconds, coasts), "VTSE41")


class Street:
    """A gateway's ledger, with an older and a newer box on each of two coasts."""

    def __init__(self):
        self.clock = SetClock()
        self.ledger = Ledger(self.clock)
        self._told = []

    def take(self, *bulletins):
        for bulletin in bulletins:
            self.clock.skip(max(bulletin.sent + 60 - self.clock.now_s, 0))
            feed = "qzss" if bulletin.from_satellite else "internet"
            self._told += [message for message, news in self.ledger.take(feed, [bulletin], True) if news]
        return self

    def grades(self):
        """Which must be the same for a box that has heard everything and for one that connects now."""
        self._told += self.ledger.review(True)
        found = set()
        for told in (self._told, self.ledger.telegrams()):
            found.add(tuple(Coast(code).hear(told).grade for code in ("220", "210")))
            data = [message.code + b"9999=\n" for message in told]
            boxes = [Bench(coast=code).at(self.clock.now_s - NOON, *data).box for code in ("220", "210")]
            found.add(tuple(box.view.notices[0].grade if box.view.notices else None for box in boxes))
        (grades,) = found
        return grades


def test_it_carries_on_from_the_internets_last_bulletin():
    street = Street().take(internet(20, _220="warning", _210="advisory"), tsunami(0, WARNING, 220))
    assert street.grades() == ("warning", "advisory")
    assert street.take(tsunami(600, MAJOR, 220)).grades() == ("major_warning", "advisory")
    assert street.take(tsunami(1200, LIFTED, 220)).grades() == ("advisory", "advisory")
    assert street.take(tsunami(1800, LIFTED, 220, notice=ALL_CLEAR)).grades() == (None, "advisory")
    assert street.take(internet(1820)).grades() == (None, None)


def test_a_warning_in_the_minute_of_an_advisory_is_not_lost():
    street = Street().take(internet(5, _220="advisory", _210="advisory"), tsunami(0, WARNING, 220))
    assert street.grades() == ("warning", "advisory")


def test_what_a_lifted_warning_leaves_ends_in_a_day_even_across_a_restart():
    street = Street().take(
        tsunami(0, WARNING, 220, 210), tsunami(600, LIFTED, 220), tsunami(7200, LIFTED, 220)
    )
    saved, street.ledger = json.dumps(street.ledger.save()), Ledger(street.clock)
    street.ledger.restore(json.loads(saved))
    street.clock.skip(NOON + jst.DAY + 599 - street.clock.now_s)
    assert street.grades() == ("advisory", "warning")
    street.clock.skip(1)
    assert street.grades() == (None, "warning") and not street.ledger.review(True)


def test_an_advisory_that_the_internet_confirms_has_no_end():
    street = Street().take(tsunami(600, LIFTED, 220), internet(620, _220="advisory"))
    street.clock.skip(2 * jst.DAY)
    assert street.grades() == ("advisory", None)


def test_neither_it_nor_the_other_feeds_owe_each_other_anything():
    street = Street()
    coverage = street.ledger.coverage
    coverage.owe_nothing.add("qzss")
    for bulletins in ([Bulletin(report()), satellite(qzss.eew(at(60)))], []):
        coverage.complete("qzss", (WARNINGS, TSUNAMI))
        coverage.complete("internet", EEW)
        assert coverage.standing(WARNINGS).feeds == ["qzss", "internet"]
        street.take(*bulletins).clock.skip(30)
    assert not coverage.knows_the_past(TSUNAMI)


def test_a_slow_feed_s_advisory_reaches_the_boxes_after_the_satellite_has_spoken():
    street = Street().take(internet(-300, _220="warning"), tsunami(60, MAJOR, 220))
    assert street.take(internet(20, _220="warning", _210="advisory")).grades() == (
        "major_warning",
        "advisory",
    )
    assert street.take(internet(40, _220="warning")).grades() == ("major_warning", None)


def test_a_further_warning_is_forwarded_when_a_box_would_sound_for_it():
    street = Street().take(Bulletin(cases.here(writing.warning(10, "220"))))
    assert not street.ledger.beside_the_others(Bulletin(cases.heard(20)).report)
    street.take(Bulletin(cases.here(writing.forecast(39, kind="11///", number=2))))
    assert street.ledger.beside_the_others(Bulletin(cases.heard(50)).report)
