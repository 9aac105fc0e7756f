"""All that touches a board: pins, buses, the console, the flash and the network. `start` joins them to the box."""
