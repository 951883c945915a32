"""A whole checked specification."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from etcs.spec.language.layout_tree import Layouts
from etcs.spec.language.source import SpecFile
from etcs.spec.language.tree import (
    Claim,
    Cycle,
    Definition,
    Known,
    LogicVariable,
    Machine,
    Reach,
    Recovery,
    Rule,
    Step,
    Table,
)
from etcs.spec.language.types import Enumeration


@dataclass(frozen=True, kw_only=True, eq=False)
class Spec:
    """Everything that one folder declares, by name. A machine's state is among the variables.

    `sources` are the files as they were read, of which the last may be `amendments`. `texts` are
    the files that were checked: those of the base, as the amendments leave them.
    """

    standard: str
    version: str
    enums: dict[str, Enumeration]
    variables: dict[str, LogicVariable]
    definitions: dict[str, Definition]
    tables: dict[str, Table]
    machines: dict[str, Machine]
    steps: dict[str, Step]
    cycle: Cycle | None
    claims: dict[str, Claim]
    reaches: dict[str, Reach]
    recoveries: dict[str, Recovery]
    known: dict[str, Known]
    sources: tuple[SpecFile, ...] = field(repr=False)
    texts: tuple[SpecFile, ...] = field(default=(), repr=False)
    amendments: tuple[SpecFile, ...] = field(default=(), repr=False)
    clause_lists: tuple[SpecFile, ...] = field(default=(), repr=False)
    layouts: Layouts | None = None
    requirements: dict[str, Rule] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Spec {self.standard} {self.version}>"

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the files' names and text, whatever their encoding and line ends."""
        text = "".join(f"{source.name}\0{source.text}\0" for source in self.sources)
        return hashlib.sha256(text.encode()).hexdigest()

    @property
    def folder(self) -> Path:
        """The folder that the files are named from. For an amendment, it is that of the base."""
        first = self.sources[0]
        return first.path.parents[first.name.count("/")]

    @property
    def order(self) -> tuple[str, ...]:
        """The steps and machines of one cycle. A lone machine needs no `cycle`."""
        return self.cycle.order if self.cycle else tuple(self.machines)

    @property
    def main_machine(self) -> Machine | None:
        """The machine called `mode`, or else the first. It owns the conditions with no `of`."""
        return self.machines.get("mode") or next(iter(self.machines.values()), None)

    def claims_of(self, kind: str) -> list[Claim]:
        """The claims of one kind, such as `invariant` or `assume`."""
        return [claim for claim in self.claims.values() if claim.kind == kind]

    def facts_of(self, machine: str) -> list[Claim]:
        """The facts that are claimed for the moment at which a machine decides."""
        return [fact for fact in self.claims_of("fact") if fact.machine == machine]

    def on_entering(self, machine: str) -> list[Step]:
        """The steps that run whenever a machine has taken a transition."""
        return [step for step in self.steps.values() if step.on_entering == machine]
