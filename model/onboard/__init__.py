"""The on-board's frame: its interface, its cycle, and what its functions share."""
