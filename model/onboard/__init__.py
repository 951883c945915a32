"""The on-board as a whole: its functions wired together, around the spec's cycle."""
