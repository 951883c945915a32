"""What every part needs: diagnostics, users' files, outputs, worker processes and JUnit."""
