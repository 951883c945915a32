"""Level transitions and national systems (5.10, 3.15.6)."""
