"""JMA's tables of codes, names and positions, and finding a place in them."""
