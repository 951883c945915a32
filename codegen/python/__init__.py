"""The Python back end.

Each subpackage is a part, whose `modules(spec)` gives some files of the generated package. The
names of those files begin with the part's name, except for the files of `logic`.
"""

import importlib
import pkgutil

from etcs.codegen.python.syntax import formatted, header
from etcs.spec.language.specification import Spec

PARTS = sorted(module.name for module in pkgutil.iter_modules(__path__) if module.ispkg)


def part_of(file: str) -> str:
    """The part that generates a file, such as `braking` for `braking_arrays.py`."""
    return next((part for part in PARTS if file.startswith(part)), "logic")


def modules(spec: Spec, part: str) -> dict[str, str]:
    """The files of one part, by name. They can be run, but are not yet laid out for reading."""
    files: dict[str, str] = importlib.import_module(f"{__name__}.{part}").modules(spec)
    return files


def generate(spec: Spec) -> dict[str, str]:
    """The files of a self-contained package, by name. Its modules import each other relatively."""
    files = {name: text for part in PARTS for name, text in modules(spec, part).items()}
    return formatted({name: header(spec) + text for name, text in sorted(files.items())})
