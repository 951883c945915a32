"""A module per command, each with a function `command`. They import heavy code inside it."""
