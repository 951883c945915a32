"""The files and reports of conformance testing. `etcs.testing` is the public face of it."""
