"""Names, glyphs and travel times. The scripts in tools/ write the data, and most of it stays in flash."""
