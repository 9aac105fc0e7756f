"""The buzzer and the lamps, as functions of a View. docs/screens.md says what each means."""

from eewbox.defaults import Settings
from eewbox.intensity import SIX_LOWER
from eewbox.sound import LOUD
from eewbox.view import ALARM, CAUTION, View

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

# A pattern has one character for each beat: a dot is a rest, and a letter is a note, rising from a to p.
# An active buzzer has one pitch, so every pattern also has a rhythm of its own.
BEAT_MS = 50
_HZ = (784, 880, 1047, 1175, 1319, 1397, 1568, 1760, 1976, 2093, 2349, 2489, 2637, 2794, 3136, 3322)
_REST, _LOWEST = b".a"

# These repeat: a figure, then a rest of so many beats while the shaking is far, near and upon us.
_QUAKE = {
    "caution": (b"eeeehhhhgggggg", (36, 18, 6)),
    "alarm": (b"jj.nn.jj.nn.", (12, 6, 0)),
    "severe": (b"p.l.p.l.p.l.pppp.", (6, 3, 0)),
}
_NEAR_S = const(10)
_UPON_S = const(3)

# (figure, beats from one start to the next)
_OTHERS = {
    "tsunami": (b"ccddeeffgghhiijjkkmmoooooooooo", 36),
    "eruption": (b"oooooo.kkkkkk.oooooo.kkkkkk", 33),
    "cancel": (b"jjjj..gggg..cccccccc", 1200),
    "notice": (b"ggg..kkkkkkkk", 1200),
    "fault": (b"m", 600),
}
_DRILL_OPENING = b"aa....aa......"


def tone(view: View, settings: Settings) -> tuple[int, int]:
    """The pitch in Hz, 0 for silence, and the volume from 0 to 100."""
    sound = view.sound
    if not sound:
        return 0, 0
    beat = view.sound_ms // BEAT_MS - (len(_DRILL_OPENING) if view.sound_drill else 0)
    if beat < 0:
        note = _DRILL_OPENING[beat]
    else:
        if sound in _OTHERS:
            figure, period = _OTHERS[sound]
        else:
            severe = sound == "alarm" and (view.intensity or 0) >= SIX_LOWER
            figure, rests = _QUAKE["severe" if severe else sound]
            seconds = view.countdown or 0  # with no time to count down to, there may be none left
            period = len(figure) + rests[(seconds <= _NEAR_S) + (seconds <= _UPON_S)]
        beat %= period
        note = figure[beat] if beat < len(figure) else _REST
    if note == _REST:
        return 0, 0
    return _HZ[note - _LOWEST], 100 if sound in LOUD else settings.volume


def lamps(view: View) -> tuple[bool, bool, bool]:
    """Green, amber and red. Only the most urgent is lit, and none while a quiet box has a fault."""
    red, amber = view.level == ALARM or view.sound == "eruption", view.level == CAUTION
    for notice in view.notices:
        if notice.urgent:
            red = True
        elif notice.kind == "tsunami":
            amber = True
    return not (red or amber or view.faults), amber and not red, red


def dim(view: View) -> bool:
    """The screens that may stay for days are dimmed, against burn-in."""
    return view.subject in ("idle", "fault")
