"""The ETCS on-board (ERA SUBSET-026) as an executable, formally checked specification.

The public interface is what `__all__` lists here and in `etcs.braking`, `etcs.onboard`,
`etcs.telegrams` and `etcs.testing`, and the packages under `etcs.model.generated`. Any other
module may change.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from etcs.copying import init
    from etcs.difference import Difference, diff
    from etcs.generation import generate
    from etcs.linting import lint
    from etcs.proofs.report import Report
    from etcs.proofs.results import Check, Verdict
    from etcs.proving import prove, write_report
    from etcs.running.runs import run
    from etcs.simulation.record import Record
    from etcs.spec.baselines import load
    from etcs.spec.language.diagnostics import InputError
    from etcs.spec.language.specification import Spec
    from etcs.tables.sheets import table
    from etcs.tracing import trace

__all__ = [
    "Check",
    "Difference",
    "InputError",
    "Record",
    "Report",
    "Spec",
    "Verdict",
    "diff",
    "generate",
    "init",
    "lint",
    "load",
    "prove",
    "run",
    "table",
    "trace",
    "write_report",
]

# Imported on first use, so that generated code and `etcs --help` load neither lark nor z3.
_HOMES = {
    "Check": "proofs.results",
    "Difference": "difference",
    "InputError": "spec.language.diagnostics",
    "Record": "simulation.record",
    "Report": "proofs.report",
    "Spec": "spec.language.specification",
    "Verdict": "proofs.results",
    "diff": "difference",
    "generate": "generation",
    "init": "copying",
    "lint": "linting",
    "load": "spec.baselines",
    "prove": "proving",
    "run": "running.runs",
    "table": "tables.sheets",
    "trace": "tracing",
    "write_report": "proving",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'etcs' has no attribute {name!r}")
    return getattr(importlib.import_module(f"etcs.{_HOMES[name]}"), name)
