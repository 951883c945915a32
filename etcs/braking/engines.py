"""Finds the generated braking code of a baseline, or generates that of a user's spec in memory."""

import functools
import importlib
import pkgutil
import sys
import types
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, cast

from etcs.model import generated
from etcs.model.braking.contract import Rules
from etcs.spec.language.diagnostics import input_error
from etcs.spec.language.specification import Spec


@dataclass(frozen=True)
class Engine:
    """`arrays` is the generated `TargetArrays`. `spec` loads the spec, which few callers need."""

    name: str
    rules: Rules
    arrays: Any
    spec: Callable[[], Spec]


Srs: TypeAlias = str | Path | Spec | Engine


def engine_for(srs: Srs) -> Engine:
    if isinstance(srs, Engine):
        return srs
    if isinstance(srs, Spec):
        return _generated(srs)
    package = "v" + str(srs).replace(".", "_")
    shipped = {module.name for module in pkgutil.iter_modules(generated.__path__)}
    is_baseline = isinstance(srs, str) and "_" not in srs and package in shipped
    if is_baseline and Path(generated.__file__).with_name(package).joinpath("braking.py").exists():
        return _imported(str(srs), f"{generated.__name__}.{package}", lambda: _load(srs))
    return _generated(_load(srs))


def _load(srs: str | Path) -> Spec:
    from etcs.spec.baselines import load

    return load(srs)


def _imported(name: str, package: str, spec: Callable[[], Spec]) -> Engine:
    rules = importlib.import_module(f"{package}.braking")
    arrays = importlib.import_module(f"{package}.braking_arrays")
    return Engine(name, cast(Rules, rules), arrays.TargetArrays, spec)


@functools.lru_cache(maxsize=8)
def _generated(spec: Spec) -> Engine:
    from etcs.codegen.python.braking import modules

    if not (files := modules(spec)):
        message = "this spec has no speed and distance monitoring (3.13)"
        raise input_error("--srs", "no-braking", message, "`etcs init DIR` copies one that has")
    package = f"etcs_braking_{spec.digest[:24]}"
    sys.modules[package] = types.ModuleType(package)
    for file, text in sorted(files.items()):
        name = f"{package}.{file.removesuffix('.py')}"
        module = sys.modules[name] = types.ModuleType(name)
        module.__package__ = package
        exec(compile(text, f"<{file} of {spec.version}>", "exec"), vars(module))
    return _imported(spec.version, package, lambda: spec)
