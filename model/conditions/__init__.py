"""Track conditions, route suitability, level crossings and data for other applications (3.12)."""
