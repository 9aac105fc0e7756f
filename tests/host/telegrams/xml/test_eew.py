import pytest

from eewbox.framing import Framer
from eewbox.translate import compose
from eewbox_host.japan import tables
from eewbox_host.telegrams import code_content
from eewbox_host.telegrams.xml import bulletin
from support.jma_xml import (
    EVENT,
    FORECAST,
    WARNING,
    area,
    at,
    cancel,
    content,
    earthquake,
    eew,
    for_box,
    realtime,
    report,
    round_trip,
)

KEPT = "status cancelled issued event_id serial final warning assumed_hypocenter plum_only low_accuracy"
PLUM = earthquake("1.0", ranks="11811", condition="仮定震源要素")
LEVEL = earthquake("NaN", origin=None, ranks="11811")
ONE_STATION = earthquake("5.0", ranks="11311")


def assert_nothing_lost(message):
    sent, got = message.content, round_trip(message)
    for key in [*KEPT.split(), "max_intensity", "accuracy", "change", "hypocenter"]:
        expected = sent[key]
        if key == "hypocenter":  # a telegram has no names
            expected = {field: expected[field] for field in got[key]} | {"name": got[key]["name"]}
        assert got[key] == expected, key
    assert sorted(got["warned_areas"]) == sorted(sent["warned_areas"])
    assert got["origin"] == (sent["origin"] or sent["detected"])
    fields = ("code", "from", "to", "warning", "arrival", "arrived", "plum")
    assert sorted([row[f] for f in fields] for row in got["areas"]) == sorted(
        [row[f] for f in fields] for row in sent["areas"]
    )
    (code,) = Framer().feed(message.for_box())
    classes = {row.place: str(row.long_period or 0) for row in code_content.decode(code).rows()}
    for row in sent["areas"]:
        given = row["long_period"] or {"to": "0"}
        assert classes[row["code"]] == given["from" if given["to"] == "over" else "to"]
    return got


def test_the_contract():
    found = content(eew(area(), serial=4))
    expected = {
        "kind": "eew",
        "type": "VXSE45",
        "status": "live",
        "cancelled": False,
        "issued": at("12:00:08"),
        "event_id": EVENT,
        "serial": 4,
        "final": False,
        "origin": at("12:00:00"),
        "warning": True,
        "assumed_hypocenter": False,
        "max_intensity": "5+",
        "warned_areas": ["222"],
    }
    assert {key: found[key] for key in expected} == expected
    assert list(found["hypocenter"].values())[:6] == ["288", "三陸沖", 38.1, 142.9, 10, 7.6]
    assert found["areas"] == [
        {
            "code": "222",
            "name": "宮城県中部",
            "from": "4",
            "to": "5-",
            "warning": True,
            "arrival": at("12:00:30"),
            "arrived": False,
            "plum": False,
            "plum_time": None,
            "long_period": {"from": "1", "to": "2"},
        }
    ]


def test_the_telegram():
    areas = area(long_period=None), area("220", "4", "over", "09", "12:00:07", long_period=("0", "0"))
    assert for_box(eew(*areas, serial=104, final=True)) == (
        b"37 03 00 300101120008 C11 300101120000 ND20300101120003 NCN9A4 JD////////////// JN/// 288 N381 E1429 "
        b"010 76 5+ RK44449 RT11/// RC///// EBI 222 S5-04 120030 10 220 S04// 120007 09 9999=\n"
    )


@pytest.mark.parametrize(
    ("xml", "code_type", "flags"),
    [
        (eew(area(kind="00")), "37", ""),
        (eew(area(kind="11", time=None), final=True), "37", "warning final"),
        (eew(area(), title=WARNING, warned=["222"]), "47", "warning"),
        (eew(area(), warned=["222"]), "37", "warning"),
        (eew(area(kind="00"), warned=["350"]), "47", "warning"),
        (eew(area(kind="09"), quake=PLUM), "36", "plum_only assumed_hypocenter"),
        (eew(area(kind="19"), quake=PLUM, title=WARNING), "47", "warning plum_only assumed_hypocenter"),
        (eew(quake=earthquake("1.0", ranks="11811")), "36", "plum_only assumed_hypocenter"),
        (eew(quake=LEVEL, highest=("5-", "over")), "35", "low_accuracy assumed_hypocenter"),
        (eew(area(kind="00"), quake=ONE_STATION), "36", "low_accuracy"),
        (eew(quake=earthquake("NaN", position="-20.3-175.2/"), highest=("不明", "不明")), "37", ""),
        (eew(area(), status="訓練"), "37", "warning"),
        (eew(area(), status="試験"), "37", "warning"),
        (cancel(FORECAST), "39", "cancelled"),
        (cancel(WARNING, status="訓練"), "48", "cancelled"),
    ],
    ids=lambda value: "" if len(value) > 60 else value,
)
def test_round_trip(xml, code_type, flags):
    got = assert_nothing_lost(bulletin.read_text(xml))
    assert got["type"] == code_type
    assert {key for key in KEPT.split() if got[key] is True} == set(flags.split())


def test_a_warning_for_every_area_is_split_and_fits_a_box():
    everywhere = list(tables.table("areas"))
    message = bulletin.read_text(eew(*map(area, everywhere), title=WARNING, warned=everywhere))
    lengths = [len(part) for part in message.for_box().splitlines(keepends=True)]
    assert len(lengths) == 2
    assert max(lengths) <= compose.PART_BYTES
    assert assert_nothing_lost(message)["warned_areas"] == everywhere


def test_every_sample_round_trips(shared):
    paths = [path for path in shared.glob("samples/xml/VXSE4*/*.xml") if path.parent.name != "VXSE42"]
    assert len(paths) == 109
    for path in paths:
        assert_nothing_lost(bulletin.read(path.read_bytes()))


def test_the_long_period_class_reaches_the_box(sim):
    ranges = {
        "220": None,
        "221": ("1", "2"),
        "222": ("4", "4"),
        "250": ("3", "over"),
        "251": ("不明", "不明"),
    }
    xml = eew(*(area(code, "0", "0", long_period=given) for code, given in ranges.items()))
    shown = [sim(xml, options=f"--area {code}")[0]["long_period"] for code in ranges]
    assert shown == [None, "2", "4", "3", None]


@pytest.mark.parametrize(
    ("here", "long_period", "words"),
    [("0", "4", "long-period class 4"), ("3", "2", "area warned"), ("4", "4", "intensity 4")],
)
def test_the_timeline_gives_the_reason_for_an_alarm(eewbox, tmp_path, here, long_period, words):
    xml = eew(area("222", here, here, long_period=(long_period,) * 2))
    (tmp_path / "eew.xml").write_text(xml, encoding="utf-8")
    assert f"-> alarm, {words}, shaking in 22 s" in eewbox("sim", tmp_path, "--area", "222").out


def test_a_line_test_is_a_test_whatever_its_status():
    got = round_trip(bulletin.read_text(report("緊急地震速報配信テスト")))
    assert (got["type"], got["status"]) == ("38", "test")


def test_real_time_intensity_becomes_type_61():
    values = {"0410100": "5.6", "0410101": "0.0", "04101AA": "-0.1", "041010B0": "-1.4", "0410102": "NaN"}
    message = bulletin.read_text(realtime(values))
    assert [station["intensity"] for station in message.content["stations"]] == [5.6, 0, -0.1, -1.4, None]
    assert message.for_box().endswith(b" EIP 0410100 P56 0410101 P00 04101AA P-1 041010B0 PA4 9999=\n")
    got = round_trip(message)
    assert (got["type"], [station["intensity"] for station in got["stations"]]) == (
        "61",
        [5.6, 0, -0.1, -1.4],
    )
    assert b"EIP" not in for_box(realtime({}))
    assert for_box(cancel("リアルタイム震度")).startswith(b"61 03 10 ")


def test_every_station_in_the_country_fits():
    stations = list(tables.table("stations"))
    (code,) = Framer(2**18).feed(for_box(realtime(dict.fromkeys(stations, "3.1"))))
    assert [
        station["code"] for station in code_content.content(code_content.decode(code))["stations"]
    ] == stations


@pytest.mark.parametrize("title", [WARNING, FORECAST])
def test_a_warned_area_with_no_row_alarms(sim, title):
    assert sim(eew(area("220"), title=title, warned=["220", "222"]))[-1]["level"] == "alarm"


@pytest.mark.parametrize("times", [{"time": "12:00:10"}, {"time": "12:00:00", "sent": "12:00:12"}])
def test_a_cancel_is_no_earlier_than_what_it_cancels(sim, times):
    alarm = eew(area(), time="12:00:10")
    lines = sim(alarm, cancel(FORECAST, **times), alarm)
    assert (lines[0]["level"], lines[-1]["level"], lines[-1]["sound"]) == ("alarm", "idle", "cancel")


def test_warnings_and_forecasts_count_apart(sim):
    forecast = eew(area(kind="00", upper="4", time="12:00:30"), serial=9)
    later = eew(area(time="12:00:20"), title=WARNING, serial=1, time="12:00:09")
    last = sim(forecast, later, seconds=0)[-1]
    assert (last["level"], last["countdown"]) == ("alarm", 11)
    same_second = eew(area(time="12:00:20"), title=WARNING, serial=1)
    for order in ((forecast, same_second), (same_second, forecast)):
        last = sim(*order, seconds=0)[-1]
        assert (last["level"], last["countdown"]) == ("alarm", 22)


@pytest.mark.parametrize("folders", [["VXSE45"], ["VXSE43"], ["VXSE45", "VXSE43"]], ids="+".join)
def test_bungo_channel(sim, shared, folders):
    paths = [path for name in folders for path in sorted(shared.glob(f"samples/xml/{name}/*_240613_*"))]
    paths.sort(key=lambda path: bulletin.read(path.read_bytes()).content["issued"])

    ehime = sim(*paths, options="--area 622")
    alarms = [line for line in ehime if line["level"] == "alarm"]
    assert alarms[0]["time"] <= "2024-04-17T23:14:59+09:00"
    assert (alarms[0]["sound"], alarms[0]["relay"], alarms[-1]["intensity"]) == ("alarm", True, "6-")
    cancelled = next(line for line in ehime if line["sound"] == "cancel")
    assert (cancelled["time"], cancelled["level"]) == ("2024-04-17T23:17:00+09:00", "idle")
    assert not ehime[-1]["relay"]

    tokyo = sim(*paths, options="--area 350")
    assert {(line["level"], line["sounds_started"]) for line in tokyo} == {("info", 0), ("idle", 0)}


def test_a_damaged_row_refuses_decode_but_does_not_silence_other_areas(eewbox, tmp_path):
    broken = area().replace(">222<", ">220<").replace("<From>4<", "<From>x<")
    (tmp_path / "eew.xml").write_text(eew(broken + area()), encoding="utf-8")
    decoded = eewbox("decode", "--json", tmp_path)
    played = eewbox("sim", "--json", tmp_path, "--area", "222")
    assert (decoded.status, decoded.rows) == (1, [])
    assert (played.status, played.rows[0]["level"], played.rows[0]["intensity"]) == (1, "alarm", "5-")
    assert "From" in played.err
