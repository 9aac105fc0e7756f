"""Rules 20 to 22, for reports from QZSS. A box loads them only if it has a module, or its sender has one."""

# The satellite gives no year. A box that has no date at all takes it to be 2020, which every real date outranks.
GUESSED_BEFORE = 63_000_000  # the end of 2021 (see jst)
