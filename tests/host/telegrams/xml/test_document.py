import gzip
import re

import pytest

from eewbox_host.errors import Refused
from eewbox_host.telegrams.xml import bulletin, document
from support.jma_xml import ONE_OF_EACH, at, cancel, content, for_box, report, tag

XML = ONE_OF_EACH["warning"]


def prefixed(xml):
    xml = re.sub(r"<(/?)(?![\w]+:)(\w)", r"<\1ns0:\2", xml).replace("jmx_eb", "eb")
    return xml.replace("xmlns=", "xmlns:ns0=")


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(XML.encode()),
        XML.encode("utf-8-sig"),
        XML.encode("utf-16"),
        XML.replace("UTF-8", "Shift_JIS").encode("cp932"),
        XML.encode("euc_jp"),
        XML.replace("\n", "\r\n").encode(),
        f"\x01\nVXSE43 RJTD 010300\n\x02\n{XML}\x03".encode(),
        prefixed(XML).encode(),
        XML.replace("三陸沖", "<![CDATA[三陸]]><!-- note -->&#x6C96;").encode(),
        XML.replace(at("12:00:08"), "2030-01-01T03:00:08Z").encode(),
    ],
    ids=["gzip", "bom", "utf-16", "sjis", "euc", "crlf", "heading", "prefixes", "cdata", "utc"],
)
def test_however_it_was_saved_it_says_the_same(data):
    message = bulletin.read(data)
    assert (message.content, message.for_box()) == (content(XML), for_box(XML))


def test_a_declared_encoding_no_longer_applies_to_text():
    assert content(XML.replace("UTF-8", "UTF-16")) == content(XML)


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_every_type_has_drills_corrections_and_cancels(name):
    xml = ONE_OF_EACH[name]
    plain = content(xml)
    drill = content(xml.replace(">通常<", ">訓練<"))
    assert drill == plain | {"status": "test" if name == "test" else "drill"}
    if name != "cancel":
        assert content(xml.replace(">発表<", ">訂正<")) == plain | {"correction": True}
    bare = re.sub(r"(?s)<Body>.*</Body>", tag("Body", tag("Text", "取消")), xml).replace(">発表<", ">取消<")
    assert [content(bare)[key] for key in ("kind", "type", "cancelled")] == [
        plain["kind"],
        plain["type"],
        True,
    ]
    assert content(bare).keys() == plain.keys()


def test_an_unknown_type_gives_its_heading_and_headline():
    xml = report("新しい情報", tag("Novelty", tag("Code", "?")), headline="見出し")
    found = content(xml)
    assert (found["kind"], found["type"], found["issued"]) == (None, None, at("12:00:08"))
    assert (found["title"], found["headline"]) == ("新しい情報", "見出し")
    assert for_box(xml) == b""


def test_forerunners_that_share_a_title_are_told_apart_by_their_date():
    xml = cancel("緊急地震速報（予報）")
    assert [content(each)["type"] for each in (xml, xml.replace("2030-", "2010-"))] == ["VXSE44", "VXSE41"]


def nested(depth):
    return report("新しい情報", "<a>" * (depth - 2) + "</a>" * (depth - 2))


def test_the_limits_admit_what_is_within_them():
    assert content(nested(document.MAX_DEPTH))["title"] == "新しい情報"
    padding = " " * (document.MAX_BYTES - len(XML.encode()))
    assert content(XML.replace("<Body>", "<Body>" + padding)) == content(XML)


REFUSED = {
    "DOCTYPE": lambda: XML.replace("<Report", '<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><Report'),
    "undefined entity": lambda: XML.replace("三陸沖", "&a;"),
    "nested more than 32 deep": lambda: nested(document.MAX_DEPTH + 1),
    "more than 100,000 elements": lambda: report("新しい情報", "<a/>" * document.MAX_ELEMENTS),
    "larger than 4 MiB": lambda: report("新しい情報", "あ" * (document.MAX_BYTES // 3)),
    "cut short in Body": lambda: XML[: XML.index("</Body>")],
    "junk after": lambda: XML + XML,
    "no XML": lambda: "",
    "root is <feed>": lambda: "<feed/>",
    "Control/Title .* not readable": lambda: XML.replace("速報", "速\ufffd", 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_their_cause(cause):
    with pytest.raises(Refused, match=cause):
        bulletin.read(REFUSED[cause]().encode())


def test_gunzip_stops_at_the_limit():
    """The damage at the end would be the cause if it were ever reached."""
    with pytest.raises(Refused, match="larger than 4 MiB"):
        bulletin.read(gzip.compress(b" " * 2 * document.MAX_BYTES, 1)[:-8])


def test_cut_gzip_is_refused():
    with pytest.raises(Refused, match="gzip"):
        bulletin.read(gzip.compress(XML.encode())[:-20])


@pytest.mark.parametrize(
    ("name", "good", "bad", "element", "cause"),
    [
        ("warning", "通常", "本番", "Control/Status", "'本番' is not 通常"),
        ("warning", "<Status>通常</Status>", "", "Control/Status", "it is missing"),
        ("warning", ">発表<", "><", "Head/InfoType", "it is empty"),
        ("warning", ">20300101120003<", ">2030<", "Head/EventID", "14 digits"),
        ("warning", "<Serial>1<", "<Serial>1.5<", "Head/Serial", "whole number"),
        ("warning", "<Serial>1<", "<Serial><", "Head/Serial", "it is empty"),
        ("warning", "T12:00:30", "T25:00:30", "Area/ArrivalTime", "not a date and time"),
        ("warning", "12:00:30+09:00", "12:00:30", "Area/ArrivalTime", "with a zone"),
        ("warning", "2030-01-01T12:00:30", "2130-01-01T12:00:30", "Area/ArrivalTime", "2000 to 2099"),
        ("warning", at("12:00:08"), "<a/>", "Head/ReportDateTime", "in place of a value"),
        ("warning", "<To>5-<", "<To>8<", "ForecastInt/To", "'8' is not an intensity"),
        ("warning", ">250<", ">9999<", "Area/Code", "3 digits"),
        ("warning", ">7.6<", ">inf<", "Earthquake/Magnitude", "not a number"),
        ("warning", "+38.1", "+98.1", "Area/Coordinate", "on Earth"),
        ("warning", "+38.1", "N38.1", "Area/Coordinate", "not a position"),
        ("warning", "Earthquake>", "Quake>", "Body/Earthquake", "it is missing"),
        ("realtime", ">5.6<", ">56<", "IntensityStation/K", "instrumental intensity"),
        ("realtime", "04101A0", "1 9999=", "IntensityStation/Code", "station's code"),
        ("tsunami", ">51<", ">99<", "Kind/Code", "tsunami grade"),
        ("tsunami", ">3<", ">-3<", "MaxHeight/TsunamiHeight", "height"),
        ("tsunami", "Item>", "Thing>", "Forecast/Item", "it is missing"),
        ("quake", ">4 <", ">four<", "IntensityStation/Int", "not an intensity"),
        ("volcano", "火山名", "", "Body/VolcanoInfo", "no volcano"),
    ],
)
def test_a_damaged_value_is_refused_by_name(name, good, bad, element, cause):
    with pytest.raises(Refused, match=rf"^{element} at line \d+ of the XML: .*{cause}"):
        content(ONE_OF_EACH[name].replace(good, bad))


def test_a_refusal_gives_the_line():
    xml = "heading\n" + XML.replace("<To>5-<", "<To>8<")
    line = xml[: xml.index("<To>8")].count("\n") + 1
    with pytest.raises(Refused, match=f"at line {line} "):
        content(xml)
