"""Generates the typed contract between a spec and the written code of the on-board.

The types come from the default baseline. An edited spec gets only accessors, which have the
baseline's signatures and the edited spec's arithmetic.
"""

from etcs.codegen.python import braking
from etcs.codegen.python.contract import accessors, interface
from etcs.codegen.python.syntax import docstring
from etcs.spec.baselines import load
from etcs.spec.contract.check import unmet_needs
from etcs.spec.contract.needs import onboard_needs
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import Diagnostic, InputError


def modules(spec: Spec) -> dict[str, str]:
    """The files of the `contract` package. A spec without layouts and a cycle has none."""
    if spec.layouts is None or spec.cycle is None:
        return {}
    baseline, needs = load(), onboard_needs()
    files = {
        "__init__.py": docstring("What this spec offers to the written code of the on-board."),
        "accessors.py": accessors.module(spec, baseline, needs),
    }
    if spec.digest == baseline.digest:
        files |= interface.modules(baseline, needs)
    return {f"contract/{name}": text for name, text in files.items()}


def obstacles(spec: Spec) -> list[Diagnostic]:
    """Every reason why the on-board cannot run on a spec, those of the braking engine included."""
    found = unmet_needs(spec, load(), onboard_needs())
    try:
        braking.modules(spec)
    except InputError as error:
        found += error.diagnostics
    return found


def warnings_about(spec: Spec) -> list[Diagnostic]:
    """The obstacles in an edited copy of the default baseline. Other specs are not meant to run."""
    if spec.layouts is None or spec.cycle is None or spec.digest == load().digest:
        return []
    return obstacles(spec)
