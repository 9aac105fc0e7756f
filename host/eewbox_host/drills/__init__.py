"""Invented earthquakes: any scenario, and the built-in demo."""
