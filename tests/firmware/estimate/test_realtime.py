import sys

import pytest

from eewbox import telegram
from eewbox.estimate import realtime
from eewbox.framing import Damaged, Framer
from eewbox_host.telegrams.stations import readings
from support import script

HEAD = (
    "%s 03 00 300101120008 C11 300101120000 ND20300101120003 NCN004 JD////////////// JN/// "
    "288 N381 E1429 010 76 5+ RK44444 RT11/// RC0//// "
)


def report(rows, kind="61"):
    return telegram.decode((HEAD % kind + rows).encode())


def test_every_form_of_value_on_both_interpreters(micropython):
    rows = "EIP 1000001 P56 1000002 P00 10000AA P-1 100000B0 PA4 1000005 PH0 1000006 P// 7 P99 "
    source = """
from eewbox.estimate import realtime
from eewbox import telegram
report = telegram.decode(given[0].encode())
result = [realtime.highest(report, (station,)) for station in given[1]]
"""
    codes = ["1000001", "1000002", "10000AA", "100000B0", "1000005", "1000006", "7"]
    values = [5.6, 0, -0.1, -1.4, -8, None, 9.9]
    for kind in ("61", "62"):
        assert list(readings(report(rows, kind))) == list(zip(codes, values, strict=True))
    assert list(readings(report(""))) == []
    for interpreter in (sys.executable, micropython):
        assert script.run(interpreter, source, [HEAD % "61" + rows, codes]) == values


@pytest.mark.parametrize(
    ("rows", "field"),
    [
        ("EIQ 1000001 P56 ", "EIP"),
        ("1000001 P56 ", "EIP"),
        ("EIP 1000001 ", "intensity of station 1000001"),
        ("EIP 1000001 P5 ", "intensity of station 1000001"),
        ("EIP 1000001 P566 ", "intensity of station 1000001"),
        ("EIP 1000001 PI0 ", "intensity of station 1000001"),
        ("EIP 1000001 P/5 ", "intensity of station 1000001"),
        ("EIP 1000001 1000002 P56 ", "intensity of station 1000001"),
        ("EIP 1000001 P56 P44 P33 ", "stations"),
        ("EIP 10é0001 P56 ", "stations"),
        ("EIP " + "1" * 5000 + " P56 ", "stations"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_damage_is_named(rows, field):
    with pytest.raises(Damaged) as raised:
        list(readings(report(rows)))
    assert raised.value.args[0] == field


def test_highest_reads_only_the_wanted_stations():
    listed = report("EIP 1000001 P31 11000002 P70 1000002 P45 1000003 Pxx 1000004 P// 1000005 P-3 ")
    assert realtime.highest(listed, ("1000001", "1000002", "1000004", "2000000")) == 4.5
    assert realtime.highest(listed, ("1000005",)) == -0.3
    assert realtime.highest(listed, ("1000004", "2000000")) is None
    with pytest.raises(Damaged):
        realtime.highest(listed, ("1000001", "1000003"))


def test_another_telegram_s_stations_are_not_taken():
    with pytest.raises(Damaged, match="runs on"):
        realtime.highest(report("EIP 1000001 P31 " + HEAD % "6?" + "EIP 1000002 P60 "), ("1000002",))


def test_jma_s_sample(shared):
    (code,) = Framer().feed((shared / "samples/code/official/61_160414212642_NCN005.txt").read_bytes())
    assert [value for _, value in readings(telegram.decode(code))] == [5.6, 4.8, -0.1, -1.4]
