"""Failures, and the restart after too many.

A Pico restarts through its watchdog and cannot tell a restart that was asked for from one that was not.
So whoever asks for one leaves a note, which `start` reads.
"""

import io
import sys

import machine

NOTE = "restart.txt"  # "crash" or "reset", then any detail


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
