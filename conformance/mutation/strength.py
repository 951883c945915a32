"""Measures how many mutants a suite kills, and whether the others are harmless."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from etcs.conformance.cases import FORMAT, Case
from etcs.conformance.derivation.formulas import FormulaCases
from etcs.conformance.derivation.machines import MachineCases
from etcs.conformance.derivation.ordered_search import UndecidedError
from etcs.conformance.derivation.tables import TableCases
from etcs.conformance.mutation import mutants
from etcs.conformance.mutation.mutants import Mutant
from etcs.conformance.mutation.trials import (
    FormulaTrial,
    LimitTrial,
    MachineTrial,
    TableTrial,
    Trial,
)
from etcs.conformance.suite import Suite
from etcs.proofs.encoder import UnsupportedError
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Use
from etcs.spec.language.specification import Spec
from etcs.spec.language.testable import TARGET_LIMITS, Testable, testable_rules
from etcs.spec.language.tree import Machine, Table
from etcs.support.progress import Progress, unshown

FATES = ("killed", "equivalent", "survived")

_FIXED_TIMES = ("T_warning", "T_driver")


@dataclass
class Strength:
    """The fates of the mutants of each operator. One that z3 cannot decide has survived."""

    fates: dict[str, Counter[str]] = field(default_factory=dict)
    survivors: list[str] = field(default_factory=list)

    @property
    def totals(self) -> Counter[str]:
        """How many mutants were killed, were equivalent and survived, over all kinds of fault."""
        return sum(self.fates.values(), Counter())

    def as_json(self) -> dict[str, Any]:
        """The counts and the survivors, ready for `json.dumps`."""
        operators = {name: {f: counts[f] for f in FATES} for name, counts in self.fates.items()}
        totals = {fate: self.totals[fate] for fate in FATES}
        return {"format": FORMAT, **totals, "operators": operators, "survivors": self.survivors}

    def __str__(self) -> str:
        lines = [f"{'':<20}" + "".join(f"{fate:>12}" for fate in FATES)]
        for name, counts in [*sorted(self.fates.items()), ("all", self.totals)]:
            lines.append(f"{name:<20}" + "".join(f"{counts[fate]:>12,}" for fate in FATES))
        return "\n".join([*lines, *(f"survived: {survivor}" for survivor in self.survivors)])


def _trial(spec: Spec, table: str, rule: Testable, cases: Sequence[Case]) -> Trial:
    if isinstance(rule, Machine):
        return MachineTrial(MachineCases(spec, rule, table), cases)
    if isinstance(rule, Table):
        return TableTrial(TableCases(spec, rule, table), cases)
    if rule.name in TARGET_LIMITS:
        return LimitTrial(rule.name, cases)
    return FormulaTrial(FormulaCases(spec, rule, table), cases)


def _parts(spec: Spec, rule: Testable) -> list[str]:
    """The rule and the definitions that it is made of; of a target's limit, its fixed times."""
    if isinstance(rule, Machine):
        bodies = analysis.machine_expressions(rule)
    else:
        bodies = analysis.bodies(spec, rule.name)
    used = (part.name for part in analysis.reached(spec, bodies) if isinstance(part, Use))
    names = [rule.name, *dict.fromkeys(name for name in used if name in spec.definitions)]
    return [name for name in names if name in _FIXED_TIMES or rule.name not in TARGET_LIMITS]


def _mutants(spec: Spec, name: str) -> Iterator[Mutant]:
    if name in spec.machines:
        return mutants.of_machine(spec.machines[name])
    if name in spec.tables:
        return mutants.of_table(spec.tables[name])
    return mutants.of_definition(spec.definitions[name])


def _fate(mutant: Mutant, spec: Spec, trials: Sequence[Trial]) -> str:
    mutated = mutant.applied(spec)
    try:
        if any(trial.kills(mutant, mutated) for trial in trials):
            return "killed"
        harmful = any(trial.can_differ(mutant, mutated) for trial in trials)
    except ZeroDivisionError:
        return "killed"
    except (UndecidedError, UnsupportedError):
        return "survived"
    return "survived" if harmful else "equivalent"


def measure(suite: Suite, every: int = 1, progress: Progress = unshown) -> Strength:
    """Mutate each rule that the suite has cases for. `every` thins the mutants to a sample."""
    spec, strength = suite.spec, Strength()
    affected: dict[str, list[Trial]] = {}
    for table, rule in testable_rules(spec):
        if cases := [case for case in suite.cases if case.rule == rule.name]:
            trial = _trial(spec, table, rule, cases)
            for name in _parts(spec, rule):
                affected.setdefault(name, []).append(trial)
    seeded = (
        (done, mutant) for done, name in enumerate(affected) for mutant in _mutants(spec, name)
    )
    for number, (done, mutant) in enumerate(seeded):
        if number % 1000 == 0:
            progress(done, len(affected))
        if number % every == 0:
            fate = _fate(mutant, spec, affected[mutant.rule.name])
            strength.fates.setdefault(mutant.operator, Counter())[fate] += 1
            strength.survivors += [str(mutant)] * (fate == "survived")
    return strength
