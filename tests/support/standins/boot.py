"""Boots main.py in the current folder on the desktop's MicroPython, as a board would. See ../rig.py."""

import gc
import sys

import machine
import wires

esp32 = __import__("esp32") if wires.given["platform"] == "esp32" else None
__import__("network")
_STANDING = set(sys.modules)
sys.path[:] = ["", sys.path[0]]


def forget_modules():
    for name in list(sys.modules):
        if name not in _STANDING and name != "repl":
            del sys.modules[name]
    gc.collect()


while True:
    wires.tell("boot", machine.reset_cause())
    if esp32:
        esp32.power_on()
    try:
        try:
            __import__("main")
        except Exception as error:
            sys.print_exception(error)
            wires.tell("uncaught", repr(error))
        wires.tell("repl")
        __import__("repl").serve(forget_modules)
    except machine.Reset:
        machine.restart()
        forget_modules()
