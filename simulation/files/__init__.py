"""Scenario files, and what `etcs run` makes of them."""
