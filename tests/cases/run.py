"""Runs the cases where there is no pytest: on MicroPython, and on a board."""

import gc
import sys

SUITES = ("framing", "decoder", "quakes", "several", "notices", "volcanoes", "faults", "satellite")


def load(suite):
    """A suite's cases, as (name, function)."""
    module = __import__("cases." + suite, None, None, ("cases",))
    return [(name, getattr(module, name)) for name in sorted(dir(module)) if name.startswith("case_")]


def main(suites=SUITES, before_each=None):
    """`before_each` can feed a watchdog. Returns whether all passed."""
    passed = failed = 0
    for suite in suites:
        for name, case in load(suite):
            gc.collect()
            if before_each:
                before_each()
            try:
                case()
                passed += 1
            except Exception as error:
                failed += 1
                print("FAILED %s.%s: %r" % (suite, name, error))
        # One suite at a time is all that a board has room for.
        del sys.modules["cases." + suite]
        delattr(sys.modules["cases"], suite)
    print("%d passed, %d failed" % (passed, failed))
    return not failed
