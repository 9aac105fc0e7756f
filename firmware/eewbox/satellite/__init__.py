"""Rules 20 to 22, for reports from QZSS. A box loads them only if it has a module, or its sender has one."""
