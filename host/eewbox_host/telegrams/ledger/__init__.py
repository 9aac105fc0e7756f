"""What is in force, and how far that can be believed. Nothing here does I/O. See docs/gateway.md.

bulletin   what the ledger takes
identity   which event a bulletin bears on, with tsunami and quakes; files go through this too
in_force   what a box that connects now must be told
clock      what it asks of the gateway's clock
coverage   how far each feed is complete, and its holes
ledger     joins them for the gateway
"""
