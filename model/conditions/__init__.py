"""Track conditions, route suitability, text and level crossings (3.12)."""
