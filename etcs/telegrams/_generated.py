"""Finds the generated code of a spec."""

import importlib
import importlib.util
import sys
import tempfile
from pathlib import Path
from types import ModuleType

from etcs.spec.language.diagnostics import InputError, input_error


def codec_of(srs: str | Path) -> ModuleType:
    """A baseline's committed `codec` package, or one generated now from a user's spec."""
    if isinstance(srs, str) and srs.replace(".", "").isdigit():
        package = f"etcs.model.generated.v{srs.replace('.', '_')}"
        if importlib.util.find_spec(package):
            if not importlib.util.find_spec(f"{package}.codec"):
                raise _no_layouts(srs)
            return importlib.import_module(f"{package}.codec")
    return _generated_now(srs)


def _no_layouts(srs: str | Path) -> InputError:
    hint = "use baseline 4.0.0 or an edit of it, which also reads every older system version"
    return input_error(srs, "no-layouts", "this spec has no telegram layouts", hint)


def _generated_now(srs: str | Path) -> ModuleType:
    from etcs.generation import generate, write_generated
    from etcs.spec.baselines import load

    spec = load(srs)
    if spec.layouts is None:
        raise _no_layouts(srs)
    package = f"etcs_codec_{spec.digest}"
    if f"{package}.codec" not in sys.modules:
        files = generate(spec)
        with tempfile.TemporaryDirectory() as folder:
            write_generated(files, Path(folder, package))
            sys.path.insert(0, folder)
            try:
                for file in files:
                    parts = Path(package, file).with_suffix("").parts
                    importlib.import_module(".".join(parts).removesuffix(".__init__"))
            finally:
                sys.path.remove(folder)
    return sys.modules[f"{package}.codec"]
