"""Boxes on walls keep the firmware that they were given. These run it, from the history, on what is sent now."""

import json
import re
import runpy
import subprocess
import sys
import tarfile
from io import BytesIO
from pathlib import Path

import pytest

from cases.writing import heartbeat
from eewbox import auth
from eewbox_host.gateway.parcel import Parcel
from eewbox_host.japan import tables
from eewbox_host.telegrams import reading
from eewbox_host.telegrams.ledger.bulletin import read
from support import jma_xml as jma
from support import qzss

RELEASE = "c9c7a01"

# Prints, for each box's settings, what it makes of the telegrams; and then every row that they hold.
PLAY = """
import json, sys
from cases.bench import Bench
from eewbox import framing, telegram

data, boxes = json.load(sys.stdin)
states = []
for values in boxes:
    box = Bench(**values).at(9, data.encode()).box
    states.append(dict(box.state(), damaged=box.damaged, faults=box.view.faults, subject=box.view.subject))
read = [telegram.decode(code) for code in framing.Framer().feed(data.encode())]
rows = [vars(row) for each in read if isinstance(each, telegram.Report) for row in each.rows()]
print(json.dumps([states, sorted(rows, key=lambda row: row["place"])]))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The released firmware and its cases."""
    command = ["git", "archive", RELEASE, "firmware/eewbox", "tests/cases"]
    try:
        archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"git cannot give the released commit, {RELEASE}: this may be a shallow clone")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        for member in filter(tarfile.TarInfo.isfile, files):
            path = folder.joinpath(*Path(member.name).parts[1:])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(files.extractfile(member).read())
    return folder


@pytest.fixture(scope="module")
def released(folder):
    """Runs a program that can import only those, and gives what it prints."""

    def play(data, *boxes):
        given = json.dumps([data.decode(), boxes])
        command = [sys.executable, "-E", "-S", "-c", PLAY]
        done = subprocess.run(command, cwd=folder, input=given, capture_output=True, text=True, timeout=120)
        assert done.stderr == ""
        return json.loads(done.stdout)

    return play


@pytest.mark.parametrize("title", [jma.FORECAST, jma.WARNING])
def test_long_period_classes_change_nothing(released, title):
    codes = list(tables.table("areas"))
    kinds = [("10", "12:00:30"), ("00", "12:00:40"), ("11", None), ("19", "12:00:07")]

    def sent(classes):
        areas = [
            jma.area(code, "3", "4", *kinds[n % 4], long_period=(classes[n % len(classes)],) * 2)
            for n, code in enumerate(codes[1:])
        ]
        return jma.for_box(jma.eew(*areas, title=title))

    boxes = [{"area": code} for code in codes]
    with_classes, without = sent("40130"), sent("0")
    assert with_classes != without
    states, rows = released(with_classes, *boxes)
    assert [states, rows] == released(without, *boxes)
    assert "long_period" not in states[0] and len(rows) == 187
    assert {(state["level"], state["damaged"]) for state in states} == {
        ("info", 0),
        ("caution", 0),
        ("alarm", 0),
    }


def test_an_observed_floor_is_shown_as_its_value(released):
    here = jma.tag("Area", jma.tag("Code", 222), jma.tag("MaxInt", "震度５弱以上未入電"))
    xml = jma.report("震度速報", jma.tag("Intensity", jma.tag("Observation", jma.tag("Pref", here))))
    (state,), _ = released(jma.for_box(xml), {})
    assert state["notices"] == [{"kind": "quake", "grade": "5-"}]


def test_a_warning_for_residential_areas_is_an_eruption_warning(released):
    (state,), _ = released(jma.for_box(jma.volcano(kind="25")), {"municipality": "4620100"})
    assert (state["notices"], state["sound"]) == ([{"kind": "volcano", "grade": "warning"}], "notice")


def test_an_ash_warning_for_the_whole_country_is_passed_over(released):
    grades = {code: f"0{n % 3 + 1}" for n, code in enumerate(tables.table("municipalities"))}
    box = {"municipality": "4620100", "volcanoes": "506"}
    assert released(jma.for_box(jma.ash_warning(grades)), box) == released(b"", box)


def test_the_health_of_the_other_notices_is_passed_over(released):
    (state,), _ = released(heartbeat(9, "TV1 HF1 HW1 HT1 HN0"), {"beat": None})
    assert (state["faults"], state["damaged"]) == ([], 0)


def test_a_warning_whose_forecast_has_no_number_sounds_once_it_has_passed_a_gateway(released):
    data = jma.for_box(jma.eew(jma.area(), title=jma.WARNING))
    data = re.sub(rb" NCN\S+ ", b" NCN0// ", data)
    passed = Parcel(*read(data)).for_box(())
    assert b" NCN0// " in data and released(passed, {})[0][0]["level"] == "alarm"


@pytest.mark.parametrize("released_end", ["box", "gateway"])
def test_either_end_of_the_keyed_link_may_be_the_released_one(folder, released_end):
    old, key, stations = runpy.run_path(folder / "eewbox" / "auth.py"), "5a" * 32, ("0410600",)
    if released_end == "box":
        box, gateway = old["BoxEnd"](key, bytes(16), stations, 0), auth.GatewayEnd(key, b"n" * 16)
    else:
        box, gateway = auth.BoxEnd(key, bytes(16), stations, 0, "222"), old["GatewayEnd"](key, b"n" * 16)
    box.receive(gateway.greeting, 0)
    gateway.receive(box.send(0))
    assert (gateway.stations, getattr(gateway, "area", None)) == (stations, None)
    assert (box.receive(gateway.seal(b"every row"), 10), box.current_ms) == (b"every row", 0)
    assert {name for name in old if name[0] != "_"} - {"binascii", "hashlib", "struct"} <= set(vars(auth))


def from_satellite(*messages):
    """As a gateway passes them on."""
    log = b"".join(qzss.second(qzss.at(9), bits) for bits in messages)
    told = reading.in_context(reading.deliveries_of("log", log, pytest.fail))
    return heartbeat(9, "TV1 HF0 HW1 HT1 HN0 QZSS") + b"".join(delivery.data for delivery in told)


def test_the_satellites_warning_sounds_throughout_the_prefecture_and_can_be_cancelled(released):
    warning = qzss.eew(qzss.at(0))
    states, _ = released(from_satellite(warning), {"area": "220"}, {"area": "222"}, {"area": "210"})
    assert [(each["level"], each["countdown"], each["damaged"], each["faults"]) for each in states] == [
        (level, None, 0, []) for level in ("alarm", "alarm", "info")
    ]
    (state,), _ = released(from_satellite(warning, qzss.eew(qzss.at(0), cancel=True)), {})
    assert (state["sound"], state["relay"]) == ("cancel", False)


def test_the_satellites_tsunami_messages_come_as_a_whole_forecast(released):
    first = [qzss.tsunami(qzss.at(-120), qzss.WARNING, [coast]) for coast in (220, 210, 250)]
    lifted = qzss.tsunami(qzss.at(-60), qzss.LIFTED, [210])
    all_clear = qzss.tsunami(qzss.at(0), qzss.LIFTED, [220, 250], notice=qzss.ALL_CLEAR)
    boxes = [{"coast": coast, "nankai": "false"} for coast in ("220", "210", "250", "300")]
    states, _ = released(from_satellite(*first, lifted, qzss.nankai(qzss.at(0), 4)), *boxes, {})
    grades = [[notice["grade"] for notice in state["notices"]] for state in states]
    assert grades == [["warning"], ["advisory"], ["warning"], [], ["alert"]]
    states, _ = released(from_satellite(*first, lifted, all_clear), *boxes)
    assert [(state["notices"], state["damaged"]) for state in states] == [([], 0)] * 4


def test_the_satellites_drills_are_passed_over(released):
    drills = qzss.eew(qzss.at(0), drill=True), qzss.tsunami(qzss.at(0), qzss.MAJOR, [220], drill=True)
    box = {"coast": "220", "drill_relay": "true"}
    assert released(from_satellite(*drills), box)[0] == released(from_satellite(qzss.FILLER), box)[0]
