"""The firmware on a virtual box, and the ways to watch it."""
