"""Checks that need the whole specification: circles, size, and what may read what."""

import graphlib
import math
from collections.abc import Collection, Iterable, Iterator, Mapping

from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import (
    Apply,
    Expression,
    Literal,
    Quantified,
    SignalRead,
    Use,
    children,
    walk,
)
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, Recovery, Rule
from etcs.spec.language.types import BOOL, Enumeration
from etcs.support.diagnostics import Diagnostic

MOST_DEPTH = 100
MOST_TERMS = 1_000_000


def _error(spec: Spec, rule: Rule, code: str, message: str, hint: str = "") -> Diagnostic:
    source = next(source for source in spec.sources if source.name == rule.excerpt.file)
    first = rule.excerpt.text.split("\n")[0]
    column = len(first) - len(first.lstrip()) + 1
    return source.diagnostic(rule.excerpt.line, column, len(first.split()[0]), code, message, hint)


def check_expansion(spec: Spec) -> Iterator[Diagnostic]:
    """Find definitions that are circular, or too deep or too large once they are written out."""
    rules: dict[str, Rule] = {**spec.definitions, **spec.tables}
    uses = {
        name: [p.name for e in analysis.bodies(spec, name) for p in walk(e) if isinstance(p, Use)]
        for name in rules
    }
    try:
        order = [name for name in graphlib.TopologicalSorter(uses).static_order() if name in rules]
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        message = f"`{circle[0]}` is defined by itself"
        yield _error(spec, rules[circle[0]], "circular", message, " uses ".join(circle))
        return
    sizes: dict[str, tuple[int, int]] = {}
    for name in order:
        sizes[name] = _measure(analysis.bodies(spec, name), sizes)
    measured = [(rules[name], size) for name, size in sizes.items()]
    measured += [(rule, _measure(parts, sizes)) for rule, parts in _other_rules(spec)]
    for rule, (depth, terms) in measured:
        if depth > MOST_DEPTH or terms > MOST_TERMS:
            limit = f"{MOST_DEPTH} levels" if depth > MOST_DEPTH else f"{MOST_TERMS:,} terms"
            yield _error(spec, rule, "too-deep", f"written out, this passes the limit of {limit}")
            return


def _other_rules(spec: Spec) -> Iterator[tuple[Rule, list[Expression]]]:
    for machine in spec.machines.values():
        yield from ((condition, [condition.body]) for condition in machine.conditions.values())
    for step in spec.steps.values():
        yield from ((a, analysis.assignment_expressions(a)) for a in step.assignments)
    yield from ((claim, [claim.body]) for claim in spec.claims.values())
    yield from ((reach, [reach.body]) for reach in spec.reaches.values())
    yield from ((known, [known.when]) for known in spec.known.values() if known.when)


def _measure(parts: Iterable[Expression], sizes: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
    deepest = total = 0
    for part in parts:
        depth, terms = _measure(children(part), sizes)
        if isinstance(part, Use):
            inner_depth, inner_terms = sizes.get(part.name, (0, 0))
            depth, terms = max(depth, inner_depth), terms + inner_terms
        elif isinstance(part, Quantified):
            terms *= len(part.over.names)
        deepest, total = max(deepest, depth + 1), total + terms + 1
    return deepest, total


def check_usage(spec: Spec) -> Iterator[Diagnostic]:
    """Find rules that read what they may not read, and steps that never run.

    Call this only on a specification that has no other error.
    """
    for definition in spec.definitions.values():
        if definition.kind == "constant" and analysis.signals_read(spec, [definition.body]):
            yield _error(spec, definition, "not-fixed", "a constant reads a signal")
    for table in spec.tables.values():
        if table.domain is not None and analysis.signals_read(spec, [table.domain]):
            yield _error(spec, table, "not-fixed", "`where` may read only the table's parameters")
    for reach in spec.reaches.values():
        read = analysis.signals_read(spec, [reach.body])
        if any(signal.previous or signal.name not in reach.states for signal in read):
            yield _error(spec, reach, "not-fixed", "`reach` may read only the states that it lists")
    yield from _check_order(spec)
    yield from _check_numbers(spec)
    for part in analysis.reached(spec, analysis.logic_expressions(spec)):
        if isinstance(part, SignalRead) and not all(
            isinstance(argument.type, Enumeration) for argument in part.arguments
        ):
            message = "an input of the cycle may take only enumerations as parameters"
            yield _error(spec, spec.variables[part.name], "wrong-type", message)


def _check_numbers(spec: Spec) -> Iterator[Diagnostic]:
    """Find a calculation on fixed numbers that has no result, such as a division by zero."""
    named: dict[str, Rule] = {**spec.definitions, **spec.tables}
    rules = [(rule, analysis.bodies(spec, name)) for name, rule in named.items()]
    evaluate, fixed = Evaluator(spec, {}).value, _fixed_names(spec)
    for rule, bodies in (*rules, *_other_rules(spec)):
        for part in (part for body in bodies for part in _calculations(body, fixed)):
            try:
                fault = "" if math.isfinite(evaluate(part)) else "is too large"
            except OverflowError:
                fault = "is too large"
            except (ZeroDivisionError, ValueError):
                fault = "divides by zero, or takes a root of a negative number"
            if fault:
                yield _error(spec, rule, "no-value", f"a calculation on fixed numbers {fault}")
                return


def _fixed_names(spec: Spec) -> set[str]:
    """The definitions without parameters that read no signal."""
    plain = (each for each in spec.definitions.values() if not each.parameters)
    return {each.name for each in plain if not _varies(spec, each.body)}


def _varies(spec: Spec, body: Expression) -> bool:
    return any(isinstance(part, SignalRead) for part in analysis.reached(spec, [body]))


def _calculations(expression: Expression, fixed: Collection[str]) -> Iterator[Expression]:
    """The numeric parts of an expression that are made of numbers and fixed names alone."""
    for part in walk(expression):
        if part.type != BOOL and not isinstance(part.type, Enumeration):
            leaves = (p for p in walk(part) if not isinstance(p, Apply | Literal))
            if all(isinstance(leaf, Use) and leaf.name in fixed for leaf in leaves):
                yield part


def _check_order(spec: Spec) -> Iterator[Diagnostic]:
    if spec.cycle is None and len(spec.machines) > 1:
        second = list(spec.machines.values())[1]
        hint = "add `cycle run FIRST, SECOND`"
        yield _error(spec, second, "no-cycle", "several machines need an order", hint)
    for step in spec.steps.values():
        if (step.on_entering or step.name) not in spec.order:
            message = f"the step `{step.name}` never runs"
            yield _error(spec, step, "no-cycle", message, "list it in the `cycle`")
    rules: list[Claim | Recovery] = [*spec.claims_of("fact"), *spec.recoveries.values()]
    for rule in rules:
        if rule.machine not in spec.order:
            yield _error(spec, rule, "no-cycle", f"`{rule.machine}` is not in the cycle")
