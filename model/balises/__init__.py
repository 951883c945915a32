"""Balise groups and loops (3.4, 3.16.2)."""
