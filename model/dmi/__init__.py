"""The driver's desk: which actions the DMI offers, and its system messages (4.7)."""
