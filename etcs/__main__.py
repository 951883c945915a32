"""`python -m etcs` is the `etcs` command."""

import sys

from etcs.cli import main

if __name__ == "__main__":
    sys.exit(main())
