"""What goes into the on-board and what comes out of it, as plain values."""
