"""Text messages from trackside (3.12.3)."""
