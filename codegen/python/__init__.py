"""The Python back end. Each subpackage's `modules(spec)` gives some files of the package."""

import importlib
import pkgutil

from etcs.codegen.python.text import formatted, header
from etcs.spec.language.specification import Spec


def generate(spec: Spec) -> dict[str, str]:
    """The files of a self-contained package, by name. Its modules import each other relatively."""
    files: dict[str, str] = {}
    for part in sorted(module.name for module in pkgutil.iter_modules(__path__) if module.ispkg):
        files |= importlib.import_module(f"{__name__}.{part}").modules(spec)
    return formatted({name: header(spec) + text for name, text in sorted(files.items())})
