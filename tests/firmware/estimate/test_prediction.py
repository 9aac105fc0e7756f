import ast
import csv
import random
import struct
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from eewbox.estimate import prediction
from eewbox.tables import travel_times
from support import script

# Mj, depth, distance and amplification; then the intensity and the S time that the formula and JMA2001 give.
CHECKS = [
    (7.0, 10, 50, 1.0, 4.675, 15.03),
    (7.6, 10, 0, 1.0, 5.991, 3.01),
    (5.9, 40, 30, 1.5, 3.914, 13.37),
    (8.1, 10, 350, 2.0, 3.888, 88.75),
]
COMPUTE = """
result = [(p.bedrock_intensity(m, h, x) + p.increment(a), p.travel_s(h, x)) for m, h, x, a, _, _ in given]
"""


def assert_check_values(result):
    assert [intensity for intensity, _ in result] == pytest.approx([c[4] for c in CHECKS], abs=0.0006)
    assert [seconds for _, seconds in result] == pytest.approx([c[5] for c in CHECKS], abs=0.03)


def test_check_values_on_both_interpreters(micropython):
    for interpreter in (sys.executable, micropython):
        assert_check_values(
            script.run(interpreter, "from eewbox.estimate import prediction as p" + COMPUTE, CHECKS)
        )


@pytest.fixture(scope="module")
def single():
    """The module as a board runs it: every constant, operation and call is rounded to 32 bits."""

    def rounded(value):
        return struct.unpack("f", struct.pack("f", value))[0] if isinstance(value, float) else value

    class Round(ast.NodeTransformer):
        def visit(self, node):
            node = self.generic_visit(node)
            is_float = isinstance(node, ast.Constant) and isinstance(node.value, float)
            if is_float or isinstance(node, ast.BinOp | ast.Call):
                return ast.Call(ast.Name("rounded", ast.Load()), [node], [])
            return node

    tree = ast.fix_missing_locations(Round().visit(ast.parse(Path(prediction.__file__).read_text())))
    names = {"rounded": rounded}
    exec(compile(tree, "prediction", "exec"), names)
    return SimpleNamespace(**names)


def test_check_values_in_single_precision(single):
    names = {"p": single, "given": CHECKS}
    exec(COMPUTE, names)
    assert_check_values(names["result"])


def test_single_precision_changes_nothing_that_matters(single):
    chance, errors = random.Random(1), []
    for _ in range(2000):
        spread = chance.choice((0.01, 0.3, 6))  # right above the source too, where precision is scarcest
        site = (chance.uniform(24, 45), chance.uniform(123, 146))
        ends = (*site, *(degrees + chance.uniform(-spread, spread) for degrees in site))
        magnitude, depth, ground = chance.uniform(3, 9.9), chance.randint(0, 150), chance.uniform(0.1, 10)
        both = []
        for p, given in ((prediction, float), (single, single.rounded)):
            km = p.distance_km(*map(given, ends))
            intensity = p.bedrock_intensity(given(magnitude), depth, km) + p.increment(given(ground))
            both.append((km, intensity, p.travel_s(depth, km)))
        errors.append([abs(a - b) for a, b in zip(*both, strict=True)])
    km, intensity, seconds = map(max, zip(*errors, strict=True))
    assert 0 < km < 0.005 and 0 < intensity < 0.0005 and 0 < seconds < 0.002


def test_travel_times_follow_jma2001(shared):
    with (shared / "tables" / "travel_time_jma2001.tsv").open() as file:
        rows = [
            (int(r["depth_km"]), int(r["distance_km"]), float(r["s_s"]))
            for r in csv.DictReader(file, delimiter="\t")
        ]
    errors = [(km, abs(prediction.travel_s(depth, km) - s)) for depth, km, s in rows if depth <= 150]
    assert len(errors) > 10_000
    assert max(error for km, error in errors if km <= 1000) < 0.2
    assert max(error for _, error in errors) < 0.8


def test_the_table_is_small_and_whole():
    assert len(travel_times.CENTISECONDS) <= 500
    assert len(travel_times.CENTISECONDS) == 2 * len(travel_times.DEPTHS_KM) * len(travel_times.DISTANCES_KM)


def test_the_table_ends():
    assert prediction.travel_s(0, 0) == 0
    assert prediction.travel_s(150, 2000) > 400
    assert prediction.travel_s(151, 10) is None
    assert prediction.travel_s(10, 2000.1) is None


def test_each_class_starts_where_jma_says():
    for number, start in enumerate((0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5), 1):
        assert prediction.intensity_class(start) == number
        assert prediction.intensity_class(start - 0.001) == number - 1
    assert (prediction.intensity_class(-30), prediction.intensity_class(9)) == (0, 9)


def test_distances():
    assert prediction.distance_km(35, 139, 36, 139) == pytest.approx(111.195, abs=0.001)
    assert prediction.distance_km(35.681, 139.767, 34.702, 135.496) == pytest.approx(403, abs=1)
    assert prediction.distance_km(35, 139, -35, -41) == pytest.approx(20_015, abs=1)
    assert prediction.distance_km(35, 139, 99.9, 999.9) > 0  # a telegram can spell this
