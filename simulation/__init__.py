"""The world around the on-board: scenarios, line, train, driver, RBC and line checks."""
