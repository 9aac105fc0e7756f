"""The entry point that the board boots."""

import gc

import micropython

# A telegram ends in ETX, which the console takes for Ctrl-C, and one may arrive while the rest is loading.
micropython.kbd_intr(-1)
# Nothing in the heap ever moves. Collecting often while the code loads packs it, and leaves the rest in one piece.
gc.threshold(8192)
try:
    from eewbox.edge import built

    built.idle_outputs()
    del built

    from eewbox.borrowing import borrow

    loop, watchdog, serial, anchor = borrow("eewbox.edge.start").assemble()
    loop.run(watchdog, serial)  # which returns only when a host asks for the REPL
finally:
    micropython.kbd_intr(3)
