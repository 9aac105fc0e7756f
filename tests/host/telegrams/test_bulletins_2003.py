import random
import re

import pytest

from eewbox import jst, telegram
from eewbox.framing import Damaged, Framer
from eewbox.translate import compose
from eewbox_host.telegrams import bulletins_2003, describe, reading

HYPOCENTRE = "89 03 00 300101120320 C11 3001011200 287 /// // /// 0388 01417 060 70 EI // A170000"
STATIONS = (
    "91 03 00 300101120500 C11 3001011200 561 305 15 040 0353 01333 010 73 EI // "
    "BI S6+ 561 S4 560 222 CI S6+ 56100 II S6+ 5610000 S// 5610001 A100001"
)
VOLCANO = "40 07 00 300101090012 C11 3001010900 N0003 F2 S8271 M506 L4///"
TOKAI = "18 03 00 300101190057 C11 3001011900 003 001"


def read(code, text=""):
    return bulletins_2003.read(telegram.decode(code.encode() + b" "), text)


def test_hypocentre():
    message = read(HYPOCENTRE, "\n地震情報\n")
    found = message.content
    assert [found[key] for key in ("kind", "type", "issued", "detected", "text")] == [
        *("quake", "89", "2030-01-01T12:03:20+09:00", "2030-01-01T12:00:00+09:00", "地震情報")
    ]
    assert list(found["hypocenter"].values()) == ["287", "宮城県沖", 38.8, 141.7, 60, 7.0]
    assert message.for_box() == b"75 99 00 300101120320 C11 ND20300101120000 287 060 70 T0 OBS 9999=\n"


def test_south_west_deep_and_unknown():
    hypocenter = read(HYPOCENTRE.replace("0388 01417 060 70", "1203 11752 999 //")).content["hypocenter"]
    assert list(hypocenter.values())[2:] == [-20.3, -175.2, 600, None, True]


@pytest.mark.parametrize(
    ("flags", "tsunami", "raised"),
    [
        ("A000000", None, ""),
        ("A170000", "none", "no_tsunami"),
        ("A100010", "slight", "sea_level_change"),
        ("A100001", "warning", "tsunami_forecast"),
        ("A101000", None, "correction intensity_corrected"),
        ("A100100", None, "correction hypocenter_corrected"),
    ],
)
def test_comment_flags(flags, tsunami, raised):
    found = read(HYPOCENTRE.replace("A170000", flags)).content
    assert (found["tsunami"], [key for key, value in found.items() if value is True]) == (
        tsunami,
        raised.split(),
    )


def test_station_intensities():
    message = read(STATIONS)
    found = message.content
    assert found["areas"][0] == {"code": "561", "name": "鳥取県中・西部", "intensity": "6+"}
    assert found["hypocenter"]["name"] == "鳥取県中・西部"
    assert found["hypocenter"]["landmark"] == {"code": "305", "direction": "北北西", "distance_km": 40}
    assert found["municipalities"] == [{"code": "56100", "name": None, "intensity": "6+"}]
    assert [station["intensity"] for station in found["stations"]] == ["6+", None]
    assert found["max_intensity"] == "6+"
    assert message.for_box().endswith(b" T2 OBS 561 S6+ 560 S04 222 S04 9999=\n")


def test_a_class_does_not_carry_over_to_the_next_list():
    assert read(STATIONS.replace("CI S6+ ", "")).content["municipalities"][0]["intensity"] is None


def test_thirty_five_parts(tmp_path):
    codes = [str(1_000_000 + number) for number in range(16_200)]
    tokens = [*STATIONS[26:].split()[:11], "II", "S1", *codes, "A000000"]
    data = compose.telegram("91", "03", "live", False, jst.parse(b"300101120500"), tokens)
    assert data.startswith(b"91 03 00 300101120500 CZ0 ")
    (tmp_path / "91.txt").write_bytes(data)
    (message,) = reading.messages([tmp_path / "91.txt"], pytest.fail)
    assert [station["code"] for station in message.content["stations"]] == codes


def test_volcano():
    message = read(VOLCANO)
    found = message.content
    assert found["volcanoes"] == [{"code": "506", "name": "桜島", "activity_level": 4}]
    assert [found[key] for key in ("serial", "timing", "announcing_office", "joint")] == [
        *(3, "after_eruption", "827", True)
    ]
    assert message.for_box() == b"74 99 00 300101090012 C11 V506 K1 G1 L/ 300102090012 CITY 9999=\n"
    assert read(VOLCANO.replace("40 07 00", "40 07 11")).for_box().startswith(b"74 99 11 ")
    assert [read(kind + VOLCANO[2:]).for_box() for kind in ("41", "42", "43", "44")] == [b""] * 4


@pytest.mark.parametrize(
    ("code", "name"), [("332", "南硫黄島南東沖海底火山"), ("501", "鶴見岳"), ("900", "その他の火山")]
)
def test_volcanoes_keep_their_former_names(code, name):
    found = read(VOLCANO.replace("M506 L4", f"M{code} L/")).content
    assert found["volcanoes"] == [{"code": code, "name": name, "activity_level": None}]


@pytest.mark.parametrize(
    ("kind", "state", "grade"),
    [
        ("17", "001", "prediction"),
        ("18", "000", "attention"),
        ("18", "900", "ended"),
        ("19", "900", "all_clear"),
    ],
)
def test_tokai(kind, state, grade):
    message = read(kind + TOKAI[2:-3] + state)
    found = message.content
    assert (found["kind"], found["serial"], found["grade"], found["first"]) == (
        "tokai",
        3,
        grade,
        state == "001",
    )
    assert message.for_box() == b""


@pytest.mark.parametrize("kind", bulletins_2003.TYPES)
def test_a_cancel_may_be_the_basic_group_alone(kind):
    message = read(f"{kind} 03 10 300101120000 C11")
    assert "[CANCELLED]" in describe.describe(message.content)
    assert message.for_box() == b""


@pytest.mark.parametrize(
    ("code", "field"),
    [
        (HYPOCENTRE.replace("3001011200 ", "3013011200 "), "detection time"),
        (HYPOCENTRE.replace("0388", "0988"), "latitude"),
        (HYPOCENTRE.replace("01417", "21417"), "longitude"),
        (HYPOCENTRE.removesuffix(" A170000"), "comments"),
        (STATIONS.replace("S4", "S9"), "intensities"),
        (STATIONS.replace("56100 ", "5610 "), "intensities"),
        (VOLCANO.replace("L4", "L7"), "activity level"),
        (TOKAI[:-4], "content"),
    ],
)
def test_damage_names_its_field(code, field):
    with pytest.raises(Damaged) as damage:
        read(code)
    assert damage.value.args[0] == field


def test_seeded_damage_raises_nothing_else():
    chance, survived = random.Random(147), 0
    for _ in range(3000):
        code = chance.choice((HYPOCENTRE, STATIONS, VOLCANO, TOKAI))
        at = chance.randrange(26, len(code))
        code = (
            code[:at]
            + chance.choice(("/", "9", "0", "S", "A", "-", "", "//"))
            + code[at + chance.randint(0, 2) :]
        )
        try:
            message = read(" ".join(code.split()))
        except Damaged:
            continue
        survived += 1
        assert describe.describe(message.content)
        assert all(isinstance(found, bytes) for found in Framer().feed(message.for_box()))
    assert 100 < survived < 2900


def test_the_papers_own_examples(shared, tmp_path):
    paper = (shared / "specs" / "jma-147-code-telegrams.txt").read_text(encoding="utf-8")
    examples = re.findall(r"(?ms)^(?:89|1[789]) 03 00 .*? 9999$", paper)
    parts = re.findall(r"(?ms)^91 03 01 .*?9999=", paper)[:3]
    # The paper prints parts 1, 2 and 10 of ten, each with its middle left out.
    shortened = (
        re.sub(r"(?m)^\.{5}.*$", "", "\n".join(parts)).replace(" CA0 ", " C30 ").replace(" C90 ", " C20 ")
    )
    (tmp_path / "paper.txt").write_text("=\n".join([*examples, shortened]), encoding="utf-8")
    found = [message.content for message in reading.messages([tmp_path / "paper.txt"], pytest.fail)]
    assert [each.get("grade") or each["tsunami"] for each in found] == [
        *("none", "slight", "all_clear", "observation", "attention", "prediction", "warning")
    ]
    assert (found[-1]["status"], found[-1]["max_intensity"]) == ("drill", "7")
    assert found[-1]["stations"][-1]["code"] == "7521100"
