"""The generated braking code of a spec, with what its callers need to know of that spec."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, cast

from etcs.codegen.loader import committed_package, load_module, load_package
from etcs.model.braking.contract import Rules
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import input_error


@dataclass(frozen=True)
class Engine:
    """`arrays` is the generated `TargetArrays`. `spec` loads the spec, which few callers need."""

    name: str
    rules: Rules
    arrays: Any
    spec: Callable[[], Spec]


Srs: TypeAlias = str | Path | Spec | Engine


def engine_for(srs: Srs) -> Engine:
    """The braking engine of a baseline, a folder or a loaded spec."""
    if isinstance(srs, Engine):
        return srs
    source = srs if committed_package(srs) else _load(srs)
    package = load_package(source)
    rules, arrays = load_module(package, "braking"), load_module(package, "braking_arrays")
    if rules is None or arrays is None:
        message = "this spec has no speed and distance monitoring (3.13)"
        raise input_error("--srs", "no-braking", message, "`etcs init DIR` copies one that has")
    name = source.version if isinstance(source, Spec) else str(source)
    return Engine(name, cast(Rules, rules), arrays.TargetArrays, lambda: _load(source))


def _load(srs: str | Path | Spec) -> Spec:
    from etcs.spec.baselines import load

    return srs if isinstance(srs, Spec) else load(srs)
