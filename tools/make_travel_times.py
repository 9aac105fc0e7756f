"""Rebuild the box's S-wave travel times from JMA2001: python tools/make_travel_times.py TABLE.tsv"""

import csv
import struct
import sys
from pathlib import Path

TARGET = Path(__file__).parents[1] / "firmware" / "eewbox" / "tables" / "travel_times.py"

# Closest together where the curves bend: near the epicentre, and where a refracted wave overtakes.
DEPTHS_KM = (0, 4, 10, 20, 30, 40, 50, 60, 80, 100, 120, 150)
DISTANCES_KM = (0, 4, 10, 20, 30, 40, 50, 70, 100, 130, 160, 200, 250, 300, 400, 600, 800, 1000, 1500, 2000)


def read(path: Path) -> dict[tuple[int, int], float]:
    """The S time in seconds, by depth and distance."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {(int(row["depth_km"]), int(row["distance_km"])): float(row["s_s"]) for row in rows}


def source(times: dict[tuple[int, int], float]) -> str:
    lines = [
        '"""S-wave travel times from JMA\'s table JMA2001. Written by tools/make_travel_times.py."""',
        "",
        f"DEPTHS_KM = {DEPTHS_KM}",
        f"DISTANCES_KM = {DISTANCES_KM}",
        "",
        "# Two lines for each depth, and in them two bytes for each distance, the high one first.",
        "CENTISECONDS = (",
    ]
    for depth in DEPTHS_KM:
        row = b"".join(struct.pack(">H", round(times[depth, distance] * 100)) for distance in DISTANCES_KM)
        for half in (row[: len(row) // 2], row[len(row) // 2 :]):
            lines.append('    b"' + "".join(f"\\x{byte:02x}" for byte in half) + '"')
    return "\n".join([*lines, ")", ""])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    TARGET.write_text(source(read(Path(sys.argv[1]))), encoding="utf-8", newline="\n")
