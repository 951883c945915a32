"""Copies a spec, formats it, and exchanges its tables with spreadsheets."""
