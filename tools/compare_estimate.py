"""Compare the estimate with JMA's own rows: python tools/compare_estimate.py SAMPLES_FOLDER

It prints the tables of docs/figures.md. An area's estimate is that of its nearest intensity station, on
typical ground, since the project has no amplification by station. Nothing is fitted.
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from eewbox import settings, telegram
from eewbox.estimate import prediction
from eewbox.framing import Framer
from eewbox.site import Site
from eewbox_host.japan import places, tables
from eewbox_host.telegrams.xml import bulletin

# Each series: its files, and how one becomes code telegrams.
SERIES: dict[str, tuple[str, Callable[[bytes], bytes]]] = {
    "Real code telegrams": ("code/real/*.txt", lambda data: data),
    "Bungo Channel, April 2024": (
        "xml/VXSE45/77_01_*_240613_*.xml",
        lambda data: bulletin.read(data).for_box(),
    ),
}
_DIFFERENCES = {-3: "3 or more lower", -2: "2 lower", -1: "1 lower", 0: "Same", 1: "Higher"}
_ROUNDING_S = 1  # both the origin and the arrival are given in whole seconds


@dataclass
class Tally:
    reports: int = 0
    source: Counter[int] = field(default_factory=Counter)  # the estimate's class less JMA's upper one
    plum: Counter[int] = field(default_factory=Counter)  # the same where JMA's row came from PLUM
    unlisted: Counter[bool] = field(default_factory=Counter)  # areas with no row: was the estimate 4 or more?
    outside_s: list[float] = field(default_factory=list)  # JMA's arrival from the span of the area's stations


def reports(data: bytes) -> Iterator[telegram.Report]:
    for code in Framer(limit=262_144).feed(data):
        if not isinstance(code, bytes):
            raise code
        if isinstance(report := telegram.decode(code), telegram.Report):
            yield report


def estimate(report: telegram.Report, station: str) -> tuple[int, int | None] | None:
    """What a box at this station would say."""
    here = settings.Settings()
    here.latitude, here.longitude = places.positions("stations")[station]
    here.estimate, here.amplification, here.stations = True, places.TYPICAL_AMPLIFICATION, ()
    return Site(here).estimate(report)


def compare(series: Iterable[telegram.Report]) -> Tally:
    tally = Tally()
    for report in series:
        rows = {row.place: row for row in report.rows()}
        if not rows or report.assumed or report.latitude is None or report.longitude is None:
            continue
        if report.depth_km is None or report.depth_km > prediction.MAX_DEPTH_KM:
            continue
        tally.reports += 1
        by_area: dict[str, list[str]] = {}
        for _, station in places.by_distance("stations", report.latitude, report.longitude):
            by_area.setdefault(tables.table("stations")[station]["area"], []).append(station)
        for area, stations in by_area.items():
            row, near, far = rows.get(area), estimate(report, stations[0]), estimate(report, stations[-1])
            if not (near and far):
                continue
            if row is None or row.intensity is None:
                tally.unlisted[near[0] >= 4] += 1
                continue
            (tally.plum if row.plum else tally.source)[max(-3, min(near[0] - row.intensity, 1))] += 1
            if row.arrival is not None and near[1] is not None and far[1] is not None:
                jma_ms = (row.arrival - report.issued) * 1000
                tally.outside_s.append(max(near[1] - jma_ms, jma_ms - far[1], 0) / 1000)
    return tally


def markdown(samples: Path) -> str:
    classes = [["Rows", "Count", *_DIFFERENCES.values()]]
    others = [
        ["Series", "Reports", "Unlisted areas estimated at 4 or more", "Arrivals", "Within 1 s", "Worst"]
    ]
    for title, (pattern, convert) in SERIES.items():
        paths = sorted(samples.glob(pattern))
        tally = compare(report for path in paths for report in reports(convert(path.read_bytes())))
        if not tally.reports:
            sys.exit(f"no report with rows in {samples / pattern}")
        for method, counts in (("from the source", tally.source), ("by PLUM", tally.plum)):
            classes.append(
                [f"{title}, {method}", str(counts.total()), *(str(counts[d]) for d in _DIFFERENCES)]
            )
        within = sum(seconds <= _ROUNDING_S for seconds in tally.outside_s)
        unlisted = f"{tally.unlisted[True]} of {tally.unlisted.total()}"
        worst = f"{max(tally.outside_s, default=0):.1f} s"
        others.append([title, str(tally.reports), unlisted, str(len(tally.outside_s)), str(within), worst])
    return f"{_table(classes)}\n\n{_table(others)}"


def _table(rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(markdown(Path(sys.argv[1])))
