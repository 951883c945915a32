"""Changes to constants, formulas, filters and claims.

A `define` that the logic uses is no change by itself: the rules that read it are compared with it
spelt out, so helpers can be added, renamed and inlined freely.
"""

from collections.abc import Iterator

from etcs.proofs.difference.meaning import Meaning, compare_expressions
from etcs.proofs.difference.pair import Pair, matched, same_signature, signature
from etcs.proofs.difference.results import Change, Relation, change_of, not_specified, value_text
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Literal, Use, walk
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, Definition
from etcs.spec.language.types import UNITS, Quantity

_ARITHMETIC = ("formula", "constant")


def definition_changes(pair: Pair) -> Iterator[Change]:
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


def _changed(pair: Pair, old: Definition, new: Definition) -> Iterator[Change]:
    if not same_signature(old, new):
        yield change_of(new.kind, new.name, old, new, old=signature(old), new=signature(new))
        return
    parameters = old.parameters, new.parameters
    borrowed = pair.common if new.kind != "constant" else ()
    meaning = compare_expressions(pair, old.body, new.body, borrowed, parameters)
    if not meaning.same:
        told = {} if new.kind == "constant" else meaning.told
        yield change_of(new.kind, new.name, old, new, **_amounts(pair, old, new), **told)


def _amounts(pair: Pair, old: Definition | None, new: Definition | None) -> dict[str, str]:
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


def claim_changes(pair: Pair) -> Iterator[Change]:
    """What is assumed or claimed bears on the proofs, and not on what the on-board does."""
    for name, old, new in matched(pair.old.claims, pair.new.claims):
        claim = new or old
        assert claim is not None
        meaning = old and new and _claim(pair, old, new)
        if not (meaning and meaning.same):
            subject = "assumption" if claim.kind == "assume" else "claim"
            told = meaning.told if meaning else {}
            yield change_of(subject, name, old, new, table="claims", behaviour=False, **told)


def _claim(pair: Pair, old: Claim, new: Claim) -> Meaning:
    heads = [(c.kind, c.machine, [kind for _, kind in c.parameters]) for c in (old, new)]
    if heads[0] != heads[1]:
        return Meaning(Relation.DIFFERENT, note="it is another kind of claim")
    return compare_expressions(
        pair, old.body, new.body, pair.common, (old.parameters, new.parameters)
    )
