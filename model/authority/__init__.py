"""Movement authority and emergency stops (3.8 to 3.10)."""
