"""All that touches a board: its pins, buses, console and flash, and the loop. `start` joins them to the box."""
