"""National values and Train Data (3.18)."""
