"""The entry point that the board boots."""

import micropython

# A telegram ends in ETX, which the console takes for Ctrl-C, and one may arrive while the rest is loading.
micropython.kbd_intr(-1)
try:
    import board

    from eewbox.edge import start

    start.run(board)
finally:
    micropython.kbd_intr(3)
