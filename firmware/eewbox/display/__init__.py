"""What is drawn where: `pages` lays out each screen, and `canvas` sets its pixels."""
