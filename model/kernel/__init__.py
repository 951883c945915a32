"""What every function of the on-board builds on. The kernel itself knows none of them."""
