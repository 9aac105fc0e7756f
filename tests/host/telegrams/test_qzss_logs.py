"""`decode` and `sim` on a module's logs, beside azarashi, which was written from the specification."""

import gzip
import io
import re
from datetime import UTC, datetime, timedelta

import azarashi
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases.satellite import here
from cases.writing import row, tsunami, warning
from eewbox import jst
from eewbox.translate import gnss
from eewbox_host.japan import tables
from eewbox_host.telegrams import describe
from eewbox_host.telegrams.qzss import Log
from eewbox_host.telegrams.scanning import Heard
from support import qzss
from support.qzss import at, eew, rmc, sentence

CLASSES = dict(enumerate(("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"), 1))
GRADES = {"津波なし": "none", "警報解除": "lifted", "津波警報": "warning", "大津波警報": "major_warning"}
NANKAI = {
    "調査中": "investigating",
    "巨大地震警戒": "alert",
    "巨大地震注意": "attention",
    "調査終了": "ended",
}
KINDS = {1: "eew", 2: "quake", 3: "quake", 4: "nankai", 5: "tsunami", 8: "volcano", 9: "volcano"}


def moment(text):
    return text and datetime.fromisoformat(text)


def starting(names, text):
    return next((value for name, value in names.items() if text.startswith(name)), None)


def agree(ours, theirs):
    """By name where there is one, so that the tables are compared too."""
    category = theirs.disaster_category_no
    assert (ours["kind"], moment(ours["issued"])) == (KINDS.get(category), theirs.report_time)
    assert (ours["status"] == "drill") == (theirs.report_classification_no == 7)
    assert ours["cancelled"] == (theirs.information_type == "取消")
    assert describe.describe(ours)
    if category in (1, 2, 3):
        assert moment(ours["origin"]) == theirs.occurrence_time_of_earthquake
    if category in (1, 2):
        source, depth, size = ours["hypocenter"], theirs.depth_of_hypocenter_raw, theirs.magnitude_raw
        assert source["name"] == theirs.seismic_epicenter
        assert source["depth_km"] == (depth if depth <= 501 else None)
        assert source["magnitude"] == (size / 10 if size <= 101 else None)
    if category == 1:
        named = zip(theirs.eew_forecast_regions_raw, theirs.eew_forecast_regions, strict=True)
        warned = [tables.name("prefectures", code) for code in ours["warned_prefectures"]]
        assert warned == [name for number, name in named if number <= 56]
        areas = tables.table("areas")
        assert set(ours["warned_areas"]) == {
            a for a in areas if areas[a]["prefecture"] in ours["warned_prefectures"]
        }
        lowest, highest = theirs.seismic_intensity_lower_limit_raw, theirs.seismic_intensity_upper_limit_raw
        assert ours["max_intensity"] == CLASSES.get(highest, CLASSES.get(lowest))
    elif category == 2:
        place = theirs.coordinates_of_hypocenter_raw
        for key, short in (("latitude", "lat"), ("longitude", "lon")):
            degrees = place[f"{short}_d"] + place[f"{short}_m"] / 60 + place[f"{short}_s"] / 3600
            assert abs(ours["hypocenter"][key]) == pytest.approx(degrees, abs=1e-4)
    elif category == 3:
        assert [each["name"] for each in ours["prefectures"]] == theirs.prefectures
        felt = [name.translate(str.maketrans("弱強", "-+")) for name in theirs.seismic_intensities]
        assert [each["intensity"] or "4未満" for each in ours["prefectures"]] == felt
    elif category == 4:
        assert ours["grade"] == starting(NANKAI, theirs.information_serial_code)
        assert (ours["page"], ours["pages"]) == (theirs.page_number, theirs.total_page)
    elif category == 5:
        assert [coast["name"] for coast in ours["coasts"]] == theirs.tsunami_forecast_regions
        waves = zip(
            ours["coasts"], theirs.tsunami_heights, theirs.expected_tsunami_arrival_times, strict=True
        )
        for coast, height, arrival in waves:
            assert coast["grade"] == starting(GRADES, theirs.tsunami_warning_code)
            ending = {None: "", "over": "超", "under": "未満"}[coast["height_qualifier"]]
            assert f"{coast['height_m']}m{ending}" == height if height[0].isdigit() else not coast["height_m"]
            assert moment(coast["arrival"]) == (arrival if "warning" in coast["grade"] else None)
    elif category in (8, 9):
        assert ours["volcanoes"][0]["name"] == theirs.volcano_name


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("noto-2024-excerpt.csv", 46),
        ("qzqsm_220307.log", 98),
        ("qzqsm_dcx_240604.log", 0),
        ("qzssmsg.txt", None),
    ],
)
def test_every_sample_in_text(eewbox, shared, name, count):
    path = shared / "samples/qzss" / name
    digits = re.findall("[0-9A-F]{63}", path.read_text(encoding="utf-8"))
    digits = [each for each in digits if azarashi.decode(each, "hex").message_type == "DCR"]
    done = eewbox("decode", "--json", path)
    assert (done.status, done.err, len(done.rows)) == (0, "", len(digits))
    assert len(digits) == count or (count is None and digits)
    for ours, each in zip(done.rows, digits, strict=True):
        agree(ours, azarashi.decode(each, "hex", timestamp=moment(ours["issued"])))


def test_the_sample_of_a_u_blox(eewbox, shared):
    path = shared / "samples/qzss/20230919-114418.ubx"
    stream, theirs, when = io.BytesIO(path.read_bytes()), [], datetime(2023, 9, 19, 11, 44, tzinfo=UTC)
    with pytest.raises(EOFError):
        while True:
            theirs.append(azarashi.decode_stream(stream, "ublox", ignore_dcx=True, timestamp=when))
    ours = eewbox("decode", "--json", path).rows
    assert len(ours) == 36
    for pair in zip(ours, theirs, strict=True):
        agree(*pair)


def test_the_nankai_troughs_text_is_joined_from_its_pages(eewbox, shared):
    rows = eewbox("decode", "--json", shared / "samples/qzss/qzqsm_220307.log").rows
    texts = [each["text"] for each in rows if each.get("text")]
    assert len(texts) == 1 and all("南海トラフ" in text and "\ufffd" not in text for text in texts)


TIMES = st.datetimes(datetime(2021, 1, 1), datetime(2050, 1, 1), timezones=st.just(UTC))
FLAGS = {"drill": st.booleans(), "cancel": st.booleans(), "repeat": st.integers(0, 200)}
EEW = st.fixed_dictionaries(
    FLAGS
    | {
        "regions": st.lists(st.integers(1, 70), max_size=70),
        "epicentre": st.sampled_from([100, 288, 390, 495, 741]),
        "magnitude": st.sampled_from([10, 55, 76, 100, 101, 127]),
        "depth": st.sampled_from([0, 10, 500, 501, 511]),
        "classes": st.tuples(
            st.sampled_from([*range(1, 11), 14, 15]), st.sampled_from([*range(1, 12), 14, 15])
        ),
    }
)
TSUNAMI = st.fixed_dictionaries(
    FLAGS
    | {
        "grade": st.integers(1, 5),
        "coasts": st.lists(st.sampled_from([int(code) for code in tables.table("coasts")]), max_size=5),
        "height": st.sampled_from([1, 2, 3, 4, 5, 6, 13, 14, 15]),
        "arrival": st.tuples(st.integers(0, 1), st.integers(0, 23), st.integers(0, 59))
        | st.sampled_from([qzss.ARRIVING, (0, 30, 62)]),
    }
)


@given(TIMES, st.integers(0, 3), EEW, TSUNAMI, st.sampled_from([1, 2, 3, 4, 5, 6, 15]))
def test_generated_messages(issued, minutes, quake, wave, kind):
    heard, origin = issued + timedelta(seconds=70), issued - timedelta(minutes=minutes)
    for bits in (
        eew(issued, origin=origin, **quake),
        qzss.tsunami(issued, **wave),
        qzss.nankai(issued, kind),
    ):
        log = Log()
        log.read(Heard(1, rmc(heard).decode(), ""))
        ours = log.content(log.read(Heard(2, sentence(bits).decode(), "")))
        agree(ours, azarashi.decode(sentence(bits).decode(), "nmea", timestamp=heard))
        assert gnss.message(qzss.sfrbx(bits))[:31] == azarashi.decode(qzss.sfrbx(bits), "ublox").message[:31]


@given(st.integers(0, 15), st.integers(0, 2**173 - 1))
def test_whatever_passes_its_crc_can_be_printed(category, body):
    log = Log()
    report = log.read(Heard(1, sentence(qzss.report(category, at(0), (41, 173, body))).decode(), ""))
    assert "[QZSS]" in describe.describe(log.content(report))


def test_every_prefecture_has_its_bit():
    bits = eew(at(0), range(1, 57))
    log = Log()
    ours = log.content(log.read(Heard(1, sentence(bits).decode(), "2030-01-01 12:00:10 ")))
    agree(ours, azarashi.decode(sentence(bits).decode(), "nmea", timestamp=at(10)))
    assert len(ours["warned_areas"]) == 188


def grades(rows):
    found = [each["notices"] and each["notices"][0]["grade"] for each in rows]
    return [grade for number, grade in enumerate(found) if not number or grade != found[number - 1]]


def test_noto_on_coast_360(eewbox, shared):
    done = eewbox(
        "sim", "--json", shared / "samples/qzss/noto-2024-excerpt.csv", "--area", 390, "--coast", 360
    )
    assert grades(done.rows) == [[], "warning", "major_warning", "warning", "advisory", []]
    assert (
        done.rows[-1]["sounds_started"] == 13 + 2
    )  # earthquakes, in 15 warnings; and the tsunami's two rises
    assert all(
        each["satellite"] and each["countdown"] is None for each in done.rows if each["level"] == "alarm"
    )


def test_a_drill_is_played_as_one(eewbox, shared):
    values = ("--area", 760, "--coast", 760, "--set", "drill_relay=true")
    rows = eewbox("sim", "--json", shared / "samples/qzss/qzqsm_220307.log", *values).rows
    assert {"alarm", "tsunami", "notice"} <= {each["sound"] for each in rows} and not any(
        each["relay"] for each in rows
    )
    assert all(each["drill"] for each in rows if each["level"] == "alarm")


LOG = rmc(at(20)) + sentence(eew(at(0))) + sentence(qzss.FILLER) + sentence(eew(at(0), repeat=1))
SAVED = {
    "utf-16": LOG.decode().encode("utf-16"),
    "lower case, with a mark and no last line end": LOG.decode().lower().strip().encode("utf-8-sig"),
    "a log's stamps": b"".join(b"2030/01/01 12:00:20.5 INFO " + line + b"\r" for line in LOG.split()[1:]),
    "quoted digits": b"".join(b'"%s","2030-01-01T03:00:20Z"\n' % line[10:-3] for line in LOG.split()[1:]),
    "ubx, zipped": gzip.compress(
        bytes(99) + rmc(at(20)) + qzss.sfrbx(eew(at(0))) + qzss.sfrbx(eew(at(0)), 9)
    ),
    "ubx after much text": b"$GPGSV,1,1,00*79\r\n" * 5000 + rmc(at(20)) + qzss.sfrbx(eew(at(0))) * 2,
}


@pytest.mark.parametrize("form", SAVED)
def test_a_log_however_it_was_saved(eewbox, tmp_path, form):
    (tmp_path / "clean").write_bytes(LOG)
    (tmp_path / "saved").write_bytes(SAVED[form])
    for command in (("decode",), ("sim", "--area", 222)):
        clean, saved = (eewbox(*command, "--json", tmp_path / name) for name in ("clean", "saved"))
        assert (saved.status, saved.rows) == (0, clean.rows) and clean.rows[0].get(
            "level", "alarm"
        ) == "alarm"


def test_damage_is_named_and_costs_only_itself(eewbox, tmp_path):
    good = sentence(eew(at(0)))
    wrong = [sentence(eew(at(0)) ^ 1 << 99), good.replace(b",56,", b",57,"), good[:40] + b"\n"]
    (tmp_path / "log").write_bytes(b"".join([*wrong, sentence(eew(at(0), version=2)), good]))
    done = eewbox("decode", "--json", tmp_path / "log")
    assert (done.status, [each["kind"] for each in done.rows]) == (1, ["eew"])
    fields = re.findall(r"line (\d): (\S+):", done.err)
    assert fields == [("1", "CRC"), ("2", "$QZQSM"), ("3", "$QZQSM"), ("4", "version")]


def test_with_no_time_a_report_is_of_the_last_twelve_months(eewbox, tmp_path):
    for days in (2, 300):
        issued = (datetime.now(UTC) - timedelta(days)).replace(second=0, microsecond=0)
        (tmp_path / "log").write_bytes(sentence(eew(issued)))
        assert moment(eewbox("decode", "--json", tmp_path / "log").rows[0]["issued"]) == issued


def test_beside_another_links_telegrams(eewbox, tmp_path):
    other = here(warning(10, "222", row("5+", 30, "10"))) + tsunami(15, "220 G1 H1 NOW")
    later = [eew(at(0)), qzss.tsunami(at(60), qzss.WARNING, [210])]
    later += [qzss.tsunami(at(120), qzss.LIFTED, [210], notice=qzss.ALL_CLEAR)]
    (tmp_path / "both").write_bytes(other + b"".join(map(sentence, later)))
    rows = eewbox("sim", "--json", tmp_path / "both", "--area", 222, "--coast", 220).rows
    assert grades(rows) == [[], "advisory"] and rows[-1]["sounds_started"] == 2
    assert rows[-1]["time"].startswith(jst.iso(jst.parse(b"300101120000"))[:13])


def test_a_bare_message_is_read_or_refused_however_a_terminal_left_it(eewbox, tmp_path):
    digits = sentence(eew(at(0))).split(b",")[2][:63].decode()
    for text, count, status in (
        (f"\x1b[32m{digits}\x1b[0m", 2, 0),
        (digits + "0", 2, 0),
        (digits[:50], 1, 1),
    ):
        (tmp_path / "log").write_text(f"{digits}\n{text}\n")
        done = eewbox("decode", tmp_path / "log", "--json")
        assert (len(done.rows), done.status) == (count, status)


def test_an_undated_leap_day_is_the_last_one(eewbox, tmp_path):
    (tmp_path / "log").write_bytes(sentence(eew(datetime(2024, 2, 29, 3, tzinfo=UTC))))
    assert eewbox("decode", tmp_path / "log", "--json").rows[0]["issued"][4:16] == "-02-29T12:00"


def test_sim_says_when_a_log_has_nothing_for_a_box(eewbox, tmp_path):
    (tmp_path / "log").write_bytes(rmc(at(0)) + sentence(qzss.FILLER))
    assert "nothing in these files" in eewbox("sim", tmp_path / "log", "--area", "222", "--json").err
