"""Generates the machines, tables, steps and cycle."""

from pathlib import Path

from etcs.codegen.python.logic import machines, signals, steps, tables
from etcs.codegen.python.logic.printer import Printer
from etcs.codegen.python.syntax import cited, docstring, identifier
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Use
from etcs.spec.language.specification import Spec


def modules(spec: Spec) -> dict[str, str]:
    """The files of the logic by name. A spec with no cycle and no table has only `__init__.py`."""
    package = docstring(f"{spec.standard} {spec.version} as Python. It needs neither lark nor z3.")
    if not (spec.order or spec.tables):
        return {"__init__.py": package}
    in_cycle = [spec.machines[name] for name in spec.order if name in spec.machines]
    name = Printer(spec).name
    return {
        "__init__.py": package + _exports(spec),
        "runtime.py": Path(__file__).with_name("runtime.py").read_text("utf-8"),
        "enums.py": signals.enums_module(spec),
        "signals.py": signals.signals_module(spec),
        "rules.py": _rules_module(spec),
        "tables.py": tables.tables_module(spec),
        "steps.py": steps.steps_module(spec),
        "values.py": _values_module(spec),
        "claims.py": _claims_module(spec),
        "cycle.py": steps.cycle_module(spec),
        "machines/__init__.py": docstring("A module for each machine."),
        **{f"machines/{name(m.name)}.py": machines.machine_module(spec, m) for m in in_cycle},
    }


def _exports(spec: Spec) -> str:
    printer = Printer(spec)
    kinds = [
        k for v in analysis.logic_variables(spec) for k in (v.type, *dict(v.parameters).values())
    ]
    kinds += [k for t in spec.tables.values() for k in (t.type, *dict(t.parameters).values())]
    exported = {
        ".": ["claims", "rules", "tables", "values"],
        ".cycle": ["Cycle"],
        ".enums": [printer.type(enum) for enum in spec.enums.values() if enum in kinds],
        ".runtime": ["Answer", "Move", "UnsettledTieError"],
        ".signals": ["Inputs", "Signals"],
    }
    if (main := spec.main_machine) is not None and main.name in spec.order:
        exported[f".machines.{printer.name(main.name)}"] = [machines.class_name(spec, main)]
    imports = "".join(
        f"from {at} import {', '.join(names)}\n" for at, names in exported.items() if names
    )
    return f"\n{imports}\n__all__ = {[name for names in exported.values() for name in names]!r}\n"


def _rules_module(spec: Spec) -> str:
    printer = Printer(spec, "rules")
    parts = analysis.reached(spec, analysis.logic_expressions(spec))
    used = {part.name for part in parts if isinstance(part, Use)}
    functions = "".join(
        printer.function(printer.name(rule.name), rule, rule.body, rule.parameters)
        for rule in spec.definitions.values()
        if rule.name in used and not rule.stages
    )
    about = docstring("The definitions that conditions, exceptions and steps share.")
    return f"{about}\n{printer.imports()}{functions}"


def _values_module(spec: Spec) -> str:
    printer, evaluator = Printer(spec), Evaluator(spec, {})
    text = docstring("The constants, in SI units.") + "\nfrom typing import Final\n\n"
    for rule in spec.definitions.values():
        if rule.kind == "constant":
            value = evaluator.use(rule.name)
            code = repr(value) if isinstance(value, str) else printer.constant(rule.type, value)
            text += f"{identifier(rule.name)}: Final = {code}\n{docstring(cited(rule))}"
    return text


def _claims_module(spec: Spec) -> str:
    printer = Printer(spec)
    groups = {
        "ASSUMPTIONS": analysis.assumptions_about(spec, analysis.logic_expressions(spec)),
        "INVARIANTS": spec.claims_of("invariant"),
    }
    text = docstring(
        "What a run can be monitored for. An assumption is to hold at the start of each cycle, and "
        "an invariant at its end, unless the proof report refutes it."
    )
    text += f"\nfrom collections.abc import Callable\n{printer.imports()}"
    for title, claims in groups.items():
        text += "".join(printer.function(f"_{claim.name}", claim, claim.body) for claim in claims)
        listed = "".join(f"{claim.name!r}: _{claim.name},\n" for claim in claims)
        text += f"\n\n{title}: dict[str, Callable[[Signals], bool]] = {{{listed}}}\n"
    clauses = {c.name: ", ".join(c.clauses) for claims in groups.values() for c in claims}
    text += f"\nCLAUSES: dict[str, str] = {clauses!r}\n"
    refuted = {
        claim.name: known.name
        for claim in groups["INVARIANTS"]
        for known in spec.known.values()
        if f"invariant {claim.name} with ties chosen" in known.covers
    }
    text += "\n# The invariants that a known finding refutes, each with its finding.\n"
    return f"{text}REFUTED: dict[str, str] = {refuted!r}\n"
