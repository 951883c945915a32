"""Turns the checked tree into questions for z3."""
