"""What balises and radio share: older system versions, and new national values."""
