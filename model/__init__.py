"""The running on-board. No I/O, no clock, no lark, no z3."""
