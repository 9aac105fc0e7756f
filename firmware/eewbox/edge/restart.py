"""Why the box started.

A Pico restarts through its watchdog and cannot tell a restart that was asked for from one that was not.
So whoever asks for one leaves a note.
"""

import io
import os
import sys

import machine

NOTE = "restart.txt"  # "crash" or "reset", then any detail


def cause() -> tuple[str, str]:
    """One of "power", "watchdog", "crash" and "reset", and a crash's place."""
    try:
        with open(NOTE) as file:
            word, _, detail = file.read(120).partition(" ")
        os.remove(NOTE)
        if word in ("crash", "reset"):
            return word, detail
    except (OSError, ValueError):
        pass
    return {machine.PWRON_RESET: "power", machine.WDT_RESET: "watchdog"}.get(
        machine.reset_cause(), "reset"
    ), ""


def describe(error: Exception) -> str:
    """An exception's type, module and function. Never its message, which might quote a password or a key."""
    trace = io.StringIO()
    sys.print_exception(error, trace)
    place = ""
    for line in trace.getvalue().split("\n")[1:]:
        if not line.startswith('  File "'):
            break
        place = " at " + line[8:].split('"')[0] + ":" + line.split(" ")[-1]
    return type(error).__name__ + place


def crash(error: Exception) -> None:
    try:
        with open(NOTE, "w") as file:
            file.write("crash " + describe(error))
    finally:
        machine.reset()
