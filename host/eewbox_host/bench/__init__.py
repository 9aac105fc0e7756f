"""A board on a cable: building its files, flashing it, and talking to its console."""
