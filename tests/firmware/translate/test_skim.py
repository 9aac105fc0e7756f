"""The skimmer against the standard library's parser, however the text is written and cut."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eewbox.translate.skim import Skimmer, spellings

TEXT = st.text('"\\/[]{}:, u宮\n', max_size=12)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=8,
)
STYLES = st.sampled_from([{}, {"ensure_ascii": False, "separators": ",:"}, {"indent": 1}])
SIZES = st.sampled_from([1, 2, 7, 64, 1024])


def skim(text, plan, size=1024, enough=lambda found: False):
    skimmer, data = Skimmer(plan, enough), text.encode()
    assert any(skimmer.feed(memoryview(data)[at : at + size]) for at in range(0, len(data), size))
    return skimmer.found


@settings(deadline=None, max_examples=60)
@given(VALUES, VALUES, VALUES, STYLES, SIZES)
def test_a_wanted_value_is_found_after_any_other(before, wanted, after, style, size):
    message = {"a": before, "nested": {"b": 0}, "b": wanted, "c": after}
    short = len(json.dumps({"b": wanted}, **style)) < 700
    assert not short or skim(json.dumps(message, **style), {"b": None}, size) == {"b": wanted}


@settings(deadline=None, max_examples=60)
@given(st.lists(VALUES, min_size=2, max_size=6), st.data(), STYLES, SIZES, st.sampled_from([b"", b'"name"']))
def test_an_object_is_found_by_a_string_in_it(values, data, style, size, mark):
    items = [
        {"first": {"n": n}, "name": "宮" + "一二三四五六"[n], "rest": value, "n": n}
        for n, value in enumerate(values)
    ]
    ours = data.draw(st.sampled_from(items))
    items[0]["rest"] = [{"n": -1, "inner": ours["name"]}] if not mark else 0
    plan = {
        "items": lambda skimmer: skimmer.search_array({"n": None}, spellings(ours["name"]), mark),
        "z": None,
    }
    found = skim(json.dumps({"items": items, "other": [ours["name"]], "z": 1}, **style), plan, size)
    wanted = [ours["n"]] if mark else sorted({0, ours["n"]})
    assert found == {"items": [{"n": n} for n in wanted], "z": 1}


def test_escapes_may_be_in_capitals():
    plan = {"items": lambda skimmer: skimmer.search_array({"k": None}, spellings("宮"), b'"k"')}
    assert skim(r'{"items":[{"k":"\u5BAF"},{"k":"\u5BAE"}]}', plan) == {"items": [{"k": "宮"}]}


def test_what_is_kept_is_bounded():
    plan = {"long": None, "many": lambda skimmer: skimmer.read_array({"n": None})}
    found = skim(json.dumps({"long": "x" * 800, "many": [{"n": n} for n in range(100)]}), plan)
    assert found == {"long": None, "many": [{"n": n} for n in range(8)]}


def test_it_stops_once_it_has_enough():
    assert skim(
        '{"a": 1, "b": 2, "c": ' + "[" * 100, dict.fromkeys("abc"), 9, lambda found: "b" in found
    ) == {
        "a": 1,
        "b": 2,
    }


@pytest.mark.parametrize("text", ["[]", '"a"', "{7: 1}", "{}]", '{"a": tru}', '{"b": ' + "[" * 40])
def test_nonsense_is_refused(text):
    with pytest.raises(ValueError):
        skim(text, {"a": None})
