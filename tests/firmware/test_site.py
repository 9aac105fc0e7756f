import json
import sys

import pytest

from eewbox import intensity, jst, settings, telegram
from eewbox.alert import Alerts
from eewbox.framing import Framer
from eewbox.site import Site
from eewbox.translate import compose
from eewbox.view import ALARM, CAUTION, IDLE, INFO
from eewbox.whereabouts import STATIONS_FILE
from eewbox_host.japan import places
from support import script
from support.rig import Rig

ORIGIN = jst.parse(b"300101120000")
# 50 km north of the epicentre below: M7.0 at 10 km gives 4.675 there, after 15.03 s.
VALUES = {"area": "222", "estimate": "true", "latitude": "38.44966", "longitude": "141", "amplification": "1"}
NEAR = ("1000001", "1000002")


def text(kind="37", after_s=5, magnitude=7.0, depth=10, latitude=38.0, origin=ORIGIN, tail=(), **fields):
    position = compose.place(latitude, 141.0, depth)
    fields = {"accuracy": "44444", **fields}
    body = compose.forecast("20300101120003", after_s, position=position, magnitude=magnitude, **fields)
    return compose.telegram(
        kind, "03", "live", False, ORIGIN + after_s, [compose.origin(origin), *body, *tail]
    )


def report(*arguments, **fields):
    return telegram.decode(Framer().feed(text(*arguments, **fields))[0])


def realtime(rows, kind="61", after_s=6):
    return report(kind, after_s, tail=["EIP", rows])


def owner(**changes):
    found = settings.from_values(VALUES | changes)
    found.stations = NEAR
    return found


def test_intensity_and_arrival():
    assert Site(owner()).estimate(report()) == (intensity.FIVE_LOWER, pytest.approx(10_030, abs=5))
    assert Site(owner(amplification="2")).estimate(report())[0] == intensity.NAMES.index("5+")
    assert Site(owner()).estimate(report(after_s=20))[1] == pytest.approx(-4970, abs=5)
    assert Site(owner()).estimate(report(depth=150)) is not None


def test_it_is_off_unless_asked_for():
    site = Site(owner(estimate=""))
    assert (site.estimate(report()), site.plum(realtime("1000001 P60")), site.stations) == (None, None, ())


@pytest.mark.parametrize(
    "fields",
    [
        *({"depth": 151}, {"depth": None}, {"magnitude": None}, {"latitude": None}),
        *({"accuracy": "11811"}, {"kind": "35"}),
    ],
    ids=str,
)
def test_no_estimate_without_a_real_shallow_hypocentre(fields):
    assert Site(owner()).estimate(report(**fields)) is None


@pytest.mark.parametrize("fields", [{"origin": None}, {"origin": ORIGIN + 3600}, {"latitude": 10.0}], ids=str)
def test_an_intensity_may_come_without_an_arrival(fields):
    assert Site(owner()).estimate(report(**fields))[1] is None


def test_plum_adds_the_site_s_increment_to_its_highest_station():
    listed = realtime("1000001 P31 1000002 P42 2000000 P66")
    assert Site(owner()).plum(listed) == intensity.FOUR  # 4.2 + 0.20
    assert Site(owner(amplification="1.2")).plum(listed) == intensity.FIVE_LOWER  # 4.2 + 0.34
    assert Site(owner()).plum(realtime("2000000 P66")) is None
    assert Site(owner()).plum(realtime("1000001 P66", kind="62")) is None


def view(*reports, **changes):
    chosen = owner(**changes)
    alerts = Alerts(chosen, Site(chosen))
    for each in reports:
        now_ms = (each.issued - ORIGIN) * 1000
        alerts.report(each, now_ms, each.issued * 1000)
    return alerts.view(now_ms, reports[-1].issued * 1000)


def test_it_sounds_before_jma_lists_the_area_and_below_four():
    seen = view(report())
    assert (seen.level, seen.sound, seen.estimated, seen.warned, seen.countdown) == (
        ALARM,
        "alarm",
        True,
        False,
        11,
    )
    assert view(report(magnitude=5.5)).level == INFO
    assert view(report(magnitude=5.5), min_intensity="3").level == CAUTION


def test_it_never_lowers_jma_s_value_but_keeps_its_own_arrival():
    seen = view(report(magnitude=5.0, rows=[compose.row("222", 7, 7, ORIGIN + 8, False)]))
    assert (seen.intensity, seen.estimated, seen.countdown) == (7, False, 11)


def test_the_hybrid_takes_the_larger_and_plum_has_no_countdown():
    seen = view(report(), realtime("1000001 P55"))
    assert (seen.intensity, seen.estimated, seen.countdown, seen.imminent) == (7, True, None, True)
    seen = view(report(), realtime("1000001 P30"))
    assert (seen.intensity, seen.countdown, seen.imminent) == (5, 10, False)
    assert view(realtime("1000001 P55")).level == IDLE


READ_STATIONS = """
from eewbox import settings, site
chosen = settings.from_values(given)
result = [site.Site(chosen).stations, [key for key, _ in chosen.mistakes]]
"""


def test_a_board_gets_the_host_s_stations_from_the_build_s_file(micropython, tmp_path):
    chosen = settings.from_values(VALUES)
    (tmp_path / STATIONS_FILE).write_bytes(places.site_files(chosen)[STATIONS_FILE])
    expected = list(places.stations(chosen.latitude, chosen.longitude))
    assert expected
    for interpreter in (sys.executable, micropython):
        assert script.run(interpreter, READ_STATIONS, VALUES, cwd=tmp_path) == [expected, []]


GOOD = {"version": 1, "latitude": 38.45, "longitude": 141.0, "stations": "1000001"}


@pytest.mark.parametrize(
    "content",
    [None, "", "[]", json.dumps(GOOD)[:-5]]
    + [json.dumps(GOOD | change) for change in ({"version": 2}, {"latitude": 38.5}, {"stations": 7})],
)
def test_a_missing_damaged_or_stale_file_is_a_fault_and_no_more(micropython, tmp_path, content):
    if content is not None:
        (tmp_path / STATIONS_FILE).write_text(content)
    assert script.run(micropython, READ_STATIONS, VALUES, cwd=tmp_path) == [[], ["estimate"]]


FREE_BYTES = 64_000  # less than a Pico W has free, and the desktop's objects are twice the size
STREAM = """
import gc
from eewbox.estimate import realtime
from eewbox import settings, site, telegram
from eewbox.framing import Framer
chosen = settings.from_values(given["values"])
chosen.stations = tuple(given["stations"])
here = site.Site(chosen)
found = bytearray()

def listen(size):
    framer = Framer(thin=lambda code: telegram.thin(code, here.stations))
    with open("stream", "rb") as file:
        while data := file.read(size):
            for code in framer.feed(data):
                report = telegram.decode(code)
                found.append(here.plum(report) if report.type == "61" else here.estimate(report)[0])
                for station in here.stations if report.type == "61" else ():
                    found.append(round(10 * realtime.highest(report, (station,))))

# Leave one free piece of the given size, and nothing else.
gc.collect()
room, ballast = bytearray(given["free"]), None
for size in (4096, 64):
    try:
        while True:
            ballast = (ballast, bytearray(size))
    except MemoryError:
        pass
room = None
gc.collect()
assert gc.mem_free() < given["free"] + 4096
for size in given["sizes"]:
    listen(size)
result = list(found)
"""


@pytest.mark.parametrize("split", [True, False])
def test_4400_unfiltered_stations_fit_a_small_heap(micropython, tmp_path, split):
    # Ours are spread through the list, and lie on both sides of the first cuts between parts.
    places_of_ours = [0, 303, 304, 305, 306, 617, 618, 619, 620, 671, 672, 673, 2000, 3000, 4397, 4398, 4399]
    ours = {at: 25 + number for number, at in enumerate(places_of_ours)}
    rows = " ".join(f"{1_000_000 + at} P{ours.get(at, 69)}" for at in range(4400))
    flood = (
        text("61", tail=["EIP", rows])
        if split
        else text("61", tail=["EIP", "@"]).replace(b"@", rows.encode())
    )
    assert flood.count(b"9999=") == (15 if split else 1)
    (tmp_path / "stream").write_bytes(flood + text())
    given = {"values": VALUES, "stations": [str(1_000_000 + at) for at in ours], "sizes": [7, 64, 1000]}
    result = script.run(micropython, STREAM, given | {"free": FREE_BYTES}, ["-X", "heapsize=512k"], tmp_path)
    assert result == [intensity.FOUR, *ours.values(), intensity.FIVE_LOWER] * 3


def test_a_built_box_sounds_for_its_own_station_among_4400(micropython, tmp_path):
    ours = places.stations(float(VALUES["latitude"]), float(VALUES["longitude"]))[-1]
    rows = [f"{8_000_000 + at} P69" for at in range(4400)]
    rows[2200] = f"{ours} P51"
    with Rig(micropython, tmp_path, VALUES) as rig:
        rig.send_uart(text(magnitude=4.0) + text("61", 6, tail=["EIP", *rows]))
        rig.wait_record("state", level="alarm", intensity="5+", estimated=True, countdown=None)
        rig.wait(lambda: rig.sounded)
