"""Derives the suite of a specification, or a part of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from etcs.conformance.cases import Case
from etcs.conformance.derivation.formulas import FormulaCases
from etcs.conformance.derivation.limits import LimitCases
from etcs.conformance.derivation.machines import MachineCases, has_numbers
from etcs.conformance.derivation.ordered_search import UndecidedError
from etcs.conformance.derivation.sequences import Sequences
from etcs.conformance.derivation.tables import TableCases
from etcs.proofs.encoder import UnsupportedError
from etcs.spec.language.identifiers import identifiers_behind, may_cite_identifiers
from etcs.spec.language.specification import Spec
from etcs.spec.language.testable import TARGET_LIMITS, Testable, testable_rules
from etcs.spec.language.tree import Machine, Rule, Table
from etcs.support.diagnostics import FilePlace, input_error, suggestion
from etcs.support.progress import Progress, unshown

INPUTS = ("conditions", "signals")


@dataclass(frozen=True)
class Suite:
    """Cases in a fixed order; the first has `id` 1. `gaps` names transitions that no case takes."""

    spec: Spec
    cases: tuple[Case, ...] = field(repr=False)
    gaps: tuple[str, ...] = ()


def select(spec: Spec, tables: Sequence[str]) -> list[tuple[str, Testable]]:
    """The rules with these names or clauses. Failing that, a clause stands for those below it."""
    rules = testable_rules(spec)
    chosen: set[str] = set() if tables else {rule.name for _, rule in rules}
    for wanted in map(str.strip, tables):
        found = [rule for _, rule in rules if wanted in (rule.clause, rule.name)]
        found = found or [rule for _, rule in rules if rule.clause.startswith(f"{wanted}.")]
        if not found:
            near = suggestion(wanted, [r.name for _, r in rules]) if wanted[:1].isalpha() else ""
            hint = (
                near or f"it has {', '.join(dict.fromkeys(table for table, _ in rules)) or 'none'}"
            )
            message = f"the suite of {spec.standard} {spec.version} has no table `{wanted}`"
            raise input_error("--table", "no-table", message, hint)
        chosen |= {rule.name for rule in found}
    return [(table, rule) for table, rule in rules if rule.name in chosen]


@contextmanager
def deciding(rule: Testable) -> Iterator[None]:
    """Turns what z3 cannot do with a rule into an error that points at the rule."""
    try:
        yield
    except (UnsupportedError, UndecidedError) as error:
        place = FilePlace(rule.excerpt.file, rule.excerpt.line)
        message = f"z3 cannot derive cases for {rule.name}: {error}"
        raise input_error(place, "undecided", message, "choose other tables with --table") from None


def derive(
    spec: Spec,
    tables: Sequence[str] = (),
    inputs: str | None = None,
    sequences: bool = False,
    progress: Progress = unshown,
) -> Suite:
    """The cases of these tables, or of all. `inputs` says how machines are driven; None is both.

    With `sequences`, there are only the runs of the main machine from power-on.
    """
    if inputs not in (None, *INPUTS):
        hint = suggestion(str(inputs), INPUTS)
        raise input_error("--inputs", "option", f"unknown kind of input `{inputs}`", hint)
    cases: list[Case] = []
    gaps: list[str] = []
    rules = [(t, r) for t, r in select(spec, tables) if not sequences or r is spec.main_machine]
    for done, (table, rule) in enumerate(rules):
        progress(done, len(rules))
        with deciding(rule):
            if isinstance(rule, Machine):
                kinds = [k for k in INPUTS[not has_numbers(rule) :] if inputs in (None, k)]
                of = _sequences if sequences else _machine
                cases += of(MachineCases(spec, rule, table), kinds, gaps)
            elif isinstance(rule, Table):
                cases += TableCases(spec, rule, table).cases()
            elif rule.name in TARGET_LIMITS:
                cases += LimitCases(spec, rule, table).cases()
            else:
                cases += FormulaCases(spec, rule, table).cases()
    if not cases:
        hint = "sequences are for the main machine, and `--inputs conditions` needs numbered ones"
        raise input_error(spec.standard, "no-cases", "there is no case to run", hint)
    if may_cite_identifiers(spec):
        named = {rule.name: rule for _, rule in rules}
        cases = [
            replace(case, requirements=identifiers_behind(spec, _at_work(named[case.rule], case)))
            for case in cases
        ]
    return Suite(spec, tuple(cases), tuple(gaps))


def _at_work(rule: Testable, case: Case) -> list[Rule]:
    """The rule of a case, the parts of it that the case was made for, and those that decide it."""
    if isinstance(rule, Machine):
        taken = [
            t
            for t in rule.exits[case.place[0]]
            if t.target in case.expected and not set(t.conditions).isdisjoint(case.holding)
        ]
        labels = [case.about, *(c for t in taken for c in t.conditions if c in case.holding)]
        return [rule, *taken, *(rule.conditions[c] for c in labels if c in rule.conditions)]
    if isinstance(rule, Table) and case.about in rule.exceptions:
        return [rule, rule.exceptions[case.about]]
    return [rule]


def _machine(source: MachineCases, kinds: Sequence[str], gaps: list[str]) -> list[Case]:
    ways = {"conditions": source.by_conditions, "signals": source.by_signals}
    cases = [case for kind in kinds for case in ways[kind]()]
    taken = {(*c.place, target, c.about) for c in cases for target in c.expected}
    gaps += [
        f"{source.table} {t.source} -> {t.target} by [{label}]: no possible input takes it"
        for t in source.machine.transitions
        for label in t.conditions
        if cases and (t.source, t.target, label) not in taken
    ]
    return cases


def _sequences(source: MachineCases, kinds: Sequence[str], gaps: list[str]) -> list[Case]:
    sequences = Sequences(source)
    runs = list(sequences.runs())
    gaps += [
        f"{source.table} {t.source} -> {t.target} by [{label}]: no run from power-on was found"
        for t, label, run in runs
        if run is None
    ]
    return [
        case
        for kind in kinds
        for t, label, run in runs
        for case in sequences.steps(t, label, run or (), kind)
    ]
