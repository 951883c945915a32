"""Proves the claims of a specification with z3, and compares two specifications."""
