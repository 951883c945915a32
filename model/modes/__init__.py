"""The driver, the levels and each mode's own rules (4.4, chapter 5)."""
