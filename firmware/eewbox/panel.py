"""The buzzer and the lamps, as functions of a View."""

from eewbox.settings import Settings
from eewbox.view import ALARM, CAUTION, View


def tone(view: View, settings: Settings) -> tuple[int, int]:
    """The pitch in Hz, 0 for silence, and the volume from 0 to 100."""
    if not view.sound or view.sound_ms % (60_000 if view.sound == "fault" else 500) >= 250:
        return 0, 0
    return 2000, 100 if view.sound in ("alarm", "tsunami") else settings.volume


def lamps(view: View) -> tuple[bool, bool, bool]:
    """Green, amber and red."""
    red, amber = view.level == ALARM, view.level == CAUTION
    for notice in view.notices:
        if notice.urgent:
            red = True
        elif notice.kind == "tsunami":
            amber = True
    return not (red or amber or view.faults), amber and not red, red


def dim(view: View) -> bool:
    return view.subject == "idle"
