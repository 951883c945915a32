"""Measures a suite by seeding faults in its specification."""
