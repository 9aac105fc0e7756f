"""What a standalone box makes of Wolfx's messages in pieces, on both interpreters."""

import json
import sys

import pytest

from cases.writing import forecast, row
from eewbox import telegram
from eewbox.framing import BODY, Framer
from eewbox.translate import wolfx
from eewbox_host.japan import tables
from support import script
from support.servers import wolfx_heartbeat, wolfx_report
from support.wolfx_notices import (
    bulletin,
    calm,
    coast,
    earthquakes,
    nankai,
    snapshot,
    special,
    unknown_feed,
    untrusted,
    utc,
    whole_country,
)

SOURCE = """
from eewbox import settings
from eewbox.clock import Clock
from eewbox.translate.wolfx_subscription import Megaquakes
from eewbox.translate.wolfx_stream import WolfxStream
from eewbox.translate.wolfx_tsunami import Coast
from eewbox.translate.wolfx_watch import Watch
size, texts = given
watch, followers = Watch(Clock()), [Coast("220"), Megaquakes(settings.from_values({"area": "222"}))]
stream, result = WolfxStream("222", watch, followers), []
for text in texts:
    data, heard = memoryview(text.encode()), b""
    for at in range(0, len(data), size):
        heard += stream.feed(data[at : at + size], at + size >= len(data), 0)
    result.append([heard.decode(), watch.trouble(0)] + [follower.until_ms // 1000 for follower in followers])
"""
NOTHING, LOST = "", " 9999=\n"
WARNING = "71 99 00 300101120000 C11 TSU 220 G2 H3 300101123000 9999=\n"
STYLES = {
    "as Wolfx writes": lambda message: json.dumps(message, ensure_ascii=False, separators=",:"),
    "sorted": lambda message: json.dumps(message, ensure_ascii=False, sort_keys=True),
    "reversed": lambda message: json.dumps(dict(reversed(message.items())), ensure_ascii=False),
    "escaped": lambda message: json.dumps(message, indent=2).replace("/", "\\/"),
}


@pytest.fixture(params=["cpython", "micropython"])
def hear(request):
    """For each message: its telegrams, the EEW's trouble, and how long the tsunami and the other notices hold."""
    interpreter = sys.executable if request.param == "cpython" else request.getfixturevalue("micropython")

    def hear(*messages, size=1024, style=STYLES["as Wolfx writes"]):
        texts = [style(message) for message in (wolfx_heartbeat(0), *messages)]
        return script.run(interpreter, SOURCE, [size, texts], options=options)[1:]

    options = ["-X", "heapsize=2m"] if request.param == "micropython" else []
    return hear


def told(results):
    return [telegrams for telegrams, *_ in results]


def our_part(data):
    (code,) = Framer().feed(data)
    report = telegram.decode(code)
    return (
        code[: code.index(b" C")],
        code[BODY : report.rows_at],
        report.warns("222"),
        (found := report.row("222")) and vars(found),
    )


@pytest.mark.parametrize("style, size", [*((style, 1024) for style in STYLES), ("escaped", 37)])
def test_the_long_messages_in_any_order_and_spelling(hear, style, size):
    codes = [code for code in tables.table("areas") if code != "222"]
    rows = [*(row("04", 5, "10", code) for code in codes), row("6-", None, "11")]
    names = [tables.name("areas", code) for code in [*codes, "222"]]
    text = forecast(0, *rows, kind="11///").decode()
    reports = [
        wolfx_report(0, names, OriginalText=text),
        wolfx_report(
            0, names, Serial=2, Latitude=38.1, Longitude=142.9, Depth=10, Magunitude=7.6, isSea=True
        ),
        wolfx_report(0, names[:-1], Serial=3, MaxIntensity="7", isFinal=True, isAssumption=True),
    ]
    others = [whole_country(0), earthquakes(), unknown_feed(), special(nankai(-60))]
    results = hear(*others, *reports, size=size, style=STYLES[style])
    tsunami, *nothing, notice = told(results[: len(others)])
    assert " 220 G2 H3 300101123000 " in tsunami and nothing == [NOTHING] * 2
    assert notice == "72 99 00 300101115900 C11 G2 9999=\n"
    for report, data in zip(reports, told(results[len(others) :]), strict=True):
        assert our_part(data.encode()) == our_part(wolfx.translate(report)) and len(data) < 200
    assert results[-1][1:] == ["", 90, 600]


def test_the_captures_say_the_same_as_when_they_are_read_whole(hear, shared):
    for path in (shared / "samples/feeds/wolfx").glob("eew_*"):
        text = path.read_text("utf-8").replace("栃木県南部", "宮城県中部").replace(" 311 ", " 222 ")
        for message in (json.loads(text), json.loads(text) | {"OriginalText": ""}):
            (data,) = told(hear(message, size=100))
            assert our_part(data.encode()) == our_part(wolfx.translate(message))


def test_a_text_that_runs_on_or_never_reaches_its_rows_gives_way_to_the_json(hear):
    texts = [
        (forecast(0, row("04", 5, "10", "220"), kind="11///") + forecast(1, row("07", 5, "10"))).decode(),
        forecast(0, row("07", 5, "10"), kind="11///").decode().replace(" EBI ", " " * 4000 + "EBI "),
    ]
    results = hear(*(wolfx_report(0, OriginalText=text) for text in [*texts, ""]))
    assert len({*told(results)}) == 1 and " 222 S5+5+ " in results[0][0]


@pytest.mark.parametrize(
    "waves, tokens",
    [
        (
            {
                "maxWave": {"height": None, "text": "巨大"},
                "firstWave": {"condition": "ただちに津波来襲と予測"},
            },
            "HHUGE NOW",
        ),
        ({"maxWave": {"text": "高い"}, "firstWave": {"condition": "津波到達中と推測"}}, "HHIGH NOW"),
        (
            {
                "maxWave": {"height": 10.0, "text": "１０ｍ超"},
                "firstWave": {"condition": "第１波の到達を確認"},
            },
            "H10+ ARRIVED",
        ),
        (
            {"maxWave": {"height": 0.5}, "firstWave": {"time": "2030-01-01T15:10:00+00:00"}},
            "H0.5 300102001000",
        ),
        ({"maxWave": {"height": "1 9999="}, "firstWave": {"time": "2030-01-01T15:10:00"}}, "H/ /"),
        ({"maxWave": [], "firstWave": None, "stations": [{"code": "22001"}] * 500}, "H/ /"),
    ],
)
def test_heights_and_arrivals(hear, waves, tokens):
    message = snapshot(0, 59, areas=[coast("220", "major_warning", **waves)])
    assert told(hear(message)) == [f"71 99 00 300101120059 C11 TSU 220 G3 {tokens} 9999=\n"]


def test_a_renewal_is_told_again_and_holds_for_90_s_at_most(hear):
    results = hear(snapshot(-50), snapshot(-20), snapshot(86_400))
    assert results == [[WARNING, "", 40, 0], [WARNING, "", 70, 0], [WARNING, "", 90, 0]]


def test_what_cannot_be_believed_lifts_nothing_and_ends_the_trust(hear):
    lifting = snapshot(0, 60, {"220": "cleared"})
    doubtful = [
        lifting | {"trusted": False},
        lifting | {"trusted": "true"},
        lifting | {"validUntil": utc(0)},
        lifting | {"validUntil": None},
        *(lifting | {"status": status} for status in ("unknown", "uninitialized", "new")),
        untrusted(60, {"220": "major_warning"}),
        lifting | {"status": "active", "areas": []},
        lifting | {"status": "active", "areas": [coast("210", "warning") | {"code": 210}]},
        lifting | {"status": "active", "areas": [coast("220", "a new level")]},
    ]
    unreadable = [
        lifting | {"areas": None},
        lifting | {"report": None},
        lifting | {"report": {"time": "soon"}},
    ]
    results = hear(*(each for message in doubtful + unreadable for each in (snapshot(0), message)))
    assert [until for _, _, until, _ in results[::2]] == [90] * len(results[::2])
    assert results[1::2] == [[NOTHING, "", 0, 0]] * len(doubtful) + [[LOST, "", 0, 0]] * len(unreadable)


def test_a_lowering_with_the_same_time_is_dated_for_a_box_to_follow_it(hear):
    levels = ("warning", "advisory", "advisory", "major_warning", "cleared", "cleared")
    messages = [snapshot(0, 0, {"220": level}) for level in levels]
    messages.insert(4, snapshot(0, 0, {}, status="expired"))  # which is no lifting of the same bulletin
    assert [data.split()[3][-2:] for data in told(hear(*messages))] == [
        "00",
        "01",
        "01",
        "01",
        "01",
        "02",
        "02",
    ]


def test_our_row_is_whole_with_every_sign_escaped(hear):
    report = wolfx_report(0, (), OriginalText=forecast(0, row("5+", None, "11"), kind="11///").decode())
    (data,) = told(hear(report, style=lambda message: STYLES["escaped"](message).replace("+", "\\u002B")))
    assert our_part(data.encode()) == our_part(wolfx.translate(report))


def test_an_unknown_level_is_at_least_an_advisory(hear):
    assert hear(snapshot(0, 0, {"220": "a new level"})) == [[WARNING.replace("G2", "G1"), "", 0, 0]]


@pytest.mark.parametrize(
    "later, lifts",
    [
        (snapshot(0, -60, {"220": "cleared"}), True),
        (snapshot(0, -60, {"220": "forecast"}, ["20300101115900"]), True),
        (snapshot(0, -60, {"210": "warning"}), True),
        (snapshot(0, -60, {}, status="expired"), True),
        (snapshot(0, -60, {"210": "warning"}, ["20300101115900"]), False),
    ],
)
def test_another_earthquake_lifts_only_a_coast_that_it_names_until_a_day_has_passed(hear, later, lifts):
    _, soon, _, next_day = told(hear(snapshot(0, -3600), later, snapshot(0, -90_000), later))
    assert soon == (next_day if lifts else NOTHING)
    assert next_day.startswith("71 99 00 300101115900 C11 TSU ") and " 220 " not in next_day


def test_a_calm_day_is_heard(hear):
    assert hear(calm(0), special()) == [
        ["71 99 00 291003120000 C11 TSU 9999=\n", "", 90, 0],
        [NOTHING, "", 90, 600],
    ]


def test_the_other_notices(hear):
    subsequent = bulletin("VYSE60", -30)
    results = hear(
        special(nankai(-8 * 86_400), bulletin("VYSE60", -8 * 86_400)),
        special(nankai(-300, "調査中", "111")),
        special(nankai(-200, None, "120"), subsequent),
        special(nankai(-200, None, "120"), subsequent),
        special(
            nankai(-100, status="cancelled", eventIds=["20291231000000"]),
            subsequent | {"status": "cancelled"},
        ),
        special(nankai(-50, "調査終了", "190")),
        special(nankai(-40, "新しい語", "140"), bulletin("VYSE60", -20)),
    )
    assert [telegrams.replace(" C11", "").split(" 9999=\n")[:-1] for telegrams in told(results)] == [
        [],
        ["72 99 00 300101115500 G1"],
        ["72 99 00 300101115640 G3", "73 99 00 300101115930 G1"],
        ["72 99 00 300101115640 G3", "73 99 00 300101115930 G1"],
        ["73 99 10 300101115930 G0"],
        ["72 99 00 300101115910 G0"],
        ["73 99 00 300101115940 G1"],
    ]
    assert [until for *_, until in results] == [600] * 6 + [0]
