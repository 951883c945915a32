"""Checks assumptions, claims and known findings."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from etcs.spec.language.checker.expressions import Typer
from etcs.spec.language.checker.scope import Declaration, Scope, subtrees, tokens, unquote
from etcs.spec.language.tree import SEVERITIES, Claim, Known, Machine, Reach, Recovery
from etcs.spec.language.types import BOOL, Enumeration


def check_claim(scope: Scope, declaration: Declaration) -> Claim:
    """Check an `assume`, `fact`, `invariant`, `never`, `possible` or `theorem`."""
    kind, name, head, body = declaration.parts
    nodes, machine, about, belief = head.children
    scope.declare(name, "claim")
    parameters = scope.parameters(nodes, finite=True)
    if parameters and kind not in ("never", "possible"):
        raise scope.fail(nodes, "arguments", f"`{kind}` takes no parameters", "use `all(...)`")
    if (machine is not None) != (kind == "fact"):
        message = "a fact, and only a fact, names the machine at whose decision it holds"
        raise scope.fail(machine or name, "fact", message, "write `fact NAME of MACHINE`")
    if machine is not None:
        scope.machine_type(machine)
    if belief is not None and kind != "assume":
        raise scope.fail(belief, "belief", "only an assumption can be a belief")
    told = scope.about(about, needs_clause=None if kind == "assume" else name)
    if kind == "assume" and not (belief or told["clauses"]):
        hint = "cite the clause that grants it, or mark it `belief`"
        scope.fail(name, "no-clause", f"the assumption `{name}` has no ground", hint)
    return Claim(
        kind=str(kind),
        name=str(name),
        parameters=parameters,
        body=Typer(scope, dict(parameters)).check(body, BOOL),
        machine=str(machine or ""),
        belief=belief is not None,
        **told,
    )


def check_reach(scope: Scope, declaration: Declaration) -> Reach:
    """Check a `reach`, which says which combinations of states a run can reach."""
    name, names, about, body = declaration.parts
    scope.declare(name, "claim")
    states = [
        state
        for state, symbol in scope.symbols.items()
        if symbol.kind in ("state", "machine")
        and isinstance(symbol.type, Enumeration)
        and not symbol.parameters
    ]
    for token in tokens(names):
        if token not in states:
            raise scope.unknown(token, "enumerated state", states)
    told = scope.about(about, needs_clause=name)
    listed = tuple(dict.fromkeys(map(str, tokens(names))))
    return Reach(name=str(name), states=listed, body=Typer(scope).check(body, BOOL), **told)


def check_recovery(scope: Scope, declaration: Declaration) -> Recovery:
    """Check a `recover`, which says that there is always a way back to a state."""
    name, machine, about, goal, avoiding, exempt = declaration.parts
    scope.declare(name, "claim")
    enum = scope.machine_type(machine)
    return Recovery(
        name=str(name),
        machine=str(machine),
        goal=scope.member(goal, enum),
        avoiding=scope.members(avoiding, enum),
        exempt=scope.members(exempt, enum),
        **scope.about(about, needs_clause=name),
    )


def check_known(scope: Scope, declaration: Declaration) -> Known:
    """Check a `known` finding, with the ties that it settles and the checks that it covers."""
    name, about, severity, cause, choice, ties, covers = declaration.parts
    scope.declare(name, "known")
    if severity not in SEVERITIES:
        raise scope.unknown(severity, "severity", SEVERITIES)
    machine, when = ties.children[:2] if ties else ("", None)
    return Known(
        name=str(name),
        severity=str(severity),
        cause=" ".join(map(unquote, tokens(cause))),
        choice=" ".join(map(unquote, tokens(choice))),
        machine=str(machine),
        when=Typer(scope).optional(when),
        ties=_ties(scope, ties) if ties else (),
        covers=tuple(map(unquote, tokens(covers))) if covers else (),
        **scope.about(about, needs_clause=name),
    )


def _ties(scope: Scope, node: Any) -> tuple[tuple[str, str, str], ...]:
    enum = scope.machine_type(node.children[0])
    found = []
    for take in subtrees(node, "take"):
        sources, winners, losers = (scope.members(n, enum) for n in subtrees(take, "names"))
        for source, winner, loser in itertools.product(sources, winners, losers):
            if len({source, winner, loser}) == 3:
                tie = f"from {source}: {' and '.join(sorted((winner, loser)))}"
                scope.declare(tokens(take)[0], f"tie of {node.children[0]}", tie)
                found.append((source, winner, loser))
    return tuple(found)


def settle_ties(scope: Scope, token: Any, machine: Machine, known: Iterable[Known]) -> Machine:
    """Order the equal-priority transitions: by the recorded choices first, then by `prefer`."""
    recorded = [tie for record in known if record.machine == machine.name for tie in record.ties]
    beats = set()
    for source, exits in machine.exits.items():
        priority = {t.target: t.priority for t in exits}
        tied = {(a, b) for a in priority for b in priority if priority[a] == priority[b]}
        order: set[tuple[str, str]] = set()
        for winner, loser in (tie[1:] for tie in recorded if tie[0] == source):
            if (winner, loser) in tied and not _extend(order, winner, loser):
                message = f"the recorded choices from {source} go round in a circle"
                hint = f"{winner} is taken over {loser}, which other choices put first"
                raise scope.fail(token, "circular", message, hint)
        for pair in itertools.combinations(machine.preference, 2):
            if pair in tied:
                _extend(order, *pair)
        beats |= {(source, winner, loser) for winner, loser in order}
    return replace(machine, beats=frozenset(beats))


def _extend(order: set[tuple[str, str]], winner: str, loser: str) -> bool:
    """Add a pair to a transitive order, unless the order already says the opposite."""
    if (loser, winner) in order:
        return False
    above = {winner} | {a for a, b in order if b == winner}
    below = {loser} | {b for a, b in order if a == loser}
    order.update(itertools.product(above, below))
    return True
