"""The geometry of speed and distance monitoring. Every formula comes from generated code."""
