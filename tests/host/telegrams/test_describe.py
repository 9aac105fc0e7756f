import pytest

from eewbox.framing import Framer
from eewbox_host.telegrams import code_content
from eewbox_host.telegrams.describe import describe
from support import jma_xml as jma


def shown(xml):
    return describe(jma.content(xml))


def as_code(xml):
    (code,) = Framer().feed(jma.for_box(xml))
    return describe(code_content.content(code_content.decode(code)))


def test_a_code_warning():
    areas = jma.area(), jma.area("220", kind="19"), jma.area("221", "4", "over", "01", None)
    assert as_code(jma.eew(*areas, title=jma.WARNING, warned=["250"], status="訓練", final=True)) == (
        "2030-01-01 12:00:08 JST  [DRILL] EEW WARNING #1 (final)  (type 47)\n"
        "  Event         20300101120003\n"
        "  Origin        2030-01-01 12:00:00\n"
        "  Hypocentre    三陸沖, 38.1°N 142.9°E, 10 km deep, M7.6\n"
        "  Highest       intensity 5+\n"
        "           Intensity   Arrival     Area\n"
        "  WARNING  4 to 5-     12:00:30    222 宮城県中部\n"
        "  WARNING  4 to 5-     PLUM        220 宮城県北部\n"
        "           4 or more   arrived     221 宮城県南部\n"
        "  Also warned   250 福島県中通り"
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("forecast", "4 to 5-     1 to 2       12:00:30"),
        ("cancel", "[CANCELLED] EEW WARNING"),
        ("test", "Line test"),
        ("realtime", "-1.4  04101A0 観測点"),
        ("quake", "5- or more? 仙台青葉区作並"),
        ("tsunami", "M over 8\n  MAJOR WARNING 250 宮城県: huge (巨大), first wave 01-01 12:40"),
        ("offshore", "Observed      宮城沖: 1.8 m or more"),
        ("nankai", "Grade         alert"),
        ("subsequent", "| 本文"),
        ("volcano", "506 桜島, 種別13"),
        ("ashfall", "やや多量の降灰, 南東, to 20 km"),
        ("announcement", "| お知らせです。"),
    ],
)
def test_each_kind_shows_its_content(name, words):
    assert words in shown(jma.ONE_OF_EACH[name])


def test_an_assumed_magnitude_is_never_shown():
    xml = jma.eew(quake=jma.earthquake("1.0", ranks="11811", condition="仮定震源要素"))
    for text in (shown(xml), as_code(xml)):
        assert "not known" in text
        assert "M1.0" not in text


def test_a_telegram_of_an_unknown_type():
    content = code_content.content(code_content.decode(b"55 03 00 300101120008 C11 X "))
    assert describe(content).endswith("Other  (type 55)")


def test_foreign_text_stays_text():
    text = shown(jma.report("新しい情報\n2030-01-01 EEW WARNING", headline="&#x9b;2J\nsecond", event=""))
    assert text.splitlines()[1:] == [
        "  Title         新しい情報 2030-01-01 EEW WARNING",
        "  | \\x9b2J",
        "  | second",
    ]
