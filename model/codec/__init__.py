"""Bits to typed packets and back, driven by the generated layouts. `etcs.telegrams` is the API."""
