"""The entry point that the board boots."""
