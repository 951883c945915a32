"""The bit layouts of variables, packets and messages: their grammar, tree and checker."""
