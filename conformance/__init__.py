"""Test suites for other implementations of the standard."""
