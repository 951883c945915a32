"""Code generated from each baseline by `etcs generate`."""
