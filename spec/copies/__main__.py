"""`make release` runs this, to record today's baselines under the version in pyproject.toml."""

import sys
import tomllib
from pathlib import Path

from etcs.spec.copies.origins import record_release
from etcs.support.diagnostics import InputError

if __name__ == "__main__":
    version = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]["version"]
    try:
        print(f"wrote {record_release(version)}")
    except InputError as error:
        sys.exit(str(error))
