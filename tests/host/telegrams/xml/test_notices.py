import pytest

from eewbox import notice, settings, telegram
from eewbox.framing import Framer
from eewbox.readers.volcano import ASH_GRADES
from eewbox_host.errors import Refused
from eewbox_host.japan import tables
from eewbox_host.telegrams import describe
from eewbox_host.telegrams.xml import bulletin
from support import jma_xml as jma
from support.jma_xml import at, cancel, coast, content, for_box, tag, tsunami

LATER = {"time": "12:00:09"}


def grades(line):
    return [(notice["kind"], notice["grade"]) for notice in line["notices"]]


def tokens(xml):
    """The notice's body."""
    return for_box(xml).decode()[26:].removesuffix(" 9999=\n")


def test_every_sample_decodes_as_its_type(shared):
    paths = list(shared.glob("samples/xml/*/*.xml"))
    assert len(paths) == 341
    for path in paths:
        found = bulletin.read(path.read_bytes()).content
        assert found["type"].startswith(path.parent.name), path.name
        assert found["type"] in describe.describe(found)


# --- Tsunami


@pytest.mark.parametrize(
    ("item", "row"),
    [
        (coast(), "220 G2 H3 300101124000"),
        (coast(kind="62", metres="1", description="１ｍ", arrival=None), "220 G1 H1 /"),
        (
            coast(kind="52", metres="10", description="１０ｍ超", condition="津波到達中と推測"),
            "220 G3 H10+ NOW",
        ),
        (
            coast(kind="53", metres="NaN", description="巨大", condition="ただちに津波来襲と予測"),
            "220 G3 HHUGE NOW",
        ),
        (coast(metres="NaN", description="高い", condition="第１波の到達を確認"), "220 G2 HHIGH ARRIVED"),
        (coast(kind="62", metres="NaN", description=""), "220 G1 H/ 300101124000"),
        (coast(kind="54", name="大津波警報：新形式"), "220 G3 H3 300101124000"),
        *((coast(kind=kind), "") for kind in ("00", "50", "60", "71", "72", "73")),
    ],
    ids=lambda value: "" if len(value) > 60 else value,
)
def test_a_coast_becomes_a_row(item, row):
    assert tokens(tsunami(item)) == f"TSU {row}".strip()


def test_a_notice_is_timed_by_control():
    xml = tsunami(coast(), time="12:03:00", sent="12:03:41", status="訓練")
    assert for_box(xml).startswith(b"71 99 01 300101120341 C11 ")
    assert content(xml)["issued"] == at("12:03:00")


def test_tsunami_content():
    found = content(tsunami(coast(metres="NaN", description="巨大"), event="20300101120003 20300101120104"))
    assert found["event_ids"] == ["20300101120003", "20300101120104"]
    assert found["earthquakes"][0]["hypocenter"]["magnitude_over_8"]
    (here,) = found["coasts"]
    assert (here["grade"], here["height_m"], here["height_qualifier"]) == ("warning", None, "huge")
    found = content(jma.offshore())
    (station,), (estimate,) = found["observations"], found["estimates"]
    assert (station["sensor"], station["height_m"], station["height_qualifier"]) == ("水圧計", 1.8, "or_more")
    assert (estimate["code"], estimate["height_text"], estimate["arrival"]) == ("220", "巨大", at("12:40:00"))


@pytest.mark.parametrize(
    ("second", "left"),
    [
        (cancel(jma.TSUNAMI_WARNING, **LATER), None),
        (tsunami(coast(kind="50"), **LATER), None),
        (tsunami(coast("250"), **LATER), None),
        (tsunami(coast(kind="62"), title=jma.TSUNAMI_INFORMATION, **LATER), "advisory"),
        (cancel(jma.TSUNAMI_INFORMATION, **LATER), "warning"),
        (jma.report(jma.TSUNAMI_INFORMATION, **LATER), "warning"),
        (cancel("沖合の津波観測に関する情報", **LATER), "warning"),
        (jma.offshore(**LATER), "warning"),
        (cancel(jma.TSUNAMI_WARNING, status="訓練", **LATER), "warning"),
        (tsunami(coast(kind="50"), status="試験", **LATER), "warning"),
    ],
    ids=lambda value: "" if len(str(value)) > 60 else value,
)
def test_what_lifts_a_tsunami_warning(sim, second, left):
    lines = sim(tsunami(coast()), second)
    assert grades(lines[0]) == [("tsunami", "warning")]
    assert grades(lines[-1]) == ([("tsunami", left)] if left else [])


def test_the_advisory_of_9_october_2023(sim, shared):
    paths = sorted(shared.glob("samples/xml/VTSE41/20231009*"))
    lines = sim(*paths, options="--area 357 --coast 320")
    raised = next(line for line in lines if line["notices"])
    assert (grades(raised), raised["sound"], raised["relay"]) == ([("tsunami", "advisory")], "notice", False)
    assert all(line["notices"] for line in lines[lines.index(raised) :] if line["time"] < "2023-10-09T12:00")
    assert lines[-1]["time"].startswith("2023-10-09T12:00")
    assert not lines[-1]["notices"]
    assert not any(line["notices"] for line in sim(*paths, options="--area 222 --coast 220"))


# --- Nankai Trough, and Hokkaido and Sanriku


@pytest.mark.parametrize(
    ("code", "keyword", "grade", "body"),
    [
        ("111", "調査中", "investigating", "G1"),
        ("130", "巨大地震注意", "attention", "G2"),
        ("120", "巨大地震警戒", "alert", "G3"),
        ("190", "調査終了", "ended", "G0"),
    ],
)
def test_nankai_grades_in_both_forms(code, keyword, grade, body):
    for xml in (jma.nankai(code), jma.transitional(f"\n 南海トラフ地震臨時情報（{keyword}）\n本文")):
        assert (content(xml)["kind"], content(xml)["grade"], tokens(xml)) == ("nankai", grade, body)


def test_nankai_commentary_gives_nothing():
    quoting = "南海トラフ地震関連解説情報（第１号）\n南海トラフ地震臨時情報（調査終了）について"
    commentary = [
        jma.nankai("210", jma.COMMENTARY),
        jma.nankai("200", jma.COMMENTARY),
        cancel(jma.COMMENTARY),
        jma.transitional(quoting),
        jma.transitional("「南海トラフ地震関連解説情報」を取り消します。", info="取消"),
    ]
    assert [content(xml)["type"] for xml in commentary] == ["VYSE51", "VYSE52", "VYSE51", "VXSE56", "VXSE56"]
    assert [for_box(xml) for xml in commentary] == [b""] * 5


@pytest.mark.parametrize(
    ("first", "second", "grade"),
    [
        (jma.nankai("120"), cancel(jma.NANKAI, **LATER), ("nankai", "alert")),
        (
            jma.nankai("130"),
            jma.transitional("「南海トラフ地震臨時情報（巨大地震注意）」は誤りです。", info="取消", **LATER),
            ("nankai", "attention"),
        ),
        (jma.ONE_OF_EACH["subsequent"], cancel(jma.SUBSEQUENT, **LATER), ("subsequent_quake", "advisory")),
        (jma.observed(), cancel("震源・震度に関する情報", **LATER), ("quake", "5-")),
        (jma.volcano(), jma.volcano(kind="11", **LATER), ("volcano", "warning")),
        (jma.volcano(), jma.volcano(kind="12", cities=[("4620100", "04")], **LATER), ("volcano", "warning")),
        (
            jma.volcano("噴火速報", "52"),
            cancel("噴火速報", event="20300101120000_506", **LATER),
            ("volcano", "flash"),
        ),
        (jma.ashfall(), cancel("降灰予報（速報）", event="506", **LATER), ("volcano", "ashfall")),
        *(
            (jma.ash_warning({"4620100": "02"}), lifting, ("volcano", "ash_warning"))
            for lifting in (
                jma.ash_warning({"4620100": "00"}, **LATER),
                jma.ash_warning({"4620300": "02"}, **LATER),
                jma.ash_warning({}, **LATER),
                cancel(jma.ASH_WARNING, event="", **LATER),
            )
        ),
    ],
    ids=lambda value: "" if isinstance(value, str) else "-".join(value),
)
def test_raised_and_lifted(sim, first, second, grade):
    lines = sim(first, second, options="--area 222 --set municipality=4620100")
    assert (grades(lines[0]), grades(lines[-1])) == ([grade], [])


# --- Earthquake information


def test_observed_intensities_down_to_the_station():
    found = content(jma.observed())
    assert found["areas"] == [{"code": "222", "name": "宮城県中部", "prefecture": "04", "intensity": "5-"}]
    assert found["municipalities"] == [
        {"code": "0410100", "name": "仙台青葉区", "area": "222", "intensity": "4"}
    ]
    reported, silent = found["stations"]
    assert (reported["intensity"], reported["municipality"]) == ("4", "0410100")
    assert (silent["intensity"], silent["not_received"]) == (None, True)


@pytest.mark.parametrize(
    ("comment", "flag"),
    [
        ("この地震による津波の心配はありません。", "T0"),
        ("日本の沿岸では若干の海面変動があるかもしれませんが、被害の心配はありません。", "T1"),
        ("津波警報等（大津波警報・津波警報あるいは津波注意報）を発表中です。", "T2"),
        ("震源の近傍で小さな津波発生の可能性がありますが、被害をもたらす津波の心配はありません。", "T/"),
        ("この地震について、緊急地震速報を発表しています。", "T/"),
    ],
)
def test_the_notice_of_an_observed_earthquake(comment, flag):
    assert tokens(jma.observed(comment)) == f"ND{jma.EVENT} 288 010 76 {flag} OBS 222 S5-"


SILENT = "震度５弱以上未入電"


@pytest.mark.parametrize(
    ("highest", "within", "row"),
    [
        ("3", tag("City", tag("Condition", SILENT)), "S5- OVER"),
        ("4", tag("City", tag("IntensityStation", tag("Int", SILENT))), "S5- OVER"),
        (None, tag("IntensityStation", tag("Int", SILENT)), "S5- OVER"),
        (SILENT, "", "S5- OVER"),
        ("6-", tag("City", tag("Condition", SILENT)), "S6-"),
    ],
    ids=["municipality", "station", "nothing else", "area", "below what was measured"],
)
def test_a_station_that_has_not_reported_is_five_lower_or_more(sim, highest, within, row):
    here = tag("Area", tag("Code", 222), tag("MaxInt", highest), within)
    observation = tag("Observation", tag("Pref", here, tag("Area", tag("Code", 220), tag("MaxInt", 2))))
    xml = jma.report("震源・震度に関する情報", tag("Intensity", observation))
    assert f" 222 {row} " in tokens(xml) + " " and "S02 OVER" not in tokens(xml)
    (shown,) = sim(xml)[0]["notices"]
    assert (shown["grade"], shown.get("or_more", False)) == (row[1:3], "OVER" in row)


def test_a_revised_hypocentre_in_degrees_and_minutes():
    second = "</jmx_eb:Coordinate><jmx_eb:Coordinate>+3806.0+14251.0-24000/</jmx_eb:Coordinate>"
    xml = jma.report(
        "顕著な地震の震源要素更新のお知らせ", jma.earthquake().replace("</jmx_eb:Coordinate>", second)
    )
    assert content(xml)["hypocenter"]["precise"] == {"latitude": 38.1, "longitude": 142.85, "depth_km": 24}
    assert for_box(cancel("顕著な地震の震源要素更新のお知らせ")) == b""


def test_counts():
    item = tag(
        "Item", tag("StartTime", at("11:00:00")), tag("Number", -1), tag("FeltNumber", 3), type="地震回数"
    )
    xml = jma.report("地震回数に関する情報", tag("EarthquakeCount", item))
    (count,) = content(xml)["counts"]
    assert (count["start"], count["earthquakes"], count["felt"]) == (at("11:00:00"), None, 3)
    assert for_box(xml) == b""


def test_long_period_observations():
    values = (
        tag("Int", "5-"),
        tag("LgInt", 3),
        tag("LgIntPerPeriod", 2),
        tag("Sva", 61.5),
        tag("SvaPerPeriod", 20.1),
    )
    here = tag("Area", tag("Code", 222), tag("MaxLgInt", 3), tag("IntensityStation", *values))
    observation = tag("Observation", tag("MaxLgInt", 3), tag("Pref", here))
    found = content(jma.report("長周期地震動に関する観測情報", tag("Intensity", observation)))
    (station,) = found["stations"]
    assert (found["max_long_period"], found["areas"][0]["long_period"], station["long_period"]) == ("3",) * 3
    assert (station["sva_cm_s"], station["long_period_by_band"], station["sva_by_band"]) == (
        61.5,
        ["2"],
        [20.1],
    )


# --- Volcano


def test_volcano_content():
    (volcano,) = content(jma.volcano())["volcanoes"]
    assert [volcano[key] for key in ("code", "level", "latitude", "elevation_m")] == ["506", 3, 31.5925, 1117]
    found = content(jma.ashfall())
    (fall,) = found["ashfall"]
    assert (fall["direction"], fall["distance_km"], fall["size"], fall["size_unit"]) == (
        "南東",
        20,
        0.1,
        "mm",
    )
    assert fall["polygons"] == [[[31.5, 130.6], [31.6, 130.7], [31.5, 130.6]]]
    assert found["observation"]["colored_plume"]["above_crater_m"] == 2200


def test_volcano_notices():
    cities = [("4620100", "01"), ("4620100", "41"), ("4621400", "04"), ("4621400", "45")]
    assert tokens(jma.volcano(kind="15", cities=cities)) == "V506 K1 G1 L5 / CITY 4620100"
    assert tokens(jma.volcano(kind="36", cities=[])) == "V506 K1 G1 L/ / CITY"
    assert tokens(jma.volcano(kind="25")) == "V506 K1 G2 L/ / CITY 4620100"
    assert tokens(jma.volcano("噴火速報", "52")) == "V506 K2 G1 L/ 300101150008 CITY 4620100"
    assert tokens(jma.ashfall("降灰予報（詳細）")) == "V506 K3 G1 L/ 300101130000 CITY 4620100"


@pytest.mark.parametrize(
    "title",
    [
        "降灰予報（定時）",
        "火山灰予報（定時）",
        "火山の状況に関する解説情報",
        "噴火に関する火山観測報",
        "推定噴煙流向報",
        "火山現象に関する海上警報・海上予報",
    ],
)
def test_routine_volcano_bulletins_give_nothing(title):
    assert content(jma.ashfall(title))["kind"] == "volcano"
    assert for_box(jma.ashfall(title)) == for_box(cancel(title, event="506")) == b""


@pytest.mark.parametrize("title", ["火山灰予報（速報）", "火山灰予報（詳細）"])
def test_in_a_renamed_ash_forecast_35_is_a_depth(title):
    xml = jma.volcano(title, "22", [("4620100", "35")], expires="13:00:00")
    assert tokens(xml) == "V506 K3 G1 L/ 300101130000 CITY 4620100"


def test_an_ash_warning():
    given = {"4520100": "01", "4620100": "03", "4620300": "02", "4621502": "02", "4649200": "00"}
    xml = jma.ash_warning(given)
    assert tokens(xml) == "V000 K4 G1 L/ / ASH G3 46:201 G2 46:203,21502 G1 45:201"
    found = content(xml)
    assert (found["type"], found["volcanoes"], found["sea_areas"]) == ("VFVO70", [], [])
    assert [place["code"] for place in found["municipalities"]] == list(given)
    assert "種別03" in describe.describe(found)


@pytest.mark.parametrize(
    ("good", "bad"),
    [(">03<", ">07<"), ("対象市町村等", "地域"), ("Area>", "Place>"), (">4620100<", ">46201<")],
)
def test_an_ash_warning_that_cannot_be_read_lifts_nothing(good, bad):
    with pytest.raises(Refused):
        for_box(jma.ash_warning({"4620100": "03"}).replace(good, bad))


def test_an_ash_warning_for_the_whole_country_fits_a_box():
    given = {code: f"0{n % 3 + 1}" for n, code in enumerate(tables.table("municipalities"))}
    (code,) = Framer().feed(for_box(jma.ash_warning(given)))
    for place, grade in given.items():
        shown = notice.decode(telegram.decode(code), settings.from_values({"municipality": place}))
        assert (shown.grade, shown.until) == (ASH_GRADES[int(grade) - 1], None), place


def test_a_damaged_detail_does_not_cost_a_box_the_tsunami_warning():
    xml = tsunami(coast("210", kind="99"), coast("250", metres="tall"), coast()).replace(">NaN<", ">big<")
    told = []
    sent = bulletin.read(xml.encode(), told.append).for_box()
    assert sent[26:] == b"TSU 250 G2 H/ / 220 G2 H3 300101124000 9999=\n"
    assert "'big' is not a number" in told[0]
    with pytest.raises(Refused):
        bulletin.read(xml.encode())
