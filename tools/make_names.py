"""Write names.bin, spare_areas.py and groups.py in firmware/eewbox/tables. Then run make_glyphs.py.

A name's key is its table's initial and its code. Its value is the Japanese, the English and, for an area, the
latitude and longitude, with tabs between. `by_name.key` gives the keys that lead back to a code.
"""

import re
import unicodedata
from pathlib import Path

from make_store import pack

from eewbox.tables import by_name
from eewbox.tables.names import AS_AREA
from eewbox_host.japan.tables import Row, table

PACKAGE = Path(__file__).parents[1] / "firmware" / "eewbox" / "tables"
TABLES = {"area": "areas", "epicentre": "epicentres", "coast": "coasts", "volcano": "volcanoes"}

# Parts of a name that are translated and not romanised, the longer first: (kanji, kana, English).
_TERMS = (
    ("北海道", "ほっかいどう", "Hokkaido"),
    ("太平洋", "たいへいよう", "Pacific"),
    ("日本海", "にほんかい", "Japan Sea"),
    ("瀬戸内海", "せとないかい", "Inland Sea"),
    ("オホーツク海", "おほーつくかい", "Okhotsk Sea"),
    ("宇和海", "うわかい", "Uwa Sea"),
    ("海底火山", "かいていかざん", "Submarine Volcano"),
    ("北北東", "ほくほくとう", "NNE"),
    ("火山群", "かざんぐん", "Volcanoes"),
    ("海山", "かいざん", "Seamount"),
    ("沿岸", "えんがん", "Coast"),
    ("諸島", "しょとう", "Islands"),
    ("本島", "ほんとう", "Main Island"),
    ("水道", "すいどう", "Channel"),
    ("地方", "ちほう", "Region"),
    ("中南部", "ちゅうなんぶ", "Central and South"),
    ("北部", "ほくぶ", "North"),
    ("南部", "なんぶ", "South"),
    ("東部", "とうぶ", "East"),
    ("西部", "せいぶ", "West"),
    ("西方", "せいほう", "West"),
    ("中部", "ちゅうぶ", "Central"),
    ("付近", "ふきん", "area"),
    ("周辺", "しゅうへん", "area"),
    ("県", "けん", "Prefecture"),
    ("湾", "わん", "Bay"),
)

# The project's own English, where the table has no kana or the kana do not show where the words divide.
_ENGLISH = {
    "北海道北東沖": "Off the northeast Coast of Hokkaido",
    "仙台湾": "Sendai Bay",
    "鹿島灘": "Kashimanada Sea",
    "房総半島南東沖": "Off the southeast Coast of Boso Peninsula",
    "千葉県南方沖": "Off the south Coast of Chiba Prefecture",
    "伊豆半島南方沖": "Off the south Coast of Izu Peninsula",
    "東海道沖": "Off the Coast of Tokaido",
    "熊野灘": "Kumanonada Sea",
    "新潟県沖": "Off the Coast of Niigata Prefecture",
    "紀伊半島沖": "Off the Coast of Kii Peninsula",
    "室戸岬沖": "Off Cape Muroto",
    "足摺岬沖": "Off Cape Ashizuri",
    "山口県東部": "Eastern Yamaguchi Prefecture",
    "対馬近海": "Adjacent Sea of Tsushima Island",
    "福岡県西方沖": "Off the west Coast of Fukuoka Prefecture",
    "長崎県沖": "Off the Coast of Nagasaki Prefecture",
    "鹿児島県西方沖": "Off the west Coast of Kagoshima Prefecture",
    "鹿児島県南西沖": "Off the southwest Coast of Kagoshima Prefecture",
    "種子島東方沖": "Off the east Coast of Tanegashima Island",
    "奄美大島東方沖": "Off the east Coast of Amami-Oshima Island",
    "日本海南西部": "Southwestern Sea of Japan",
    "フィリピン海北部": "Northern Philippine Sea",
    "北海道利尻礼文": "Rishiri and Rebun, Hokkaido",
    "千葉県九十九里・外房": "Kujukuri and Sotobo",
    "東京湾内湾": "Inner Tokyo Bay",
    "相模湾・三浦半島": "Sagami Bay and Miura Peninsula",
    "新潟県上中下越": "Niigata Prefecture Mainland",
    "愛知県外海": "Aichi Prefecture Open Sea",
    "伊勢・三河湾": "Ise and Mikawa Bays",
    "京都府": "Kyoto Prefecture",
    "大阪府": "Osaka Prefecture",
    "島根県出雲・石見": "Izumo and Iwami",
    "有明・八代海": "Ariake and Yatsushiro Seas",
    "壱岐・対馬": "Iki and Tsushima",
    "種子島・屋久島地方": "Tanegashima and Yakushima",
    "奄美群島・トカラ列島": "Amami and Tokara Islands",
    "宮古島・八重山地方": "Miyakojima and Yaeyama",
    "蔵王山": "Zaozan",
    "ベヨネース列岩": "Bayonnaise Rocks",
    "全国の活火山": "All active volcanoes",
    "その他の活火山": "Other active volcanoes",
    "新たな活火山": "A new active volcano",
}
_CORRECTIONS = {"Weatern": "Western", "Amami- O": "Amami-O", " · ": " and ", "the vicinity of": "Near"}
_HEPBURN = {"SI": "SHI", "TI": "CHI", "TU": "TSU", "HU": "FU", "ZI": "JI", "DI": "JI", "DU": "ZU"}


def romanise(kana: str) -> str:
    """Hepburn without long vowels, as on road signs. Unicode's names for the kana give their sounds."""
    text = ""
    for letter in kana.replace("ー", ""):
        *kind, sound = unicodedata.name(letter).split()
        if "SMALL" not in kind:
            text += _HEPBURN.get(sound, sound)
        elif sound == "TU":
            text += "*"  # it doubles the next consonant
        else:
            text = text[:-1] + (sound[1:] if text.endswith(("SHI", "CHI", "JI")) else sound)
    text = re.sub(r"\*(.)", r"\1\1", text)
    return re.sub("O[OU]", "O", text).replace("UU", "U").capitalize()


def english(row: Row) -> str:
    if text := row.get("english") or _ENGLISH.get(row["name"]):
        for wrong, right in _CORRECTIONS.items():
            text = text.replace(wrong, right)
        return text
    text = row["kana"]
    for kanji, kana, word in _TERMS:
        if kanji in row["name"]:
            text = text.replace(kana, f" {word} ", 1)
    text = re.sub("[ぁ-んー]+", lambda kana: romanise(kana[0]), text)
    text = text.replace("（", " (").replace("）", ") ").replace("・", " and ")
    return " ".join(text.split()).replace(" )", ")")


def records() -> dict[str, bytes]:
    found: dict[str, bytes] = {}
    for name, file_name in TABLES.items():
        for code, row in table(file_name).items():  # current codes come before retired ones
            centre = [row["latitude"], row["longitude"]] if name == "area" else []
            record = "\t".join([row["name"], english(row), *centre]).encode()
            as_area = name == "epicentre" and found.get("a" + code, b"").startswith(record + b"\t")
            found[name[0] + code] = AS_AREA if as_area else record
            found.setdefault(by_name.key(name, row["name"]), code.encode())
    return found


def _joined(rows: list[str]) -> str:
    """One constant, a row to a line of the source."""
    return "(\n" + "".join(f'    b"{row}{"," * (row != rows[-1])}"\n' for row in rows) + ")\n"


def groups() -> str:
    areas = table("areas")
    prefectures = [
        " ".join([code, *(area for area in areas if areas[area]["prefecture"] == code)])
        for code in table("prefectures")
    ]
    coasts = ["{code}:{coasts}".format(**row) for row in table("coast_groups").values()]
    return (
        '"""The places that QZSS names, which are larger than a box\'s. Only its own modules load this.\n\n'
        'Source: Japan Meteorological Agency. Written by tools/make_names.py.\n"""\n\n'
        "# In the order of the satellite's bits: each prefecture's code, and from AREAS_AT on its areas.\n"
        f"AREAS_AT = 4\nPREFECTURES = {_joined(prefectures)}"
        f"# Each group's code, and its coasts.\nCOASTS = {_joined(coasts)}"
    )


def files() -> dict[str, bytes]:
    rows = "".join("{code} {name} {latitude} {longitude}\n".format(**row) for row in table("areas").values())
    spare = (
        '"""What an alarm needs of names.bin, for when that file is damaged.\n\n'
        'Source: Japan Meteorological Agency. Written by tools/make_names.py.\n"""\n\n'
        f'ROWS = """\n{rows}"""\n'
    )
    return {"names.bin": pack(records()), "spare_areas.py": spare.encode(), "groups.py": groups().encode()}


if __name__ == "__main__":
    for file_name, content in files().items():
        (PACKAGE / file_name).write_bytes(content)
        print(f"{file_name}: {len(content):,} bytes")
