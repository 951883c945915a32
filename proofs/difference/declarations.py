"""Changes to enumerations, signals and the layouts of messages."""

from collections.abc import Iterator

from etcs.proofs.difference.pair import NEW, OLD, SIDES, Pair, matched, same_signature, signature
from etcs.proofs.difference.results import Change, Kind, change_of, value_text
from etcs.spec.language import analysis
from etcs.spec.language.layouts.description import describe
from etcs.spec.language.tree import Definition, Table, Variable
from etcs.spec.language.types import Enumeration

LAYOUTS = "7"


def member_changes(pair: Pair) -> Iterator[Change]:
    """A mode, a level or a kind of information that only one side has."""
    main = pair.new.main_machine
    for old, new in sorted(_enumerations(pair), key=lambda e: not (main and e[1] == main.type)):
        for name, was, now in matched(old.by_name, new.by_name):
            if (member := now or was) and not (was and now):
                yield Change(
                    table=next(iter(new.clauses), ""),
                    kind=Kind.ADDED if now else Kind.REMOVED,
                    subject="mode" if main and new == main.type else "member",
                    name=name,
                    owner=new.name,
                    description=member.description or " ".join(member.printed),
                )


def _enumerations(pair: Pair) -> list[tuple[Enumeration, Enumeration]]:
    """Those that bear the same name, or stand in the same place of a signal or table."""
    found = [(old, new) for _, old, new in matched(pair.old.enums, pair.new.enums)]
    rules: list[dict[str, Variable | Table | Definition]] = [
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


def signal_changes(pair: Pair) -> Iterator[Change]:
    """A new input matters only where it is read, but a state that a cycle writes is an output."""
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


def _declared(pair: Pair, side: int, name: str, written: bool) -> str:
    if (variable := pair[side].variables.get(name)) is None:
        return "defined" if pair.rule(side, name) else ""
    supplied = variable.kind == "state" and not written
    text = f"{variable.kind} {signature(variable)} = {value_text(variable.default)}"
    return text + ", supplied from outside" * supplied


def layout_changes(pair: Pair) -> Iterator[Change]:
    before, after = describe(pair.old), describe(pair.new)
    if bool(before) != bool(after):
        yield Change(
            table=LAYOUTS,
            kind=Kind.NOT_SPECIFIED,
            subject="layout",
            name="packets and messages",
            details={"missing_from": "new" if before else "old"},
        )
        return
    for name, old, new in matched(before, after):
        if old != new:
            kind = Kind.ADDED if old is None else Kind.REMOVED if new is None else Kind.CHANGED
            yield Change(
                table=LAYOUTS, kind=kind, subject="layout", name=name, old=old or "", new=new or ""
            )
