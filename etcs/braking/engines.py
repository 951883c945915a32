"""Loads the generated braking code of a spec."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import TypeAlias, cast

from etcs.braking.explanation import intermediates
from etcs.codegen.loader import committed_package, load_module, load_package
from etcs.model.braking.contract import Moment, Rules
from etcs.model.braking.targets import Aim
from etcs.simulation.braking.documents import BrakingDocument
from etcs.simulation.braking.setting import BrakingCode, Intermediate
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import input_error


@dataclass(frozen=True)
class BrakingEngine(BrakingCode):
    """The braking code of a spec. `spec` loads that spec, which few callers need."""

    spec: Callable[[], Spec]


Srs: TypeAlias = str | Path | Spec | BrakingEngine


def engine_for(srs: Srs) -> BrakingEngine:
    """Load the braking engine of a baseline, a folder or a loaded spec."""
    if isinstance(srs, BrakingEngine):
        return srs
    source = srs if committed_package(srs) else _load(srs)
    package = load_package(source)
    rules, arrays = load_module(package, "braking"), load_module(package, "braking_arrays")
    if rules is None or arrays is None:
        message = "this spec has no speed and distance monitoring (3.13)"
        raise input_error("--srs", "no-braking", message, "`etcs init DIR` copies one that has")
    name = source.version if isinstance(source, Spec) else str(source)
    spec = cache(partial(_load, source))

    def explain(aim: Aim, now: Moment) -> Iterator[Intermediate]:
        return intermediates(spec(), aim, now)

    return BrakingEngine(name, cast(Rules, rules), arrays.TargetArrays, explain, spec)


def baseline_of(document: BrakingDocument, part: str = "curves") -> str:
    """Name the baseline that a file asks for, if it is shipped and has `part`, or else 4.0.0."""
    named = document.data.get("baseline")
    usable = committed_package(named) and part in engine_for(str(named)).rules.PARTS
    return str(named) if usable else "4.0.0"


def plain_engine(engine: BrakingEngine) -> BrakingEngine:
    """Give the same engine with every formula interpreted, as a reference. It takes no arrays."""
    from etcs.codegen.python.braking.interpreted import interpreted_rules

    return replace(engine, rules=interpreted_rules(engine.spec(), engine.rules), arrays=None)


def _load(srs: str | Path | Spec) -> Spec:
    from etcs.codegen.older_copies import load_to_run

    return srs if isinstance(srs, Spec) else load_to_run(srs)
