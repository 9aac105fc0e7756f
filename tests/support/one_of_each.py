"""Where fuzzing starts from: a code telegram of each kind, and a box that heeds them all."""

from cases.bench import Bench
from cases.writing import cancel, forecast, heartbeat, ours, row, split, tsunami, warning

KINDS = [
    forecast(0, row("04", 20), row("5-04", 25, "10", "220"), event=2),
    forecast(0, code="61", event=3).replace(b"9999=", b"EIP 0410600 P25 9999="),
    forecast(0, code="35", event=4, accuracy="118//"),
    warning(1, "220 221", row("04", 9, "19", "220"), event=5),
    *split(forecast(2, row("04", 20), row("04", 25, area="220"), event=6), 60),
    cancel(3, event=2),
    heartbeat(3, "TV0 HF1 HW1 HT1"),
    tsunami(4, "220 G1 H0.5 300101123000"),
    ours("72", 5, "G2"),
    ours("74", 5, "V506 K1 G1 L3 300102000000 CITY 0410100"),
    ours("75", 5, "ND20300101120002 288 010 76 T0 OBS 222 S03"),
]


def alert_box():
    site = {"estimate": "true", "latitude": "38.26", "longitude": "140.9", "amplification": "1.5"}
    bench = Bench(beat=None, coast="220", municipality="0410100", low_accuracy="true", **site)
    bench.box.site.stations = ("0410600",)
    return bench
