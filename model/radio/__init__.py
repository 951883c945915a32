"""Communication with RBCs and infill units (3.5)."""
