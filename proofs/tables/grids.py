"""Checks that a table has every cell, that no cell has two answers, and that exceptions apply."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from etcs.proofs.encoder import Encoder, as_members
from etcs.proofs.evidence import Evidence
from etcs.proofs.results import Check, Verdict, check_of
from etcs.proofs.solver import Prover, SolverAnswer
from etcs.proofs.symbols import SignalSymbols
from etcs.proofs.terms import Term, all_of, any_of, negation
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import locals_in
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Table, TableException, bind, combinations

Keys = tuple[str, ...]


def listed(cells: Sequence[Keys], most: int = 6) -> str:
    """The keys of the first few cells, as text."""
    more = f" and {len(cells) - most} more" if len(cells) > most else ""
    return "; ".join(" / ".join(keys) for keys in cells[:most]) + more


def _check(table: Table, kind: str, title: str, subject: str = "") -> Check:
    subject = f"{table.name} {subject}"
    return check_of(table, kind, subject, title, verdict=Verdict.PROVED, excerpts=())


def check_complete(spec: Spec, table: Table) -> Iterator[Check]:
    """Check that a table has a cell for every case.

    Each row heading that lacks cells gets a check of its own, so that a known finding can cover
    just that one.
    """
    value = Evaluator(spec, {}).value
    missing = [
        keys
        for keys in combinations(table.parameters)
        if keys not in table.entries
        and (table.domain is None or value(table.domain, bind(table.parameters, keys)))
    ]
    if not missing:
        yield _check(table, "complete", f"Table {table.clause} has a cell for every case")
    for heading, group in itertools.groupby(missing, key=lambda keys: keys[0]):
        cells = list(group)
        yield replace(
            _check(table, "complete", f"Table {table.clause} has every cell of {heading}", heading),
            verdict=Verdict.REFUTED,
            reason=f"There is no cell for {listed(cells)}.",
            witness=bind(table.parameters, cells[0]),
        )


class ExceptionChecks:
    """Checks the exceptions of a table, cell by cell.

    Within a cell, a signal that is named like a parameter, such as `mode`, has the value of that
    key.
    """

    def __init__(self, spec: Spec, table: Table, evidence: Evidence) -> None:
        self.spec = spec
        self.table = table
        self.vocabulary = SignalSymbols()
        self.encoder = Encoder(spec, self.vocabulary)
        self.prover = Prover(self.encoder, [], evidence)
        self._terms: dict[tuple[str, Keys], Term] = {}

    def _rules(self, keys: Keys) -> list[TableException]:
        rules = (self.table.exceptions[mark] for mark in self.table.entries[keys][1].marks)
        return [rule for rule in rules if rule.body is not None]

    def _signals(self, keys: Keys) -> dict[str, str]:
        variables, kinds = self.spec.variables, dict(self.table.parameters)
        return {
            name: key
            for name, key in bind(self.table.parameters, keys).items()
            if name in variables
            and variables[name].type == kinds[name]
            and not variables[name].parameters
        }

    def _in_cell(self, keys: Keys) -> Term:
        signals = self._signals(keys).items()
        return all_of(self.vocabulary(n, self.spec.variables[n].type)[key] for n, key in signals)

    def _holds(self, rule: TableException, keys: Keys) -> Term:
        assert rule.body is not None
        read = locals_in(rule.body)
        bound = {
            name: key for name, key in bind(self.table.parameters, keys).items() if name in read
        }
        if (known := (rule.mark, tuple(bound.values()))) not in self._terms:
            self._terms[known] = self.encoder.value(rule.body, as_members(bound))
        return self._terms[known]

    def check_unambiguous(self) -> Check:
        """Check that no two exceptions of a cell can hold together and give different answers."""
        table = self.table
        check = _check(table, "unambiguous", f"No cell of table {table.clause} has two answers")
        clashes = [
            (
                keys,
                (a, b),
                all_of([self._in_cell(keys), self._holds(a, keys), self._holds(b, keys)]),
            )
            for keys in table.entries
            for a, b in itertools.combinations(self._rules(keys), 2)
            if a.result != b.result
        ]
        answer = self.prover.ask(check.name, any_of(term for *_, term in clashes))
        if answer.witness is None:
            return replace(check, verdict=answer.never, reason=answer.reason)
        value = Evaluator(self.spec, answer.witness).value
        for keys, (a, b), _ in clashes:
            if all(
                rule.body and value(rule.body, bind(self.table.parameters, keys)) for rule in (a, b)
            ):
                return replace(
                    check,
                    verdict=Verdict.REFUTED,
                    reason=f"In {listed([keys])}, {a.mark} and {b.mark} hold and disagree.",
                    witness=answer.witness,
                    excerpts=(table.entries[keys][0].excerpt, a.excerpt, b.excerpt),
                )
        return replace(check, verdict=Verdict.UNKNOWN, reason="z3's witness does not replay")

    def _decides(self, rule: TableException, keys: Keys) -> Term:
        """The exception alone changes what the cell says."""
        rules = self._rules(keys)
        earlier = (negation(self._holds(other, keys)) for other in rules[: rules.index(rule)])
        changes = rule.result != self.table.entries[keys][1].value
        return all_of([changes, self._in_cell(keys), self._holds(rule, keys), *earlier])

    def check_applies(self, rule: TableException) -> Check:
        """Check that an exception can change the answer in every cell that cites it."""
        table = self.table
        title = f"Exception {rule.mark} of table {table.clause} can apply wherever it is cited"
        check = replace(_check(table, "exception", title, rule.mark), excerpts=(rule.excerpt,))
        marked = [keys for keys, (_, cell) in table.entries.items() if rule.mark in cell.marks]
        if not marked:
            return replace(check, verdict=Verdict.REFUTED, reason="No cell cites it.")
        if rule.body is None:
            return replace(check, title=f"Remark {rule.mark} of table {table.clause} is cited")
        # A row that stands for several keys is one row of the standard.
        written: dict[tuple[int, Keys], list[Keys]] = {}
        for keys in marked:
            row = table.entries[keys][0]
            written.setdefault((id(row), keys[len(row.keys) :]), []).append(keys)
        asked: dict[object, tuple[Term, SolverAnswer]] = {}
        dead = []
        for group in written.values():
            term = any_of(self._decides(rule, keys) for keys in group)
            if (same := str(term) if isinstance(term, bool) else term.get_id()) not in asked:
                name = f"{check.name} {listed(group)}"
                asked[same] = term, self.prover.ask(name, term, witness=False)
            if (answer := asked[same][1]).status == "unknown":
                return replace(check, verdict=Verdict.UNKNOWN, reason=answer.reason)
            dead += group if answer.status == "unsat" else []
        if not dead:
            return check
        reason = f"It never decides in {listed(dead)}."
        return replace(check, verdict=Verdict.REFUTED, reason=reason)
