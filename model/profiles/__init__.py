"""Static speed restrictions and gradients (3.7, 3.11)."""
