"""What the tools write is what the project holds."""

import runpy
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_travel_times_are_the_generator_s(shared):
    tool = runpy.run_path(str(ROOT / "tools" / "make_travel_times.py"))
    times = tool["read"](shared / "tables" / "travel_time_jma2001.tsv")
    assert tool["source"](times) == tool["TARGET"].read_text(encoding="utf-8")


def test_the_manual_gives_the_comparison_as_it_comes_out(shared):
    tool = runpy.run_path(str(ROOT / "tools" / "compare_estimate.py"))
    assert tool["markdown"](shared / "samples") in (ROOT / "docs" / "figures.md").read_text(encoding="utf-8")
