"""Why the box started.

A Pico restarts through its watchdog and cannot tell a restart that was asked for from one that was not.
So whoever asks for one leaves a note.
"""

import io
import os
import sys

import machine

const = int  # MicroPython's compiler puts the number in place of each const(), so a board pays nothing

NOTE = "restart.txt"  # "crash" or "reset", then any detail
_NOTE_BYTES = const(120)


def cause() -> tuple[str, str]:
    """One of "power", "watchdog", "crash" and "reset", and a crash's place."""
    try:
        with open(NOTE) as file:
            word, _, detail = file.read(_NOTE_BYTES).partition(" ")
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
        module, function = line.split('"')[1], line.split(" ")[-1]  # File "module", line 1, in function
        place = " at " + module + ":" + function
    return type(error).__name__ + place


def crash(error: Exception) -> None:
    try:
        with open(NOTE, "w") as file:
            file.write("crash " + describe(error))
    finally:
        machine.reset()
