"""Writes a difference as text for the terminal."""

import textwrap
from collections.abc import Iterator
from difflib import SequenceMatcher

from etcs.proofs.difference import outline, wording
from etcs.proofs.difference.comparison import Difference, reworded
from etcs.proofs.difference.pair import SIDE_NAMES, SpecPair
from etcs.proofs.difference.results import ChangeKind, Divergence, Relation, RuleChange

_SIGNS = {ChangeKind.ADDED: "+", ChangeKind.REMOVED: "-", ChangeKind.CHANGED: "~"}


def as_text(difference: Difference) -> str:
    """The whole text that `etcs diff` prints."""
    blocks = [
        *_changes(difference),
        *_reworded(difference),
        *_ways(difference),
        *_findings(difference),
        *_runs(difference),
        *_limits(difference),
    ]
    verdict = f"{' -> '.join(difference.names)}. {outline.verdict(difference)}"
    return "\n\n".join([*("\n".join(map(_wrapped, block)) for block in blocks), verdict])


def _wrapped(line: str) -> str:
    quoted = line[9:12] == " | "
    indent = f"{'|':>11}{'':9}" if quoted else " " * (len(line) - len(line.lstrip()) + 4)
    return textwrap.fill(line, 100, subsequent_indent=indent, break_on_hyphens=False)


def _changes(difference: Difference) -> Iterator[list[str]]:
    pair = SpecPair(difference.old, difference.new)
    for section in outline.sections(difference):
        lines = [line for change in section.changes for line in _change(pair, change)]
        lines += [f"  {_SIGNS[kind]} {', '.join(names)}" for kind, names in section.listed.items()]
        yield [section.title, *lines]
    for side, names in outline.unspecified(difference).items():
        yield [f"Not specified in {side}, so not compared", f"  {', '.join(names)}"]


def _change(pair: SpecPair, change: RuleChange) -> Iterator[str]:
    name = change.name
    if change.subject in ("row", "column", "exception", "tie", "cycle"):
        name = f"{change.subject} {name}"
    texts = " => ".join(filter(None, (change.old, change.new)))
    neither = change.relation is Relation.NEITHER
    relation = "neither stronger nor weaker" if neither else change.relation
    remarks = (relation, change.note, "no effect on behaviour" * outline.harmless(change))
    told = (texts or change.description, *remarks)
    yield f"  {_SIGNS[change.kind]} {name}: {'; '.join(filter(None, told))}".removesuffix(": ")
    yield from () if texts else _texts(*wording.texts_of(pair, change))
    if texts and change.clauses and change.subject in ("constant", "signal"):
        yield f"      clause {', '.join(change.clauses)}"
    if uses := wording.uses_of(change):
        yield f"      {uses}"
    if change.subject != "transition" or not texts or change.old == change.new:
        for example in change.examples:
            old, new = outline.outcomes_text(example)
            yield f"      {old} => {new} with {outline.deciding_text(example)}"


def _texts(old: str, new: str) -> Iterator[str]:
    """The rule as it is written, with `old` or `new` before each line that only one side has."""
    lines = wording.abridged(old, new)
    for kind, a, b, c, d in SequenceMatcher(None, *lines, autojunk=False).get_opcodes():
        if kind == "equal":
            yield from (f"          | {line}" for line in lines[0][a:b])
        else:
            yield from (f"      old | {line}" for line in lines[0][a:b])
            yield from (f"      new | {line}" for line in lines[1][c:d])


def _reworded(difference: Difference) -> Iterator[list[str]]:
    if found := reworded(difference):
        lines = (f"  {each.name}: {each.old} => {each.new}. {each.why}" for each in found)
        yield ["Reworded in the standard, and read as unchanged (a reading, not a proof)", *lines]


def _ways(difference: Difference) -> Iterator[list[str]]:
    for machine, found in outline.ways(difference).items():
        yield [f"Where {machine} goes different ways", *map(_way, found)]


def _way(found: Divergence) -> str:
    if found.inputs is None:
        return f"  {found.state}: unknown; z3 could not tell whether they differ"
    outside = "" if found.within_assumptions else " (against an assumption)"
    inputs = outline.deciding_text(found)
    return f"  {found.state}: {found.old} => {found.new} with {inputs}{outside}"


def _findings(difference: Difference) -> Iterator[list[str]]:
    for title, outcomes in outline.findings(difference).items():
        lines = [title]
        for outcome in outcomes:
            lines.append(f"  {outline.finding_title(outcome)}")
            lines += (f"      {line}" for line in outline.finding_lines(outcome))
        yield lines


def _runs(difference: Difference) -> Iterator[list[str]]:
    lines = [outline.runs_verdict(difference)]
    for run in (run for run in difference.runs if run["differs"]):
        lines.append(f"  {run['file']}")
        lines += (f"      {side} {outline.run_text(run, side)}" for side in SIDE_NAMES)
        if first := run["first_difference"]:
            lines.append(f"      {outline.moment_text(first)}")
            lines += (f"      {side} | {first[side]}" for side in SIDE_NAMES)
    if difference.runs:
        yield lines


def _limits(difference: Difference) -> Iterator[list[str]]:
    if rows := outline.largest_shifts(difference):
        lines = (
            f"  {row['train']}, {row['limit']} at {row['speed_kmh']:g} km/h: "
            f"{outline.metres(row['old_m'])} => {outline.metres(row['new_m'])}"
            + ("" if (shift := outline.shift(row)) is None else f" ({shift:+.2f})")
            for row in rows
        )
        title = "Where each braking limit moves most, in metres in rear of the EOA"
        yield [title, f"  {outline.LIMITS_METHOD}", *lines]
