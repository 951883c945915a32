"""What is received by balise and radio alike: older system versions, and new national values."""
