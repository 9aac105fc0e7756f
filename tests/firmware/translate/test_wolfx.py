"""Wolfx's JSON into telegrams, on both interpreters."""

import json
import sys

import pytest

from eewbox.framing import Framer
from eewbox_host.telegrams import code_content
from support import script

TEXT = (
    "37 03 00 300101235958 C11 300101235950 ND20300101235953 NCN004 JD////////////// JN/// 288 N381 E1429 010 76 "
    "5+ RK44459 RT11/// RC0//// EBI 222 S5+5- 000020 10 220 S04// 235957 09 221 S0404 ////// 01 9999="
)
ROWS = [
    ("宮城県中部", "5強", "5弱", "000020", "警報", "未到達"),
    ("宮城県北部", "4", "不明", "235957", "予報", "主要動到達時刻の予測なし（PLUM 法による予測）"),
    ("宮城県南部", "4", "4", "//////", "予報", "既に到達と予測"),
]
AREAS = [
    dict(zip(("Chiiki", "Shindo1", "Shindo2", "Time", "Type", "Arrive"), row, strict=True)) for row in ROWS
]
MESSAGE = {
    "type": "jma_eew",
    "Issue": {"Source": "東京", "Status": "通常"},
    "EventID": "20300101235953",
    "Serial": 4,
    "AnnouncedTime": "2030/01/01 23:59:58",
    "OriginTime": "2030/01/01 23:59:50",
    "Hypocenter": "三陸沖",
    "Latitude": 38.1,
    "Longitude": 142.9,
    "Magnitude": 7.6,
    "Depth": 10,
    "MaxIntensity": "5強",
    "Accuracy": {"Epicenter": "IPF 法（5 点以上）", "Depth": "IPF 法（5 点以上）", "Magnitude": "全点全相"},
    "WarnArea": AREAS,
    **dict.fromkeys(("isSea", "isWarn"), True),
    **dict.fromkeys(("isTraining", "isAssumption", "isFinal", "isCancel"), False),
    "OriginalText": TEXT,
}
BUILT = MESSAGE | {"OriginalText": ""}
CONTRACT = (
    "type",
    "status",
    "issued",
    "event_id",
    "serial",
    "final",
    "origin",
    "warning",
    "hypocenter",
    "areas",
)

SOURCE = """
from eewbox.translate import wolfx
result = []
for message in given:
    try:
        result.append(wolfx.translate(message).decode())
    except ValueError:
        result.append(None)
"""


@pytest.fixture(params=["cpython", "micropython"])
def translate(request):
    """Each message's telegram, or None where it is refused."""
    interpreter = sys.executable if request.param == "cpython" else request.getfixturevalue("micropython")
    return lambda *messages: script.run(interpreter, SOURCE, messages)


def read(text):
    (code,) = Framer().feed(text.encode())
    return code_content.decode(code)


def said(text):
    content = code_content.content(read(text))
    return {key: content[key] for key in CONTRACT}


def test_the_text_is_used_where_it_agrees_and_the_json_says_the_same(translate):
    forged = "70 99 00 300101235958 C11 MS000 TV1 HF1 HW1 HT1 9999= "
    spoilt = [
        TEXT[:-30],
        TEXT.replace("S0404", "S04x4"),
        forged + TEXT,
        forged,
        None,
        TEXT.replace("NCN004", "NCN003"),
    ]
    kept, built, *rest = translate(MESSAGE, BUILT, *(MESSAGE | {"OriginalText": text} for text in spoilt))
    assert kept == TEXT + "\n"
    assert built != kept and said(built) == said(kept)
    assert rest == [built] * len(spoilt)


def test_the_flags_have_the_last_word(translate):
    cancel, bare, drill, warning, test = map(
        read,
        translate(
            MESSAGE | {"isCancel": True, "AnnouncedTime": "2030/01/01 23:59:55"},
            {
                "EventID": "20300101235953",
                "AnnouncedTime": "2030/01/02 00:00:09",
                "isCancel": True,
                "Serial": 2,
            },
            MESSAGE | {"isTraining": True},
            MESSAGE | {"OriginalText": TEXT.replace("RT11", "RT10")},
            BUILT | {"Issue": {"Source": "大阪", "Status": "配信試験"}},
        ),
    )
    assert (cancel.type, cancel.cancelled, cancel.issued) == ("39", True, read(TEXT).issued)
    assert (bare.cancelled, bare.serial, bare.event_id) == (True, 2, "20300101235953")
    assert (drill.status, warning.warning, test.status, test.office) == ("drill", True, "test", "04")


def rows(text):
    return {row.place: (row.intensity, row.warning) for row in read(text).rows()}


def entry(name, intensity, sort):
    return AREAS[0] | {"Chiiki": name, "Shindo1": intensity, "Shindo2": intensity, "Type": sort}


def test_the_two_lists_are_merged_and_neither_lowers_the_other(translate):
    listed = [
        entry("宮城県中部", "不明", "予報"),
        entry("宮城県北部", "5弱", "予報"),
        entry("岩手県内陸南部", "3", "警報"),
        entry("どこか", "7", "警報"),
    ]
    merged = {"222": (6, True), "220": (5, False), "221": (4, False), "213": (3, True)}
    finer = TEXT.replace("9999=", "ECI 04100 S0404 000020 00 9999=")
    bare = TEXT[: TEXT.index("EBI")] + "9999="
    message = MESSAGE | {"WarnArea": listed}
    both, towns, alone, rebuilt, flagged, nonsense, other = translate(
        message,
        message | {"OriginalText": finer},
        message | {"OriginalText": bare},
        message | {"isFinal": True},
        MESSAGE | {"WarnArea": [entry("宮城県南部", "3", "警報")]},
        MESSAGE | {"WarnArea": "none"},
        message | {"EventID": "20300101235954"},
    )
    assert rows(both) == rows(rebuilt) == merged and "222 S5+5- 000020 10" in both
    assert rows(towns) == merged | {"04100": (4, False)}
    assert rows(alone) == rows(other) == {"222": (None, False), "220": (5, False), "213": (3, True)}
    assert "221 S0404 ////// 11" in flagged and nonsense == TEXT + "\n"


@pytest.mark.parametrize("warned, areas", [("222 250", ["222", "250", "213"]), ("000", ["222", "213"])])
@pytest.mark.parametrize("flags", [{}, {"isWarn": False, "isFinal": True}])
def test_a_warning_keeps_its_own_list_and_gains_the_other(translate, warned, areas, flags):
    text = (
        "47 03 00 300101235958 C11 300101235950 ND20300101235953 NCPN01 9738 N381 E1429 010 PRC0000/ "
        f"CAI 0000 CPI 0000 CBI 000 PAI 9920 PPI 9040 PBI {warned} NCP "
    ) + TEXT[TEXT.index("ND") :].replace("NCN004", "NCN0//")
    listed = [*AREAS, entry("岩手県内陸南部", "3", "警報")]
    (merged,) = translate(MESSAGE | flags | {"OriginalText": text, "WarnArea": listed})
    assert (read(merged).type, read(merged).lists()["PBI"]) == ("47", areas)
    assert rows(merged) == rows(TEXT + " ") | {"213": (3, True)}


def test_assumed_and_unknown_values(translate):
    one_station = {
        "Epicenter": "P 波／S 波レベル超え、IPF 法（1 点）、または仮定震源要素",
        "Magnitude": "P 相",
    }
    old_spelling = {key: value for key, value in BUILT.items() if key != "Magnitude"} | {"Magunitude": 6.1}
    level, plum, single, unknown, old = map(
        read,
        translate(
            BUILT | {"CodeType": "最大予測震度のみの緊急地震速報", "Magnitude": 0},
            BUILT | {"isAssumption": True, "Magnitude": 1.0},
            BUILT | {"Accuracy": one_station},
            BUILT | {"Magnitude": 0, "Depth": 0, "Latitude": 0, "Longitude": 0, "MaxIntensity": "不明"},
            old_spelling,
        ),
    )
    assert (level.type, level.assumed, level.low_accuracy) == ("35", True, True)
    assert (plum.plum_only, plum.low_accuracy) == (True, False)
    assert (single.assumed, single.low_accuracy) == (False, True)
    assert {unknown.magnitude, unknown.depth_km, unknown.latitude, unknown.max_intensity} == {None}
    assert old.magnitude == 61


def test_other_messages_are_nothing_and_nonsense_is_refused(translate):
    others = [{"type": kind} for kind in ("heartbeat", "pong", "cenc_eew")]
    nonsense = [[], 7, {}, BUILT | {"EventID": "1 9999="}, BUILT | {"AnnouncedTime": "2030/02/30 00:00:00"}]
    nonsense.append(BUILT | {"WarnArea": AREAS * 70})
    assert translate(*others, *nonsense) == [""] * len(others) + [None] * len(nonsense)


def test_no_wrong_value_elsewhere_costs_the_row_for_here(translate):
    wrong = [None, "", "9999=", "ー", -1, 1e30, [], [None], {}, {"a": 1}, True]
    needed = ("type", "EventID", "AnnouncedTime", "WarnArea", "isCancel")
    messages = [BUILT | {key: value} for key in MESSAGE if key not in needed for value in wrong]
    messages += [
        BUILT | {"WarnArea": [value, AREAS[1] | {key: value}, AREAS[0]]}
        for key in AREAS[1]
        for value in wrong
    ]
    for text in translate(*messages):
        report = read(text)
        assert (report.row("222").intensity, report.row("222").warning) == (6, True) and list(report.rows())


def test_the_captures_say_the_same_with_and_without_their_text(translate, shared):
    for path in (shared / "samples/feeds/wolfx").glob("eew_*"):
        message = json.loads(path.read_text("utf-8"))
        kept, built = translate(message, message | {"OriginalText": ""})
        assert kept == message["OriginalText"] + "\n" and said(built) == said(kept)
