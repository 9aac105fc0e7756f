"""Seeded damage to XML."""

import gzip
import json
import random
import re

import pytest

from eewbox import notice, settings
from eewbox.framing import Damaged, Framer
from eewbox_host.errors import Refused
from eewbox_host.telegrams import code_content, describe
from eewbox_host.telegrams.xml import bulletin
from support import campaign
from support.jma_xml import ONE_OF_EACH, for_box

ROUNDS = 50_000 if campaign.LONG else 2000
VALUES = [
    *("0", "-1", "1.0", "-0.04", "9.95", "99.99", "1e9", "NaN", "inf", "9999", "9999=", "000", "222", "220"),
    *("19", "53", "over", "不明", "7", "5-", "２２２", "²", "取消", "訓練"),
    *(
        "",
        "9" * 5000,
        "&amp;",
        "&#x9b;2J",
        "\u202e",
        "a\nb",
        "<a/>",
        "+90.0-180.0+9999999/",
        "-0000.0+00000/",
    ),
    *(
        "0001-01-01T00:00:00+09:00",
        "9999-12-31T23:59:59-12:00",
        "2099-12-31T23:59:59+09:00",
        "2030-02-30T00:00Z",
    ),
    "2000-01-01T00:00:00+09:00",
    "1 9999= 47 03 00 300101120008 C11",
    *(re.search("<Title>(.*?)<", xml)[1] for xml in ONE_OF_EACH.values()),
]
LEAF = re.compile(r"(?<=>)[^<>]*(?=</)|(?<==\")[^\"]*(?=\")")
START = re.compile(r"<([\w:]+)[ >]")
HERE = settings.from_values({"area": "222", "coast": "220", "municipality": "4620100"})
NEXT_WARNING = for_box(ONE_OF_EACH["warning"])


def damaged(xml, chance):
    """Mostly still well-formed, so that the damage reaches the readers and not only the parser."""
    for _ in range(chance.randint(1, 3)):
        leaves, starts = list(LEAF.finditer(xml)), list(START.finditer(xml))
        if not leaves or not starts:
            break
        if chance.random() < 0.7:
            leaf = chance.choice(leaves)
            value = chance.choice(VALUES) if chance.random() < 0.8 else chance.choice(leaves)[0]
            xml = xml[: leaf.start()] + value + xml[leaf.end() :]
        else:
            start = chance.choice(starts)
            before, end, after = xml[start.start() :].partition(f"</{start[1]}>")
            xml = xml[: start.start()] + (before + end) * chance.choice((0, 0, 2)) + after
    data = xml.encode()
    if chance.random() < 0.1:
        data = gzip.compress(data, 1, mtime=0)
    if chance.random() < 0.2:
        cut = chance.randrange(len(data) + 1)
        data = (
            data[:cut] + chance.randbytes(chance.randint(0, 3)) + data[cut + chance.choice((1, 50, 10**6)) :]
        )
    return data


def survives(data):
    """Whether it was read. If so, all that it gives is sound, and the next warning still gets through."""
    try:
        message = bulletin.read(data)
    except Refused as refusal:
        assert 0 < len(str(refusal)) < 600
        return False
    json.dumps(message.content, allow_nan=False)
    assert not re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]", describe.describe(message.content))
    *found, last = Framer().feed(message.for_box() + NEXT_WARNING)
    assert bool(found) == bool(message.for_box())
    for code in found:
        assert not isinstance(code, Damaged)
        decoded = code_content.decode(code)
        assert (decoded.status, decoded.type == "47") in {
            (message.content["status"], False),
            (message.content["status"], message.content.get("warning")),
        }
        code_content.content(decoded)
        notice.decode(decoded, HERE)
    assert code_content.decode(last).warns("222")
    return True


def campaign(documents, rounds):
    read = 0
    for seed in range(rounds):
        chance = random.Random(seed)
        data = damaged(chance.choice(documents), chance)
        try:
            read += survives(data)
        except Exception as error:
            pytest.fail(f"seed {seed}: {error!r}")
    assert rounds / 10 < read < rounds * 9 / 10  # the campaign reaches both outcomes


def test_damaged_fixtures():
    campaign(list(ONE_OF_EACH.values()), ROUNDS)


def test_damaged_samples(shared):
    paths = [path for path in sorted(shared.glob("samples/xml/*/*.xml")) if path.stat().st_size < 30_000]
    campaign([path.read_text(encoding="utf-8") for path in paths], ROUNDS // 5)
