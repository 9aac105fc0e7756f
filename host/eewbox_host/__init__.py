"""The `eewbox` command: everything that runs on a computer rather than on the box."""
