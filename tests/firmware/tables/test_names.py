import random
import shutil
import subprocess
from pathlib import Path

import pytest

from eewbox import settings, whereabouts
from eewbox.tables import by_name, names
from eewbox_host.japan.tables import table

TABLES = {"area": "areas", "epicentre": "epicentres", "coast": "coasts", "volcano": "volcanoes"}
PACKAGE = Path(names.__file__).parent
WHOLE = (PACKAGE / "names.bin").read_bytes()


@pytest.mark.parametrize("kind", TABLES)
def test_every_code_has_both_names_and_comes_back_from_its_name(kind):
    rows = table(TABLES[kind])
    for code, row in rows.items():
        assert names.name(kind, code, "ja") == row["name"]
        english = names.name(kind, code, "en")
        assert english.isascii() and not english.isdigit()
        assert rows[by_name.code(kind, row["name"])]["name"] == row["name"]


def test_english():
    assert names.name("area", "222", "en") == "Central Miyagi Prefecture"
    assert names.name("coast", "100", "en") == "Hokkaido Pacific Coast East"
    romanised = {names.name("volcano", code, "en") for code in table("volcanoes")}
    assert {"Hakkodasan", "Chokaisan", "Hachijojima", "Kujusan", "Kuchinoerabujima"} <= romanised


def test_a_current_code_wins_over_a_retired_one():
    assert by_name.code("epicentre", "山口県東部") == by_name.code("area", "山口県東部")


def test_what_is_not_there():
    for code in ("000", "22", "", None, "222 ", "宮城"):
        assert names.name("area", code, "ja") is None
    assert names.name("area", "288", "ja") is None  # an epicentre at sea
    assert by_name.code("area", "三陸沖") is by_name.code("coast", "") is whereabouts.centre("288") is None


def flipped(seed):
    data, chance = bytearray(WHOLE), random.Random(seed)
    for _ in range(300):
        data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
    return bytes(data)


DAMAGE = {
    "whole": WHOLE,
    "missing": None,
    "empty": b"",
    "cut": WHOLE[: len(WHOLE) // 2],
    "zeros": bytes(len(WHOLE)),
    "erased": b"\xff" * len(WHOLE),
    "flipped": flipped(1),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_loses_nothing_that_an_alarm_needs(damage, tmp_path, monkeypatch):
    if DAMAGE[damage] is not None:
        (tmp_path / "names.bin").write_bytes(DAMAGE[damage])
    monkeypatch.setattr(names.STORE, "path", str(tmp_path / "names.bin"))
    for code, row in table("areas").items():
        assert names.name("area", code, "ja") in (row["name"], code)  # never a wrong name
        assert by_name.code("area", row["name"]) == code and by_name.area_name(code) == row["name"]
        assert whereabouts.centre(code) == (float(row["latitude"]), float(row["longitude"]))
    assert (
        by_name.code("area", "38.39") is by_name.code("area", "宮城県") is whereabouts.centre("288") is None
    )
    assert not settings.parse("area = 222\ncoast = 320\nvolcanoes = 506").mistakes
    assert settings.parse("area = Miyagi").mistakes


@pytest.mark.parametrize("damage", DAMAGE)
def test_on_micropython(damage, micropython, tmp_path):
    shutil.copytree(
        PACKAGE.parent, tmp_path / "eewbox", ignore=shutil.ignore_patterns("*.bin", "__pycache__")
    )
    if DAMAGE[damage] is not None:
        (tmp_path / "eewbox" / "tables" / "names.bin").write_bytes(DAMAGE[damage])
    areas = table("areas")
    script = (
        "from eewbox import whereabouts\nfrom eewbox.tables import by_name, names\n"
        f"for name in {[row['name'] for row in areas.values()]}:\n"
        "    code = by_name.code('area', name)\n"
        "    print(code, '%.2f %.2f' % whereabouts.centre(code), names.name('area', code, 'ja') in (name, code))\n"
    )
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    printed = subprocess.check_output([micropython, "script.py"], cwd=tmp_path, text=True, timeout=60)
    assert printed.splitlines() == [
        "{code} {latitude} {longitude} True".format(**row) for row in areas.values()
    ]
