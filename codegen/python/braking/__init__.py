"""Generates speed and distance monitoring: formulas for one value, and limits for arrays."""

from etcs.codegen.python.braking.classes import array_module, scalar_module
from etcs.codegen.python.braking.interface import has_braking
from etcs.codegen.python.braking.program import Program
from etcs.spec.language.specification import Spec


def modules(spec: Spec) -> dict[str, str]:
    """The files of the braking engine by name, or none if the spec has no braking formulas."""
    if not has_braking(spec):
        return {}
    program = Program(spec)
    return {"braking.py": scalar_module(program), "braking_arrays.py": array_module(program)}
