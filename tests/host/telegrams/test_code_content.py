"""What `eewbox decode` prints for code telegrams."""

import re

from cases.writing import forecast, row, warning


def decode(eewbox, tmp_path, data):
    (tmp_path / "telegram").write_bytes(data)
    (content,) = eewbox("decode", "--json", tmp_path / "telegram").rows
    return content


def test_the_contract(eewbox, tmp_path):
    data = forecast(8, row("5-04", 30, "10"), row("04//", 7, "09", "220"), number=4, event=3, kind="11///")
    content = decode(eewbox, tmp_path, data)
    wanted = {
        "kind": "eew",
        "type": "37",
        "status": "live",
        "cancelled": False,
        "issued": "2030-01-01T12:00:08+09:00",
        "event_id": "20300101120003",
        "serial": 4,
        "final": False,
        "origin": "2030-01-01T11:59:55+09:00",
        "warning": True,
        "assumed_hypocenter": False,
        "max_intensity": "5-",
        "warned_areas": ["222"],
    }
    assert {key: content[key] for key in wanted} == wanted
    assert content["hypocenter"] == {
        "code": "288", "name": "三陸沖", "latitude": 38.1, "longitude": 142.9, "depth_km": 10, "magnitude": 7.6,
    }  # fmt: skip
    assert [list(area.values()) for area in content["areas"]] == [
        ["222", "宮城県中部", "4", "5-", True, "2030-01-01T12:00:30+09:00", False, False],
        ["220", "宮城県北部", "4", "over", False, None, False, True],
    ]
    assert list(content["areas"][0]) == [
        "code",
        "name",
        "from",
        "to",
        "warning",
        "arrival",
        "arrived",
        "plum",
    ]


def test_warned_areas_join_the_list_and_the_rows(eewbox, tmp_path):
    content = decode(
        eewbox, tmp_path, warning(0, "221 222", row("04", 9, "10"), row("04", 9, "10", "220"), number=7)
    )
    assert (content["warned_areas"], content["serial"], content["forecast_serial"]) == (
        ["221", "222", "220"],
        1,
        7,
    )


def test_municipality_and_station_rows(eewbox, tmp_path):
    data = forecast(0, row("04", 9), "ECI", row("5-", 9, area="01101"), "EII", row("5+", 9, area="0123500"))
    content = decode(eewbox, tmp_path, data)
    found = [
        (each["name"], each["to"]) for key in ("areas", "municipalities", "stations") for each in content[key]
    ]
    assert found == [("宮城県中部", "4"), ("札幌中央区", "5-"), ("石狩市花川", "5+")]


def test_unknown_types_and_codes_pass(eewbox, tmp_path):
    assert decode(eewbox, tmp_path, b"55 03 00 300101120000 C11 NEW 9999=")["kind"] is None
    assert decode(eewbox, tmp_path, forecast(0, row("04", 9, area="999")))["areas"][0]["name"] is None
    (tmp_path / "other").write_bytes(b"55 03 00 300101120000 C11 NEW 9999=")
    done = eewbox("decode", tmp_path)
    assert done.status == 0
    assert "55" in done.out


def test_every_sample_agrees_with_its_name_and_its_text(eewbox, shared):
    paths = sorted((shared / "samples" / "code").glob("*/*.txt"))
    done = eewbox("decode", "--json", shared / "samples" / "code")
    assert (done.status, len(done.rows), len(paths)) == (0, 40, 40)
    for path, content in zip(paths, done.rows, strict=True):
        kind, stamp, *number = path.stem.split("_")
        assert (content["type"], re.sub(r"\D", "", content["issued"])[2:14]) == (kind, stamp)
        assert not number or content["serial"] == int(number[0][-2:])
        text = path.read_text(encoding="latin-1")
        rows = re.findall(r"(\d{3})\s+S(..)(..)\s+(\S{6})\s+(.)(.)", text)
        assert [
            (area["code"], area["warning"], area["plum"], area["to"] == "over", area["name"] is None)
            for area in content.get("areas", [])
        ] == [
            (code, warned == "1", state == "9", lower == "//", False)
            for code, _, lower, _, warned, state in rows
        ]


def test_the_samples_print_for_a_person(eewbox, shared):
    done = eewbox("decode", shared / "samples" / "code")
    assert done.status == 0
    assert "三陸沖" in done.out
