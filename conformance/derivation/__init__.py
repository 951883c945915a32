"""Derives test cases from a specification with z3."""
