"""What the on-board needs of a spec, and the check that an edited spec provides it."""
