"""One View for each screen. It runs on CPython and on MicroPython; as a script, it prints every frame."""

from binascii import hexlify

from eewbox import jst, screen
from eewbox.notice import Notice
from eewbox.readers.volcano import ASH_SLOT
from eewbox.settings import Settings
from eewbox.view import ALARM, CAUTION, INFO, View

LANGUAGES = ("ja", "en")
TIME = jst.parse(b"301123144600")


def made(thing, **values):
    for key in values:
        setattr(thing, key, values[key])
    return thing


def view(**values):
    return made(made(View(), time=TIME), **values)


def quake(**values):
    usual = view(subject="quake", level=ALARM, intensity=6, warned=True, countdown=12)
    return made(made(usual, epicentre="288", magnitude=76), **values)


def notice(kind, grade, drill=False, **values):
    return made(Notice(kind, TIME, drill), grade=grade, **values)


def front(shown, **values):
    return made(view(subject="notice", notice=shown, notices=(shown,), drill=shown.drill), **values)


def fault(*faults, **values):
    return view(subject="fault", faults=faults, **values)


DEAF = (("no_data", "wifi"),)
MAJOR = notice("tsunami", "major_warning", subject="220", height="10+", arrival=TIME + 1440)
ADVISORY = notice("tsunami", "advisory", subject="320", height="1", arrival="ARRIVED")
NANKAI = notice("nankai", "attention")
VOLCANO = notice("volcano", "warning", subject="506", level=3)

VIEWS = (
    ("idle", view()),
    ("idle-warnings-only", view(forecasts=False, now_ms=180_000)),
    ("idle-restart", view(restart="watchdog")),
    ("idle-notices-down", view(notices_down=True)),
    ("idle-no-satellite", view(satellite_down=True)),
    ("idle-nankai", view(notices=(NANKAI,))),
    ("idle-volcano", view(notices=(VOLCANO,))),
    ("info", quake(level=INFO, warned=False, intensity=None, countdown=None, magnitude=48)),
    ("info-satellite", quake(level=INFO, warned=False, intensity=None, countdown=None, satellite=True)),
    ("info-intensity", quake(level=INFO, warned=False, intensity=3, countdown=105)),
    ("caution", quake(level=CAUTION, warned=False, intensity=4, countdown=24)),
    ("alarm", quake()),
    ("alarm-severe", quake(intensity=9, countdown=3, epicentre="390")),
    ("alarm-or-more", quake(intensity=5, or_more=True, countdown=None)),
    ("alarm-no-intensity", quake(intensity=None, countdown=None)),
    ("alarm-satellite", quake(intensity=None, countdown=None, satellite=True, epicentre="390")),
    ("alarm-satellite-countdown", quake(intensity=4, countdown=7, satellite=True)),
    ("alarm-countdown-only", quake(intensity=None, countdown=48)),
    ("alarm-long-period", quake(intensity=0, long_period=4, countdown=30)),
    ("plum", quake(intensity=7, countdown=None, imminent=True, epicentre=None, magnitude=None)),
    ("arrived", quake(intensity=8, countdown=0)),
    ("estimate", quake(intensity=5, estimated=True, warned=False, countdown=9)),
    ("drill", quake(drill=True, countdown=10)),
    ("drill-caution", quake(drill=True, level=CAUTION, intensity=4, or_more=True, countdown=67)),
    ("alarm-tsunami", quake(notices=(MAJOR,))),
    ("alarm-fault", quake(faults=DEAF, epicentre="412")),
    ("cancel", view(subject="cancel")),
    ("tsunami-major", front(MAJOR)),
    ("tsunami-blink", front(notice("tsunami", "major_warning", height="HUGE", arrival="NOW"), now_ms=1000)),
    ("tsunami-warning", front(notice("tsunami", "warning", subject="220", height="3", arrival=TIME + 840))),
    ("tsunami-drill", front(notice("tsunami", "major_warning", True, subject="220"))),
    ("tsunami-advisory", front(ADVISORY)),
    ("nankai-alert", front(notice("nankai", "alert"))),
    ("nankai-attention", front(NANKAI)),
    ("nankai-investigating", front(notice("nankai", "investigating"))),
    ("subsequent-quake", front(notice("subsequent_quake", "advisory"))),
    ("volcano-warning", front(VOLCANO)),
    ("volcano-level-5", front(notice("volcano", "warning", subject="506", level=5, residential=True))),
    ("volcano-residential", front(notice("volcano", "warning", subject="217", residential=True))),
    ("volcano-flash", front(notice("volcano", "flash", subject="552"))),
    ("volcano-ashfall", front(notice("volcano", "ashfall", subject="506"))),
    ("volcano-ash-advisory", front(notice("volcano", "ash_advisory", slot=ASH_SLOT))),
    ("volcano-ash-warning", front(notice("volcano", "ash_warning", slot=ASH_SLOT))),
    ("volcano-ash-emergency", front(notice("volcano", "ash_emergency", slot=ASH_SLOT))),
    ("observed", front(notice("quake", "5-", epicentre="289", magnitude=61, depth_km=50, tsunami=0))),
    (
        "observed-or-more",
        front(notice("quake", "5-", or_more=True, epicentre="390", magnitude=70, tsunami=1)),
    ),
    ("observed-tsunami", front(notice("quake", "3", epicentre="288", magnitude=79, depth_km=10, tsunami=2))),
    ("fault-no-data", fault(("no_data", ""), ("clock", ""))),
    ("fault-wifi", fault(*DEAF)),
    ("fault-wifi-not-found", fault(("no_data", "wifi not found"))),
    ("fault-wifi-password", fault(("no_data", "wifi password"))),
    ("fault-wifi-memory", fault(("no_data", "wifi memory"), ("oled", ""))),
    ("fault-wifi-radio", fault(("no_data", "wifi radio"), ("file", "names.bin"))),
    ("fault-oled", fault(("oled", ""))),
    ("fault-file", fault(("file", "names.bin"))),
    ("fault-no-module", fault(("no_data", "no module"), ("clock", ""), satellite_down=True, time=None)),
    ("fault-no-satellite", fault(("no_data", "no satellite"), satellite_down=True)),
    ("fault-unknown", fault(("no_data", "error 113"), notices=(NANKAI,))),
    ("fault-settings", fault(("settings", "min_intensity"))),
    ("fault-eew-feed", fault(("eew_feed", ""))),
    ("fault-tsunami-feed", fault(("tsunami_feed", ""))),
    ("fault-clock", fault(("clock", ""), time=None)),
)


def frame(shown, language="ja", area="222"):
    drawn = bytearray(screen.FRAME_BYTES)
    for _ in screen.draw(drawn, screen.layout(shown, made(Settings(), language=language, area=area))):
        pass
    return drawn


if __name__ == "__main__":
    for language in LANGUAGES:
        for name, shown in VIEWS:
            print(language, name, hexlify(frame(shown, language)).decode())
