"""Other sources into code telegrams, and `compose`, the writer that they share."""
