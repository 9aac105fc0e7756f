"""A box that has named its area is sent less, and must make exactly the same of it."""

import pytest

from cases.writing import cancel, forecast, long_period, row, tsunami, warning, warning_cancel
from eewbox.framing import Damaged
from eewbox.telegram import Report
from eewbox_host.gateway.parcel import Parcel
from eewbox_host.japan import tables
from eewbox_host.telegrams.ledger.bulletin import read

AREAS = list(tables.table("areas"))
EVERYWHERE = [row("5+", 10 + number, area=area) for number, area in enumerate(AREAS)]
_OF_ITS_LENGTH = ("code", "rows_at", "_lists_at", "_lists_end")


def as_read_by(area, data):
    (report,) = read(data)
    heading = {name: value for name, value in vars(report).items() if name not in _OF_ITS_LENGTH}
    here = report.row(area)
    return heading, here and vars(here), report.warns(area)


def check_every_area(message):
    parcel = Parcel(message)
    for area in AREAS:
        thinned = parcel.for_box((), area)
        assert as_read_by(area, thinned) == as_read_by(area, parcel.for_box(()))
        (report,) = read(thinned)
        assert {each.place for each in report.rows()} <= {area}
        assert {place for places in report.lists().values() for place in places} <= {area}


@pytest.mark.parametrize(
    "data",
    [
        forecast(0),
        forecast(0, *EVERYWHERE),
        forecast(0, row("04", 5), row("6-", 9), "ECI", row("07", 1, area="22201")),
        forecast(0, EVERYWHERE[0], "EBI", *EVERYWHERE[1:9], "EBI", "EBI", row("03")).replace(
            b"JN///", b"JNLPG"
        ),
        long_period(0, 1, row("04", 20)),
        warning(0, " ".join(AREAS[::2]), *EVERYWHERE[::3]),
        cancel(0),
        warning_cancel(0),
    ],
    ids=["no rows", "all areas", "twice", "groups", "one group", "warning", "cancel", "warning's cancel"],
)
def test_each_area_reads_the_same_in_its_own_rows(data):
    check_every_area(*read(data))


def test_and_in_real_reports(shared):
    files = sorted((shared / "samples" / "code" / "real").iterdir())
    messages = [message for path in files for message in read(path.read_bytes())]
    assert sum(len(list(message.rows())) for message in messages if isinstance(message, Report)) > 100
    for message in messages:
        check_every_area(message)


def test_a_damaged_report_goes_whole_so_that_the_box_can_say_so():
    parcel = Parcel(*read(forecast(0, row("04", area="220"), "222S6-6- 120010 00")))
    assert parcel.for_box((), "222") == parcel.for_box(())
    with pytest.raises(Damaged, match="a space is missing"):
        as_read_by("222", parcel.for_box((), "222"))


def test_a_notice_goes_whole():
    data = tsunami(0, "220 G2 H3 NOW 222 G1 H1 NOW")
    assert Parcel(*read(data)).for_box((), "222") == data
