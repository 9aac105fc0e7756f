"""`make test` runs each seeded campaign briefly. `make bench` sets EEWBOX_LONG, and runs them at length."""

import os

LONG = bool(os.environ.get("EEWBOX_LONG"))
