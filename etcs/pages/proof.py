"""The proof report as one offline page."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial

from etcs.pages import render
from etcs.pages.highlight import highlight
from etcs.proofs.report import Report
from etcs.proofs.results import Check, Verdict
from etcs.proofs.summary import headline
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Machine, MachineTransition, Value

# From the gravest: a cell or a group takes the tone of its gravest check.
TONES = {
    "bad": "refuted",
    "open": "unknown",
    "warn": "refuted, known",
    "note": "assumed",
    "good": "proved",
}
MARKS = {"bad": "✗", "open": "?", "warn": "!", "note": "a", "good": ""}
KINDS = {
    "priority": "Transitions of equal priority never coincide",
    "overlap": "Those that can coincide never do so in a run from power-on",
    "transition": "Each transition can be taken",
    "condition": "Each condition of a transition can trigger it",
    "reachable": "Each table leads to each of its states",
    "way_out": "Each state can be left, unless it is meant to be final",
    "assumption": "The assumptions are consistent and not vacuous",
    "next_cycle": "The assumptions let every run go on",
    "fact": "The facts that the priority proof relies on",
    "invariant": "Invariants, for runs of any length",
    "premise": "The premise of each invariant can arise",
    "reach": "Runs reach the states that they should, and no others",
    "recover": "There is always a way back",
    "never": "Situations that must never arise",
    "possible": "Situations that must be possible",
    "complete": "Each table has every cell",
    "unambiguous": "No cell has two answers",
    "exception": "Each exception can apply",
    "accepted": "Each kind of information is accepted somewhere",
    "conflict": "Speed monitoring: transitions of equal priority never coincide",
    "flicker": "Speed monitoring: no two states alternate",
    "gap": "Speed monitoring: every case leads to a status",
    "theorem": "Speed monitoring: theorems over the real numbers",
    "stale_finding": "Each known finding still applies",
    "cross_check": "A second solver agrees",
}


def tone(checks: Iterable[Check]) -> str:
    """Choose the colour of some checks, which is that of the gravest among them."""

    def of(check: Check) -> str:
        if check.verdict is Verdict.REFUTED:
            return "warn" if check.known else "bad"
        return {Verdict.UNKNOWN: "open", Verdict.ASSUMED: "note"}.get(check.verdict, "good")

    return min(map(of, checks), key=list(TONES).index, default="good")


@dataclass(frozen=True)
class Square:
    """One square of the mode table on the page: a transition, with the checks about it."""

    transition: MachineTransition
    checks: list[Check]

    @property
    def pairs(self) -> list[Check]:
        """The checks that this transition is never due together with another of its priority."""
        return [check for check in self.checks if check.kind == "priority"]

    @property
    def dead(self) -> list[Check]:
        """The checks that failed to show that this transition, or a condition of it, can fire."""
        unproved = (check for check in self.checks if check.verdict is not Verdict.PROVED)
        return [check for check in unproved if check.kind != "priority"]


def _squares(machine: Machine, checks: Sequence[Check]) -> dict[tuple[str, str], Square]:
    squares = {(t.source, t.target): Square(t, []) for t in machine.transitions}
    for check in checks:
        if check.table == machine.clause and check.kind in ("priority", "transition", "condition"):
            for target in check.details.get("to", ()):
                if square := squares.get((check.details["from"], target)):
                    square.checks.append(check)
    return squares if any(square.checks for square in squares.values()) else {}


def _told(spec: Spec, key: str, value: Value) -> str:
    """What a signal's value means, or nothing if the spec does not describe the signal."""
    variable = spec.variables.get(key.removeprefix("previous ").partition("(")[0])
    if variable is None or not variable.description:
        return ""
    if variable.name in spec.machines:
        return spec.machines[variable.name].type.by_name[str(value)].description
    text = (
        f"in the cycle before, {variable.description}"
        if key.startswith("previous ")
        else variable.description
    )
    return f"not so: {text}" if value is False else text


def proof_page(report: Report) -> str:
    """Build the page of a proof, with the mode table, the findings and every check."""
    spec, machine = report.spec, report.spec.main_machine
    kinds = dict.fromkeys(kind for kind in (*KINDS, *(check.kind for check in report.checks)))
    groups = {kind: [check for check in report.checks if check.kind == kind] for kind in kinds}
    return render(
        "proof.html",
        report=report,
        spec=spec,
        headline=headline(report),
        machine=machine,
        squares=_squares(machine, report.checks) if machine else {},
        groups={kind: checks for kind, checks in groups.items() if checks},
        by_name={check.name: check for check in report.checks},
        ids={check.name: f"c{number}" for number, check in enumerate(report.checks)},
        titles=KINDS,
        tones=TONES,
        marks=MARKS,
        tone=tone,
        tally=lambda checks: Counter(tone([check]) for check in checks),
        told=partial(_told, spec),
        highlight=cache(highlight),
    )
