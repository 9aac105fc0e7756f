import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eewbox import intensity, jst, telegram
from eewbox.framing import Framer
from eewbox_host import cli
from eewbox_host.drills import scenario
from eewbox_host.japan import tables
from eewbox_host.telegrams.stations import readings

ORIGIN = jst.parse(b"300901235950")  # the series crosses midnight
NANKAI, TOKYO = scenario.NAMED["nankai"].quake, scenario.NAMED["tokyo"].quake


def reports(quake, **options):
    """The drill through a box's own framer and limits, with every row and list checked."""
    framer = Framer()
    found = [
        telegram.decode(code) for code in framer.feed(b"".join(scenario.telegrams(quake, ORIGIN, **options)))
    ]
    assert not framer.end()
    for report in found:
        list(readings(report) if report.type == "61" else report.rows())
        report.lists()
    return found


def of_type(found, *types):
    return [report for report in found if report.type in types]


def assert_believable(quake):
    found = reports(quake)
    forecasts = of_type(found, "36", "37")
    assert {report.status for report in found} == {"drill"}
    assert [report.issued for report in found] == sorted(report.issued for report in found)
    assert [report.serial for report in forecasts] == list(range(1, len(forecasts) + 1))
    assert [report for report in forecasts if report.final] == [forecasts[-1]]
    magnitudes = [report.magnitude for report in forecasts]
    assert magnitudes == sorted(magnitudes) and magnitudes[0] < magnitudes[-1] == round(quake.magnitude * 10)
    assert tables.name("epicentres", forecasts[-1].epicentre)

    warnings = {report.number: report for report in of_type(found, "47")}
    warned = set()
    for report in forecasts:
        rows = list(report.rows())
        assert all(row.intensity >= intensity.FOUR and row.lower <= row.intensity for row in rows)
        assert all(row.arrival is None or row.arrival > report.issued for row in rows)
        due = report.serial > 1 and any(
            r.intensity >= intensity.FIVE_LOWER and r.place not in warned for r in rows
        )
        assert due == (report.number in warnings)
        if due:
            warned |= {row.place for row in rows}
            assert set(warnings[report.number].lists()["PBI"]) == warned
            assert tables.name("short_epicentres", warnings[report.number].heading[2].decode())
        assert {row.place for row in rows if row.warning} == warned and report.warning == bool(warned)


@settings(max_examples=25)
@given(st.floats(20, 50), st.floats(120, 155), st.floats(0, 700), st.integers(30, 95))
def test_any_earthquake_follows_jma_s_rules(latitude, longitude, depth, tenths):
    assert_believable(scenario.Quake(latitude, longitude, depth, tenths / 10))


@pytest.mark.parametrize(
    "quake", [*(n.quake for n in scenario.NAMED.values()), scenario.Quake(35, 136, 0, 9.5)]
)
def test_the_named_ones_and_the_largest_do_too(quake):
    assert_believable(quake)


def test_every_area_has_an_epicentre_name_to_lend():
    for row in tables.table("prefectures").values():
        assert tables.name("short_epicentres", scenario._SHORT.get(row["code"], row["code"]))
        assert tables.name("epicentres", scenario._BROAD[row["region"]])


def test_a_deep_earthquake_has_no_intensity():
    found = reports(scenario.Quake(35.6, 139.7, 400, 8))
    assert all(report.max_intensity is None and not list(report.rows()) for report in found)


def test_a_cancel_replaces_the_final_report():
    found = reports(TOKYO, cancel=True)
    assert [(report.type, report.cancelled, report.status) for report in found[-2:]] == [
        ("39", True, "drill"),
        ("48", True, "drill"),
    ]
    assert not any(report.final for report in found) and len({report.event_id for report in found}) == 1
    assert reports(scenario.NAMED["moderate"].quake, cancel=True)[-1].type == "39"


def test_a_plum_only_start():
    found = reports(TOKYO, plum_start=True)
    forecasts = of_type(found, "36", "37")
    assert [report.assumed for report in forecasts[:4]] == [True, True, True, False]
    assert forecasts[0].magnitude == 10 and forecasts[0].row("350").plum
    assert dict(readings(of_type(found, "61")[0]))


def test_a_second_earthquake_is_another_event_even_at_the_same_moment():
    found = reports(TOKYO, second=TOKYO, second_after_s=0)
    assert len({report.event_id for report in found}) == 2
    found = reports(NANKAI, second=TOKYO, second_after_s=20)
    assert {report.origin - ORIGIN for report in found} == {0, 20}
    assert [report.issued for report in found] == sorted(report.issued for report in found)


def simulate(capsys, tmp_path, arguments, *options):
    assert cli.main(["scenario", *arguments]) == 0
    (tmp_path / "drill").write_text(capsys.readouterr().out)
    assert cli.main(["sim", str(tmp_path / "drill"), "--json", "--for", "1", *options]) == 0
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


@pytest.mark.parametrize("name", scenario.NAMED)
def test_each_named_one_sounds_in_its_area(capsys, tmp_path, name):
    lines = simulate(capsys, tmp_path, [name, "--cancel"], "--area", scenario.NAMED[name].area)
    assert ("caution" if name == "moderate" else "alarm") in {line["sound"] for line in lines}
    assert all(line["drill"] for line in lines if line["sound"]) and not any(line["relay"] for line in lines)
    assert lines[-1]["sound"] == "cancel"


def test_the_simulator_has_the_site_s_stations(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # where there is no file of stations
    site = ["estimate=true", "latitude=34.69", "longitude=135.5", "amplification=5"]
    options = ["--area", "100", *(f"--set={each}" for each in site)]
    first, second = simulate(capsys, tmp_path, ["osaka", "--plum-start", "--cancel"], *options)[:2]
    assert (first["level"], second["level"], second["estimated"], second["countdown"]) == (
        "info",
        "alarm",
        True,
        None,
    )


def test_the_contract_s_flags(capsys):
    flags = ["--latitude", "38.1", "--longitude", "142.9", "--depth", "10", "--magnitude", "7.6"]
    assert cli.main(["scenario", *flags, "--origin", "2030-01-01T03:00Z"]) == 0
    last = telegram.decode(Framer().feed(capsys.readouterr().out.encode())[-1])
    assert (last.latitude, last.longitude, last.depth_km, last.magnitude) == (38.1, 142.9, 10, 76)
    assert jst.iso(last.origin) == "2030-01-01T12:00:00+09:00"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--latitude 35 --depth 10", "--longitude, --magnitude"),
        ("tokyo --latitude 139.7", "latitude must be from 20 to 50"),
        ("tokyo --magnitude nan", "magnitude must be"),
        ("tokyo --depth -1", "depth must be"),
        ("tokyo --depth 200 --plum-start", "150 km"),
        ("tokyo --second 1,2", "--second must be"),
        ("tokyo --second 35,139,10,12", "--second: magnitude"),
        ("tokyo --after 5", "--after goes with --second"),
        ("tokyo --origin noon", "--origin"),
        ("tokyo --origin 1923-09-01T11:58", "2001 to 2098"),
    ],
)
def test_a_wrong_call_names_its_cause(capsys, arguments, said):
    assert cli.main(["scenario", *arguments.split()]) == 2
    out, error = capsys.readouterr()
    assert not out and said in error
