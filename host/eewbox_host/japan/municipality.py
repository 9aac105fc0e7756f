"""Finds a municipality, and so its forecast area, from a name as people write it or from a position."""

import re
from dataclasses import dataclass
from functools import cache

from eewbox_host.errors import UsageError
from eewbox_host.japan import places, tables

MAX_KM = 50  # from the nearest intensity station; farther is not on Japanese land
_MAX_LISTED = 25
_LONGEST_NAME = 20

# In the order of their codes, which begin each municipality's.
_PREFECTURES = re.findall(
    r"\S+",
    """北海道 青森県 岩手県 宮城県 秋田県 山形県 福島県 茨城県 栃木県 群馬県 埼玉県 千葉県
    東京都 神奈川県 新潟県 富山県 石川県 福井県 山梨県 長野県 岐阜県 静岡県 愛知県 三重県
    滋賀県 京都府 大阪府 兵庫県 奈良県 和歌山県 鳥取県 島根県 岡山県 広島県 山口県 徳島県
    香川県 愛媛県 高知県 福岡県 佐賀県 長崎県 熊本県 大分県 宮崎県 鹿児島県 沖縄県""",
)
# JMA writes a ward of these cities without the 市: 横浜中区.
_WARD_CITIES = re.compile(
    "(札幌|仙台|さいたま|千葉|横浜|川崎|相模原|新潟|静岡|浜松|名古屋|京都|大阪堺市|大阪|神戸|岡山|広島|北九州|福岡|熊本)(.+区)"
)
_WARD_CITIES_KANA = re.compile(
    "(さっぽろ|せんだい|さいたま|ちば|よこはま|かわさき|さがみはら|にいがた|しずおか|はままつ|なごや|きょうと"
    "|おおさかさかいし|おおさか|こうべ|おかやま|ひろしま|きたきゅうしゅう|ふくおか|くまもと)(.+く)"
)
_SAKAI = {"大阪堺市": "堺", "おおさかさかいし": "さかい"}
_KINDS = ("市", "区", "町", "村", "し", "く", "ちょう", "まち", "むら", "そん")
_AREA_PREFIX = re.compile("(.{2,}?)(?:県|都|府|地方|けん|ちほう)|(とうきょう|きょうと|おおさか)")


@dataclass(frozen=True)
class Municipality:
    code: str
    name: str
    area: str

    def __str__(self) -> str:
        return (
            f"{self.name} ({_prefecture(self.code)}), in area {self.area} {tables.name('areas', self.area)}"
        )


def search(text: str) -> list[Municipality]:
    """Everything that a code, a name in kanji or kana, or the start of an address could mean."""
    wanted, rows = tables.fold(text[:200]), _rows()
    for number, prefecture in enumerate(_PREFECTURES, 1):
        if wanted.startswith(prefecture):
            wanted = wanted.removeprefix(prefecture)
            rows = {place: names for place, names in rows.items() if int(place.code[:2]) == number}
            if not wanted:
                return list(rows)
            break
    if not wanted:
        return []
    # The first reading that finds anything: the name, without its 市 or 町, before a street, or a part.
    plain = [wanted, re.sub("^.+?郡(?=.+[町村])", "", wanted)]
    readings = [{name} for name in plain] + [{name + kind for kind in _KINDS} for name in plain]
    readings += [
        {name[: end.end()]} for name in plain for end in reversed([*re.finditer("[市区町村]", name)])
    ]
    for reading in readings:
        if found := [place for place, names in rows.items() if names & reading]:
            return _whole_city(found)
    return [place for place, names in rows.items() if any(wanted in n for n in names if not n.isdigit())]


def find(text: str) -> Municipality:
    found = search(text)
    if len(found) == 1:
        return found[0]
    if not found:
        raise UsageError(
            f"no municipality is called {text[:40]!r}; write it in kanji or kana, such as 仙台市"
        )
    if len(found) > _MAX_LISTED:
        raise UsageError(f"{text!r} could be {len(found)} municipalities; give more of the name")
    choices = "".join(f"\n  {place.code} {place}" for place in found)
    raise UsageError(f"{text!r} could be any of these; give its code, or its prefecture too:{choices}")


def nearest(latitude: float, longitude: float) -> Municipality:
    """That of the nearest intensity station. Near a border it may be the neighbour's."""
    km, code = places.by_distance("stations", latitude, longitude)[0]
    if not km <= MAX_KM:
        raise UsageError(f"{latitude}, {longitude} is {km:.0f} km from JMA's nearest station; is it on land?")
    station = tables.table("stations")[code]
    name = tables.name("municipalities", station["municipality"]) or station["name"]
    return Municipality(station["municipality"], name, station["area"])


def area_of_station(name: str, prefecture: str) -> str | None:
    """For a station that the table lacks. Its name begins with its municipality's, as JMA writes that."""
    folded = tables.fold(name[:_LONGEST_NAME])
    for length in range(len(folded), 1, -1):
        found = _by_name().get(folded[:length], [])
        if prefecture in _PREFECTURES:
            found = [place for place in found if _prefecture(place.code) == prefecture]
        if areas := {place.area for place in found}:
            return areas.pop() if len(areas) == 1 else None
    return None


@cache
def _areas() -> dict[str, set[str]]:
    areas: dict[str, set[str]] = {}
    for code, row in tables.table("municipalities").items():
        areas.setdefault(_prefecture(code), set()).add(row["area"])
    return areas


def areas_of(prefecture: str) -> set[str]:
    return _areas().get(prefecture, set())


def _prefecture(code: str) -> str:
    return str(_PREFECTURES[int(code[:2]) - 1])


@cache
def _by_name() -> dict[str, list[Municipality]]:
    named: dict[str, list[Municipality]] = {}
    for place, names in _rows().items():
        for name in names:
            named.setdefault(name, []).append(place)
    return named


@cache
def _rows() -> dict[Municipality, set[str]]:
    """Each municipality with every way to write it."""
    rows = {}
    for code, row in tables.table("municipalities").items():
        area = tables.table("areas")[row["area"]]
        names = {code, code[:5]}
        for column, cities, city in (("name", _WARD_CITIES, "市"), ("kana", _WARD_CITIES_KANA, "し")):
            name = row[column]
            names.add(name)
            if code[2] == "1" and (ward := cities.fullmatch(name)):
                city_name = _SAKAI.get(ward[1], ward[1]) + city
                names |= {city_name, city_name + ward[2], ward[2]}
            elif code[5:] != "00":  # a city that JMA divides: its name alone may mean its islands too
                names.add(tables.table("municipalities")[code[:5] + "01"][column])
            elif prefix := _AREA_PREFIX.match(area[column]):
                # JMA tells namesakes apart by their prefecture or district: 東京府中市, 胆振伊達市.
                short = re.sub(f"^{prefix[1] or prefix[2]}(地方|ちほう)?", "", name)
                if len(short) > 1 and len(row["name"]) > 3 and row["name"][:2] == area["name"][:2]:
                    names.add(short)
        rows[Municipality(code, row["name"], row["area"])] = {tables.fold(name) for name in names}
    return rows


def _whole_city(found: list[Municipality]) -> list[Municipality]:
    """A city's wards need no choosing between if they share an area."""
    wards = [_WARD_CITIES.fullmatch(place.name) for place in found]
    cities = {(ward[1] if ward else None, place.area) for ward, place in zip(wards, found, strict=True)}
    if len(found) > 1 and len(cities) == 1 and wards[0]:
        first = found[0]
        return [Municipality(first.code[:4] + "000", _SAKAI.get(wards[0][1], wards[0][1]) + "市", first.area)]
    return found
