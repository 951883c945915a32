"""Writes a difference as text for the terminal."""

import textwrap
from collections.abc import Iterator

from etcs.proofs.difference import outline
from etcs.proofs.difference.comparison import Difference
from etcs.proofs.difference.results import ChangeKind, Divergence, RuleChange

_SIGNS = {ChangeKind.ADDED: "+", ChangeKind.REMOVED: "-", ChangeKind.CHANGED: "~"}


def as_text(difference: Difference) -> str:
    """The whole text that `etcs diff` prints."""
    blocks = [
        *_changes(difference),
        *_ways(difference),
        *_findings(difference),
        *_limits(difference),
    ]
    verdict = f"{' -> '.join(difference.names)}. {outline.verdict(difference)}"
    return "\n\n".join([*("\n".join(map(_wrapped, block)) for block in blocks), verdict])


def _wrapped(line: str) -> str:
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    return textwrap.fill(line, 100, subsequent_indent=indent, break_on_hyphens=False)


def _changes(difference: Difference) -> Iterator[list[str]]:
    for section in outline.sections(difference):
        lines = [line for change in section.changes for line in _change(change)]
        lines += [f"  {_SIGNS[kind]} {', '.join(names)}" for kind, names in section.listed.items()]
        yield [section.title, *lines]
    for side, names in outline.unspecified(difference).items():
        yield [f"Not specified in {side}, so not compared", f"  {', '.join(names)}"]


def _change(change: RuleChange) -> Iterator[str]:
    name = change.name
    if change.subject in ("row", "column", "exception", "tie", "cycle"):
        name = f"{change.subject} {name}"
    texts = " => ".join(filter(None, (change.old, change.new)))
    remarks = (change.relation, change.note, "no effect on behaviour" * outline.harmless(change))
    told = (texts or change.description, *remarks)
    yield f"  {_SIGNS[change.kind]} {name}: {'; '.join(filter(None, told))}".removesuffix(": ")
    if change.subject != "transition" or not texts or change.old == change.new:
        for example in change.examples:
            old, new = outline.outcomes_text(example)
            yield f"      {old} => {new} with {outline.values_text(example.deciding)}"


def _ways(difference: Difference) -> Iterator[list[str]]:
    for machine, found in outline.ways(difference).items():
        yield [f"Where {machine} goes different ways", *map(_way, found)]


def _way(found: Divergence) -> str:
    if found.inputs is None:
        return f"  {found.state}: unknown; z3 could not tell whether they differ"
    outside = "" if found.within_assumptions else " (against an assumption)"
    inputs = outline.values_text(found.deciding or {})
    return f"  {found.state}: {found.old} => {found.new} with {inputs}{outside}"


def _findings(difference: Difference) -> Iterator[list[str]]:
    if (findings := difference.findings) is None:
        return
    for title, spec, changes in (
        ("Findings that appear", difference.new, findings.appeared),
        ("Findings that disappear", difference.old, findings.disappeared),
    ):
        if groups := outline.finding_groups(spec, changes):
            entries = ([f"  {name}", *(f"      {c}" for c in checks)] for name, checks in groups)
            yield [title, *(line for entry in entries for line in entry)]


def _limits(difference: Difference) -> Iterator[list[str]]:
    if rows := outline.largest_shifts(difference):
        lines = (
            f"  {row['train']}, {row['limit']} at {row['speed_kmh']:g} km/h: "
            f"{outline.metres(row['old_m'])} => {outline.metres(row['new_m'])}"
            + ("" if (shift := outline.shift(row)) is None else f" ({shift:+.2f})")
            for row in rows
        )
        yield ["Where each braking limit moves most, in metres in rear of the target", *lines]
