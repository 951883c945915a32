"""Finds the changes to enumerations, signals, layouts, constants, formulas, filters and claims.

A `define` that the logic uses is no change by itself. The rules that read it are compared with it
written out, so such helpers can be added, renamed and inlined freely.
"""

from collections.abc import Iterator
from functools import lru_cache

from etcs.proofs.difference.equivalence import Comparison, compare_expressions
from etcs.proofs.difference.pair import (
    NEW,
    OLD,
    SIDES,
    SpecPair,
    matched,
    same_signature,
    signature,
)
from etcs.proofs.difference.results import (
    ChangeKind,
    Relation,
    RuleChange,
    change_of,
    not_specified,
    value_text,
)
from etcs.spec.contract.coded_values import renamed_values
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Literal, Use, walk
from etcs.spec.language.layouts.description import describe
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, Definition, LogicVariable, Table
from etcs.spec.language.types import UNITS, Enumeration, Quantity

LAYOUTS = "7"


def member_changes(pair: SpecPair) -> Iterator[RuleChange]:
    """The members that only one side has, such as a mode, a level or a kind of information."""
    main = pair.new.main_machine
    for old, new in sorted(_enumerations(pair), key=lambda e: not (main and e[1] == main.type)):
        for name, was, now in matched(old.by_name, new.by_name):
            if (member := now or was) and not (was and now):
                yield RuleChange(
                    table=next(iter(new.clauses), ""),
                    kind=ChangeKind.ADDED if now else ChangeKind.REMOVED,
                    subject="mode" if main and new == main.type else "member",
                    name=name,
                    owner=new.name,
                    description=member.description or " ".join(member.printed),
                )


def _enumerations(pair: SpecPair) -> list[tuple[Enumeration, Enumeration]]:
    """Those that bear the same name, or stand in the same place of a signal or table."""
    found = [(old, new) for _, old, new in matched(pair.old.enums, pair.new.enums)]
    rules: list[dict[str, LogicVariable | Table | Definition]] = [
        {**spec.variables, **spec.tables, **spec.definitions} for spec in (pair.old, pair.new)
    ]
    for _, was, now in matched(*rules):
        if was and now and same_signature(was, now):
            kinds = ([rule.type, *dict(rule.parameters).values()] for rule in (was, now))
            found += zip(*kinds, strict=True)
    return [
        (old, new)
        for old, new in dict.fromkeys(found)
        if isinstance(old, Enumeration) and isinstance(new, Enumeration)
    ]


def signal_changes(pair: SpecPair) -> Iterator[RuleChange]:
    """The inputs and states that differ.

    A new input changes behaviour only where it is read, but a state that a cycle writes is an
    output in its own right.
    """
    written = [analysis.written_by(pair[side], pair[side].order) for side in SIDES]
    machines = {*pair.old.machines, *pair.new.machines}
    for name, old, new in matched(pair.old.variables, pair.new.variables):
        kept = [name in names for names in written]
        if old and new:
            if same_signature(old, new) and old.default == new.default and kept[OLD] == kept[NEW]:
                continue
        elif name in machines:
            continue
        texts = [_declared(pair, side, name, kept[side]) for side in SIDES]
        yield change_of(
            "signal",
            name,
            old or pair.rule(OLD, name),
            new or pair.rule(NEW, name),
            table="signals",
            old=texts[OLD],
            new=texts[NEW],
            behaviour=all(texts) or any(kept),
            note="compared as if the input had the defined value" * (name in pair.computed),
        )


def _declared(pair: SpecPair, side: int, name: str, written: bool) -> str:
    if (variable := pair[side].variables.get(name)) is None:
        return "defined" if pair.rule(side, name) else ""
    supplied = variable.kind == "state" and not written
    text = f"{variable.kind} {signature(variable)} = {value_text(variable.default)}"
    return text + ", supplied from outside" * supplied


def layout_changes(pair: SpecPair) -> Iterator[RuleChange]:
    """The variables, packets, messages and translations whose bit layouts differ."""
    before, after = describe(pair.old.layouts), describe(pair.new.layouts)
    if bool(before) != bool(after):
        yield RuleChange(
            table=LAYOUTS,
            kind=ChangeKind.NOT_SPECIFIED,
            subject="layout",
            name="packets and messages",
            details={"missing_from": "new" if before else "old"},
        )
        return
    for name, was, now in renamed_values(pair.old, pair.new):
        before[name], after[name] = was, now
    for name, old, new in matched(before, after):
        if old != new:
            kind = (
                ChangeKind.ADDED
                if old is None
                else ChangeKind.REMOVED
                if new is None
                else ChangeKind.CHANGED
            )
            yield RuleChange(
                table=LAYOUTS, kind=kind, subject="layout", name=name, old=old or "", new=new or ""
            )


_ARITHMETIC = ("formula", "constant")


def definition_changes(pair: SpecPair) -> Iterator[RuleChange]:
    """The constants, formulas and filters that differ."""
    used = _used(pair.old), _used(pair.new)
    bare = _lacks_formulas(pair.old), _lacks_formulas(pair.new)
    for name, old, new in matched(pair.old.definitions, pair.new.definitions):
        rule = new or old
        assert rule is not None
        if old and new:
            helper = old.kind == new.kind == "define" and any(name in names for names in used)
            yield from () if helper else _changed(pair, old, new)
        elif rule.kind == "filter":
            yield not_specified("filter", name, old, new)
        elif rule.kind in _ARITHMETIC and bare == (old is None, new is None):
            yield not_specified(rule.kind, name, old, new)
        elif rule.kind in _ARITHMETIC:
            behaviour = rule.kind == "formula" or name not in used[new is not None]
            texts = _amounts(pair, old, new)
            yield change_of(rule.kind, name, old, new, behaviour=behaviour, **texts)


def _lacks_formulas(spec: Spec) -> bool:
    return not any(rule.kind == "formula" for rule in spec.definitions.values())


def _used(spec: Spec) -> set[str]:
    """The definitions that some compared rule reads."""
    roots = [e for machine in spec.machines.values() for e in analysis.machine_expressions(machine)]
    roots += [d.body for d in spec.definitions.values() if d.kind != "define"]
    roots += [claim.body for claim in spec.claims.values()]
    parts = analysis.reached(spec, [*roots, *analysis.logic_expressions(spec)])
    return {part.name for part in parts if isinstance(part, Use)}


def _changed(pair: SpecPair, old: Definition, new: Definition) -> Iterator[RuleChange]:
    if not same_signature(old, new):
        yield change_of(new.kind, new.name, old, new, old=signature(old), new=signature(new))
        return
    parameters = old.parameters, new.parameters
    borrowed = pair.common if new.kind != "constant" else ()
    meaning = compare_expressions(pair, old.body, new.body, borrowed, parameters)
    if not meaning.same:
        told = {} if new.kind == "constant" else meaning.told
        told |= _amounts(pair, old, new) | {
            "details": {"read_by": [*_readers(pair.new).get(new.name, ())]}
        }
        yield change_of(new.kind, new.name, old, new, **told)


@lru_cache(maxsize=1)
def _readers(spec: Spec) -> dict[str, list[str]]:
    """For each definition, the definitions, tables, conditions and steps whose own text uses it."""
    rules = {rule: analysis.bodies(spec, rule) for rule in (*spec.definitions, *spec.tables)}
    for machine in spec.machines.values():
        for label, condition in machine.conditions.items():
            told = f"[{label}] of {machine.name}" if condition.numbered else machine.name
            rules.setdefault(told, []).append(condition.body)
    for step in spec.steps.values():
        parts = (analysis.assignment_expressions(each) for each in step.assignments)
        rules.setdefault(step.name, []).extend(body for part in parts for body in part)
    found: dict[str, list[str]] = {}
    for rule, bodies in rules.items():
        for name in {part.name for body in bodies for part in walk(body) if isinstance(part, Use)}:
            found.setdefault(name, []).append(rule)
    return found


def _amounts(pair: SpecPair, old: Definition | None, new: Definition | None) -> dict[str, str]:
    sides = {"old": (pair.old, old), "new": (pair.new, new)}
    return {s: _amount(spec, r) for s, (spec, r) in sides.items() if r and r.kind == "constant"}


def _amount(spec: Spec, constant: Definition) -> str:
    """A constant's value, in the unit that it is written in."""
    try:
        value = Evaluator(spec, {}).use(constant.name)
    except (ArithmeticError, ValueError):
        return "undefined"
    if not isinstance(constant.type, Quantity):
        return value_text(value)
    written = [part.unit for part in walk(constant.body) if isinstance(part, Literal)]
    coherent = [unit for unit, (scale, _) in UNITS.items() if scale == 1]
    unit = next((u for u in written + coherent if u and UNITS[u][1] == constant.type), "")
    return f"{value_text(value / UNITS[unit][0] if unit else value)} {unit}".strip()


def claim_changes(pair: SpecPair) -> Iterator[RuleChange]:
    """The assumptions and claims that differ. They bear on the proofs, but not on behaviour."""
    for name, old, new in matched(pair.old.claims, pair.new.claims):
        claim = new or old
        assert claim is not None
        meaning = old and new and _claim(pair, old, new)
        if not (meaning and meaning.same):
            subject = "assumption" if claim.kind == "assume" else "claim"
            told = meaning.told if meaning else {}
            yield change_of(subject, name, old, new, table="claims", behaviour=False, **told)


def _claim(pair: SpecPair, old: Claim, new: Claim) -> Comparison:
    heads = [(c.kind, c.machine, [kind for _, kind in c.parameters]) for c in (old, new)]
    if heads[0] != heads[1]:
        return Comparison(Relation.DIFFERENT, note="it is another kind of claim")
    return compare_expressions(
        pair, old.body, new.body, pair.common, (old.parameters, new.parameters)
    )
