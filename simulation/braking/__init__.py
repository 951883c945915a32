"""Braking files and trains, and the curves that are computed from them."""
