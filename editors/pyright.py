"""Lets pyright and Pylance find `etcs.model` and its siblings, whose folders are not inside etcs/.

For each module it writes one line into .pyright/ that points at the real file, so go-to-definition
ends there. The tasks `report` and `lint` of tasks.py run it. Run `python editors/pyright.py`
again when you have added a module.
"""

import shutil
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def write_pointers(out: Path) -> None:
    """Replace `out` by a package `etcs` whose modules import everything from the real ones."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    shutil.rmtree(out, ignore_errors=True)
    for folder in set(settings["tool"]["setuptools"]["package-dir"].values()) - {"etcs"}:
        for source in (ROOT / folder).rglob("*.py"):
            path = source.relative_to(ROOT)
            module = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
            (pointer := out / "etcs" / path).parent.mkdir(parents=True, exist_ok=True)
            pointer.write_text(f"from {module} import *\n", "utf-8")
    (out / "etcs/__init__.py").touch()


if __name__ == "__main__":
    write_pointers(ROOT / ".pyright")
