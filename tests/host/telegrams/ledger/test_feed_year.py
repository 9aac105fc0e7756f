"""Through the feeds' lags, drops and bad messages, a box is either right or says that it is deaf."""

import pytest

from eewbox_host.telegrams.ledger.coverage import Coverage
from support import campaign
from support.feed_year import Year


def wrongs(year):
    return sum(count for what, count in year.counts.items() if "WRONG" in what)


def show(year):
    print(
        dict(sorted(year.counts.items())),
        "minutes of fault:",
        dict(year.fault_minutes),
        "chirping:",
        year.chirp_minutes,
    )


@pytest.mark.parametrize("seed", range(3 if campaign.LONG else 1))
def test_a_year(seed):
    """Or a month of it, in `make test`."""
    days = 365 if campaign.LONG else 30
    year = Year(seed, days).run()
    show(year)
    assert year.counts["warnings on time"] and year.counts["tsunami bulletins"] and not wrongs(year)
    assert year.fault_minutes["lamp"] < days * 24 * 60 / 1000  # a false fault is a fault too


@pytest.mark.parametrize("seed", range(10 if campaign.LONG else 1))
def test_a_crowded_fortnight_in_which_the_feeds_often_fail_together(seed):
    year = Year(seed, days=14, crowding=40).run()
    show(year)
    assert year.counts["warnings deaf"] and not wrongs(year)


def test_the_judge_catches_a_ledger_that_takes_a_connection_for_health(monkeypatch):
    monkeypatch.setattr(Coverage, "holes", lambda *_: [])
    assert wrongs(Year(0, days=14, crowding=40).run())


@pytest.mark.skipif(not campaign.LONG, reason="it only measures")
@pytest.mark.parametrize("seed", range(3))
def test_a_year_in_which_feeds_also_freeze_without_a_sign(seed):
    """No ledger can see that while the other feed is down, so this is held only to being rare."""
    year = Year(seed, days=365, freezes=True).run()
    show(year)
    assert year.counts["warnings WRONG"] <= 1
