"""What each mode stores, supervises and shows of its own (4.4, chapter 5)."""
