"""Checks the bit layouts of variables, packets and messages, and builds their `layout_tree`."""
