"""Where the train is (3.6)."""
