"""Communication with radio block centres (RBCs) and radio infill units (RIUs) (3.5)."""
