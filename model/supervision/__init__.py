"""Speed supervision and the brake (3.13, 3.14)."""
