"""The reading of balise groups and loops, and the checks on what they send (3.4, 3.16.2)."""
