"""Telegrams and messages as users write and read them."""
