"""`python -m etcs` is the `etcs` command."""

import sys

from etcs.cli import run

if __name__ == "__main__":
    sys.exit(run())
