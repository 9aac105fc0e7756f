"""The simulated box as a page: `player` runs it, `server` carries it, and static/ only shows it."""
