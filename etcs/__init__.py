"""The ETCS on-board (ERA SUBSET-026) as an executable, formally checked specification.

The public interface is what `__all__` lists here and in `etcs.braking`, `etcs.onboard`,
`etcs.telegrams` and `etcs.testing`, and the packages under `etcs.model.generated`. Any other
module may change.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from etcs.codegen.generation import generate
    from etcs.conformance.tracing import trace
    from etcs.difference import Difference, diff
    from etcs.proofs.report import Report
    from etcs.proofs.results import Check, Verdict
    from etcs.proving import prove, write_report
    from etcs.requirements import trace_requirements
    from etcs.running import lint, run
    from etcs.simulation.record import Record
    from etcs.spec.baselines import load
    from etcs.spec.copies.copying import init
    from etcs.spec.copies.upgrade import Upgrade, upgrade
    from etcs.spec.editing.sheets import table
    from etcs.spec.language.specification import Spec
    from etcs.support.diagnostics import InputError

__all__ = [
    "Check",
    "Difference",
    "InputError",
    "Record",
    "Report",
    "Spec",
    "Upgrade",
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
    "trace_requirements",
    "upgrade",
    "write_report",
]

# Imported on first use, so that generated code and `etcs --help` load neither lark nor z3.
_HOMES = {
    "Check": "proofs.results",
    "Difference": "difference",
    "InputError": "support.diagnostics",
    "Record": "simulation.record",
    "Report": "proofs.report",
    "Spec": "spec.language.specification",
    "Upgrade": "spec.copies.upgrade",
    "Verdict": "proofs.results",
    "diff": "difference",
    "generate": "codegen.generation",
    "init": "spec.copies.copying",
    "lint": "running",
    "load": "spec.baselines",
    "prove": "proving",
    "run": "running",
    "table": "spec.editing.sheets",
    "trace": "conformance.tracing",
    "trace_requirements": "requirements",
    "upgrade": "spec.copies.upgrade",
    "write_report": "proving",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'etcs' has no attribute {name!r}")
    return getattr(importlib.import_module(f"etcs.{_HOMES[name]}"), name)
