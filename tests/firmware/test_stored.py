"""What a box finds in flash after a restart, on real MicroPython."""

from pathlib import Path

import pytest

from eewbox_host.simulator import timeline
from support import script

# As version 0.1.0 wrote them.
RELEASED_NOTICES = (
    '\n1 0e7cef67 {"for":{"tsunami":"220","nankai":true,"subsequent_quake":true,"volcano":["4620100",['
    ']]},"notices":[["volcano",315662400,"warning","506","V506K1",null,null,null,4],["tsunami",315662'
    '400,"warning","220","",null,"3",315664200,null]]}'
)
RELEASED_LOG = (
    '\n1 d78284e8 {"countdown":9,"relay":true,"record":"state","sound":"alarm","estimated":false,"inte'
    'nsity":"5-","or_more":false,"sounds_started":2,"notices":[{"grade":"warning","kind":"tsunami"},{'
    '"grade":"warning","kind":"volcano"}],"time":"2030-01-01T12:00:00+09:00","event_id":"203001011200'
    '01","level":"alarm","drill":false,"uptime_s":0}'
)

BOX = f"""
sys.path.append({str(Path(__file__).parents[1])!r})
from cases.bench import Bench
from cases.writing import ours
from eewbox.edge.journal import Journal

def start():
    bench = Bench(coast="220", municipality="4620100")
    journal = Journal(bench.box)
    journal.restore()
    return bench, journal
"""


@pytest.fixture
def run(micropython, tmp_path):
    return lambda source, given=None: script.run(micropython, BOX + source, given, cwd=tmp_path)


def test_the_released_firmware_s_files_are_read(run, tmp_path):
    (tmp_path / "notices.txt").write_text(RELEASED_NOTICES)
    (tmp_path / "log.txt").write_text(RELEASED_LOG)
    state, (entry,) = run("""
bench, journal = start()
result = bench.at(20).box.state(), list(journal.entries())
""")
    assert timeline.summary(state) == "idle, tsunami warning, volcano warning, sound: tsunami, relay closed"
    assert timeline.summary(entry).startswith("alarm, intensity 5-, shaking in 9 s, tsunami warning")


@pytest.mark.parametrize(
    ("then", "sound"), [("at(9)", "eruption"), ("press()", "notice"), ("at(600)", "notice")]
)
def test_an_eruption_warning_wakes_the_house_once(run, then, sound):
    heard = run(f"""
bench, journal = start()
journal.step(bench.at(0, ours("74", 0, "V506 K1 G1 L5 / CITY 4620100")).ms, -1000)
journal.step(bench.{then}.ms + 5000, -1000)
result = start()[0].at(20).box.view.sound
""")
    assert heard == sound


@pytest.mark.parametrize(
    ("kind", "raised", "lifted", "after_s"),
    [
        ("71", "TSU 220 G3 HHUGE NOW", "TSU", 60),
        ("72", "G3", "G0", 60),
        ("72", "G1", "G0", 2 * 86_400),  # it has expired, but a box that starts without a clock cannot tell
        ("73", "G1", "G0", 60),
        ("74", "V506 K1 G1 L5 / CITY 4620100", "V506 K1 G0 L/ / CITY", 60),
        ("74", "V000 K4 G1 L/ / ASH G2 46:201", "V000 K4 G0 L/ / ASH", 60),
    ],
)
def test_a_lifted_notice_does_not_come_back(run, kind, raised, lifted, after_s):
    restored = run(f"""
result = []
for at, tokens in ((0, {raised!r}), ({after_s}, {lifted!r})):
    bench, journal = start()
    journal.step(bench.at(at, ours({kind!r}, at, tokens)).ms, -1000)
    result.append(len(start()[0].box.alerts.noticeboard.in_force(0, None)))
""")
    assert restored == [1, 0]
