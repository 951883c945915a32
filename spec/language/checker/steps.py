"""Checks steps and the order of the cycle."""

from collections.abc import Collection, Sequence
from typing import Any

from etcs.spec.language.checker.expressions import Typer
from etcs.spec.language.checker.scope import Declaration, Scope, tokens
from etcs.spec.language.expressions import Apply, Expression, Local, both, locals_in
from etcs.spec.language.tree import Assignment, Cycle, Step


def check_step(scope: Scope, declaration: Declaration) -> Step:
    """Check a step and its assignments."""
    name, machine, about, *nodes = declaration.parts
    scope.declare(name, "value")
    if machine is not None:
        scope.machine_type(machine)
    told = scope.about(about, needs_clause=name)
    assignments = []
    for node in nodes:
        with scope.checking():
            assignments.append(_assignment(scope, node, told["clauses"]))
    return Step(
        name=str(name), on_entering=str(machine or ""), assignments=tuple(assignments), **told
    )


def _assignment(scope: Scope, node: Any, clauses: tuple[str, ...]) -> Assignment:
    target, value, when, about = node.children
    name, *nodes = target.children
    if name not in scope.symbols:
        raise scope.unknown(name, "state", scope.symbols)
    symbol = scope.symbols[name]
    if symbol.kind != "state":
        raise scope.fail(name, "not-a-state", f"only a state can be set, not this {symbol.kind}")
    if len(nodes) != len(symbol.parameters):
        message = f"`{name}` takes {len(symbol.parameters)} arguments, not {len(nodes)}"
        raise scope.fail(name, "arguments", message)
    pairs = [(index, kind) for index, (_, kind) in zip(nodes, symbol.parameters, strict=True)]
    each = {str(index.children[0]): kind for index, kind in pairs if index.data == "each"}
    if len(each) < sum(index.data == "each" for index in nodes):
        raise scope.fail(target, "duplicate", "each `each` needs a name of its own")
    typer = Typer(scope, each)
    indices = [
        Local(kind, str(index.children[0])) if index.data == "each" else typer.check(index, kind)
        for index, kind in pairs
    ]
    terms = _conjuncts(typer.optional(when))
    told = scope.about(about, part=node, inherited=clauses)
    return Assignment(
        name=str(name),
        indices=tuple(indices),
        each=tuple(each.items()),
        value=typer.check(value, symbol.type),
        guard=_conjunction([term for term in terms if not locals_in(term) & each.keys()]),
        selector=_conjunction([term for term in terms if locals_in(term) & each.keys()]),
        **told,
    )


def _conjuncts(expression: Expression | None) -> tuple[Expression, ...]:
    if isinstance(expression, Apply) and expression.operator == "and":
        return expression.arguments
    return () if expression is None else (expression,)


def _conjunction(terms: Sequence[Expression]) -> Expression | None:
    return both(*terms) if len(terms) > 1 else next(iter(terms), None)


def check_cycle(scope: Scope, declaration: Declaration, entries: Collection[str]) -> Cycle:
    """Check that the `cycle` lists only `entries`, and no machine twice."""
    about, names = declaration.parts
    listed = tokens(names)
    scope.declare(listed[0].update(value="cycle"), "cycle")
    for token in listed:
        with scope.checking():
            if token in scope.symbols:  # a step may run twice, but a machine moves once
                scope.declare(token, "entry of the cycle")
            if token not in entries:
                raise scope.unknown(token, "step or machine", entries)
    return Cycle(order=tuple(map(str, listed)), **scope.about(about))
