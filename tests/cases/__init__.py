"""Cases that run on CPython, on MicroPython and on a board."""
