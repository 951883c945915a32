"""Amendments: short files that change a baseline, a folder or another amendment.

An amendment edits the text of its base in memory, and the result is checked like any other spec.
Each piece of that text remembers the file that it came from, so errors and excerpts point there.
"""
