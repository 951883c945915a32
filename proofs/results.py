"""The checks, verdicts and traces that a proof gives."""

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from etcs.spec.language.clauses import is_identifier
from etcs.spec.language.tree import Excerpt, Rule, Value


class Verdict(StrEnum):
    """The answer to a check.

    `assumed` means that it holds under named assumptions, and `unknown` never passes.
    """

    PROVED = "proved"
    ASSUMED = "assumed"
    REFUTED = "refuted"
    UNKNOWN = "unknown"

    @staticmethod
    def under(assumptions: Collection[str]) -> "Verdict":
        """The verdict on a claim that has been shown to hold under these assumptions."""
        return Verdict.ASSUMED if assumptions else Verdict.PROVED


@dataclass(frozen=True)
class TraceStep:
    """One cycle: the inputs that differ from their defaults, and the states that changed.

    `moves` names each transition taken, as machine, from, to and the conditions that held.
    """

    inputs: dict[str, Value]
    changes: dict[str, Value]
    moves: tuple[tuple[str, str, str, tuple[str, ...]], ...] = ()

    def as_json(self) -> dict[str, Any]:
        """The cycle as an entry of a `trace` in report.json."""
        keys = ("machine", "from", "to", "conditions")
        moves = [dict(zip(keys, move, strict=True)) for move in self.moves]
        return {"inputs": self.inputs, "changes": self.changes, "moves": moves}


@dataclass(frozen=True, kw_only=True)
class Check:
    """One question and its answer.

    `name` is stable, and a known finding cites it. `table` is the clause of the table or rule
    under test. `title` is the claim and `reason` explains the verdict, both in railway words.
    `witness` gives signal values; any other signal has its default. `known` names the record
    that covers a refuted check. `details` holds what is particular to the kind, as JSON.
    """

    name: str
    kind: str
    table: str
    title: str
    verdict: Verdict
    reason: str = ""
    clauses: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    facts: tuple[str, ...] = ()
    witness: dict[str, Value] | None = None
    trace: tuple[TraceStep, ...] | None = None
    excerpts: tuple[Excerpt, ...] = ()
    known: str = ""
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def requirements(self) -> tuple[str, ...]:
        """The project's own requirement identifiers among the `clauses`."""
        return tuple(filter(is_identifier, self.clauses))

    @property
    def of_a_claim(self) -> bool:
        """Whether it checks a claim that the spec states, and not the consistency of a rule."""
        return "claim" in self.details or self.kind in ("theorem", "recover")

    @property
    def fails(self) -> bool:
        """Whether the check fails the proof: it is unknown, or refuted and not a known finding."""
        return self.verdict is Verdict.UNKNOWN or (
            self.verdict is Verdict.REFUTED and not self.known
        )

    def as_json(self) -> dict[str, Any]:
        """The check as an entry of `checks` in report.json."""
        return {
            "name": self.name,
            "kind": self.kind,
            "table": self.table,
            "verdict": str(self.verdict),
            "known": bool(self.known),
            "finding": self.known or None,
            "title": self.title,
            "reason": self.reason,
            "clauses": list(self.clauses),
            "requirements": list(self.requirements),
            **self.details,
            "assumptions": list(self.assumptions),
            "facts": list(self.facts),
            "witness": self.witness,
            "trace": None if self.trace is None else [step.as_json() for step in self.trace],
            "source": [f"{excerpt.file}:{excerpt.line}" for excerpt in self.excerpts],
        }


def check_of(rule: Rule, kind: str, subject: str, title: str, **fields: Any) -> Check:
    """A check that cites a rule and quotes its text. It is unknown until it is given a verdict."""
    usual: dict[str, Any] = {
        "table": rule.clause,
        "clauses": rule.clauses,
        "excerpts": (rule.excerpt,),
        "verdict": Verdict.UNKNOWN,
    }
    return Check(name=f"{kind} {subject}".strip(), kind=kind, title=title, **(usual | fields))
