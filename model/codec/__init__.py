"""Turns bits into typed packets and back, with generated layouts. `etcs.telegrams` is the API."""
