import itertools
import subprocess
from pathlib import Path

import pytest

from eewbox import panel
from eewbox.notice import Notice
from eewbox.settings import Settings
from eewbox.view import ALARM, CANCEL_SOUND_MS, CAUTION, IDLE, INFO, NOTICE_SOUND_MS, View

SOUNDS = ("caution", "alarm", "cancel", "tsunami", "eruption", "notice", "fault")
COUNTDOWNS = (40, 11, 10, 4, 3, 0, None)
STEP_MS = 10


def view(**values):
    made = View()
    vars(made).update(values)
    return made


def play(sound, length_ms, volume=70, **values):
    settings = Settings()
    settings.volume = volume
    return [
        panel.tone(view(sound=sound, sound_ms=ms, **values), settings) for ms in range(0, length_ms, STEP_MS)
    ]


def rhythm(sound, length_ms, **values):
    """What an active buzzer makes of it."""
    return "".join("#" if hz else " " for hz, _ in play(sound, length_ms, **values))


def test_no_sound_is_silence():
    assert set(play(None, 1000, level=ALARM)) == {(0, 0)}


@pytest.mark.parametrize(
    ("sound", "countdown", "drill"), list(itertools.product(SOUNDS, (40, None), (False, True)))
)
def test_every_sound_starts_at_once(sound, countdown, drill):
    hz, volume = play(sound, STEP_MS, countdown=countdown, sound_drill=drill)[0]
    assert 500 < hz < 4000 and volume > 0


@pytest.mark.parametrize("countdown", COUNTDOWNS)
def test_the_first_half_second_tells_caution_from_alarm_by_rhythm_alone(countdown):
    assert rhythm("caution", 500, countdown=countdown, intensity=4) == "#" * 50
    for intensity in (None, 4, 5, 7, 9):
        assert len(rhythm("alarm", 500, countdown=countdown, intensity=intensity).split()) >= 3


def test_every_sound_has_its_own_rhythm():
    rhythms = [rhythm(sound, 1000) for sound in SOUNDS]
    rhythms += [rhythm("alarm", 1000, intensity=7), rhythm("alarm", 1000, sound_drill=True)]
    assert len(set(rhythms)) == len(rhythms)


def bursts(sound, **values):
    return len(rhythm(sound, 30_000, **values).split())


@pytest.mark.parametrize(("sound", "intensity"), [("caution", 4), ("alarm", 6), ("alarm", 7)])
def test_the_pattern_tightens_as_the_countdown_runs_out(sound, intensity):
    far, last_far, near, last_near, upon, arrived, unknown = (
        bursts(sound, intensity=intensity, countdown=countdown) for countdown in COUNTDOWNS
    )
    assert far == last_far < near == last_near < upon == arrived == unknown


@pytest.mark.parametrize("countdown", COUNTDOWNS)
def test_the_alarm_is_faster_and_higher_from_six_lower(countdown):
    below, severe = ({"intensity": intensity, "countdown": countdown} for intensity in (6, 7))
    assert bursts("alarm", **severe) > bursts("alarm", **below)
    assert max(play("alarm", 1000, **severe)) > max(play("alarm", 1000, **below))


@pytest.mark.parametrize("sound", ["alarm", "tsunami", "eruption"])
def test_the_urgent_sounds_ignore_the_volume_and_never_pause_for_long(sound):
    assert {volume for hz, volume in play(sound, 5000, volume=0) if hz} == {100}
    assert " " * 70 not in rhythm(sound, 20_000, countdown=60)


@pytest.mark.parametrize("sound", ["caution", "cancel", "notice", "fault"])
def test_the_others_follow_the_volume(sound):
    assert {volume for hz, volume in play(sound, 5000, volume=25) if hz} == {25}


@pytest.mark.parametrize("sound", SOUNDS[:-1])
def test_a_drill_opens_briefly_and_then_sounds_as_the_real_thing(sound):
    drill = play(sound, 3700, sound_drill=True)
    assert drill[70:] == play(sound, 3000)
    assert drill[:70] != play(sound, 700)
    assert rhythm(sound, 700, sound_drill=True).split() == ["#" * 10] * 2


@pytest.mark.parametrize(("sound", "length_ms"), [("cancel", CANCEL_SOUND_MS), ("notice", NOTICE_SOUND_MS)])
def test_a_short_sound_ends_within_its_turn(sound, length_ms):
    assert len(rhythm(sound, 2 * length_ms, sound_drill=True).rstrip()) * STEP_MS < length_ms


def test_the_fault_chirp_is_brief_and_twice_a_minute():
    assert rhythm("fault", 60_000).split() == ["#" * 5] * 2


def test_micropython_plays_the_same(micropython):
    script = (
        "from eewbox import panel, settings, view\n"
        "v = view.View()\n"
        "v.sound_drill = True\n"
        f"for v.sound in {SOUNDS}:\n"
        f"    for v.sound_ms in range(0, 3000, {STEP_MS}):\n"
        "        print(panel.tone(v, settings.Settings()))\n"
    )
    environment = {"MICROPYPATH": str(Path(panel.__file__).parents[1])}
    printed = subprocess.check_output([micropython, "-c", script], env=environment, text=True, timeout=60)
    assert printed.splitlines() == [
        str(tone) for sound in SOUNDS for tone in play(sound, 3000, sound_drill=True)
    ]


def notice(kind, grade):
    made = Notice(kind, 0, False)
    made.grade = grade
    return made


@pytest.mark.parametrize(
    ("level", "notices", "lit"),
    [
        (IDLE, [], "green"),
        (INFO, [], "green"),
        (CAUTION, [], "amber"),
        (ALARM, [], "red"),
        (IDLE, [("tsunami", "advisory")], "amber"),
        (IDLE, [("tsunami", "warning")], "red"),
        (CAUTION, [("tsunami", "major_warning")], "red"),
        (ALARM, [("tsunami", "advisory")], "red"),
        (IDLE, [("volcano", "warning"), ("subsequent_quake", "advisory"), ("nankai", "alert")], "green"),
    ],
)
def test_lamps_are_steady_and_a_fault_puts_out_only_the_green(level, notices, lit):
    values = {"level": level, "notices": tuple(notice(*pair) for pair in notices)}
    expected = tuple(colour == lit for colour in ("green", "amber", "red"))
    assert {panel.lamps(view(now_ms=ms, **values)) for ms in range(0, 3000, 70)} == {expected}
    assert panel.lamps(view(faults=(("clock", ""),), **values)) == (False, *expected[1:])


def test_only_the_quiet_screens_are_dimmed():
    subjects = ("idle", "fault", "quake", "cancel", "notice")
    assert [subject for subject in subjects if panel.dim(view(subject=subject))] == ["idle", "fault"]
