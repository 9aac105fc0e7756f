"""A box's settings on the host: loading them, writing them, and the questions of `eewbox init`."""
