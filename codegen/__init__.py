"""Turns the checked tree into source text."""
