"""The cases of a grid table: each cell, and both sides of each exception."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from etcs.conformance.cases import Case, CaseKind
from etcs.conformance.derivation.input_space import Space, Valuation
from etcs.conformance.derivation.probes import probes
from etcs.conformance.derivation.subexpressions import inline
from etcs.proofs.terms import negation
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Expression, Literal, Local, SignalRead, walk
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Table

Keys: TypeAlias = tuple[str, ...]


def signal_parameters(spec: Spec, table: Table) -> list[str]:
    """The parameters that bear a signal's name, and so must agree with it."""
    return [
        name
        for name, kind in table.parameters
        if (v := spec.variables.get(name)) and v.type == kind and not v.parameters
    ]


class TableCases:
    """Derives a table's cases, from inputs that satisfy the assumptions and match a cell's keys."""

    def __init__(self, spec: Spec, rule: Table, table: str) -> None:
        self.spec, self.rule, self.table = spec, rule, table
        self.kinds = dict(rule.parameters)
        self.tied = signal_parameters(spec, rule)
        self.bodies = {m: e.body for m, e in rule.exceptions.items() if e.body is not None}
        self._locals = {
            mark: [n for n in self.kinds if Local(self.kinds[n], n) in set(walk(body))]
            for mark, body in self.bodies.items()
        }
        self._inlined: dict[tuple[str, Keys], Expression] = {}
        for keys in rule.entries:
            for mark in self.bodies:
                self.body(mark, keys)
        read = [
            *self._inlined.values(),
            *(SignalRead(self.kinds[name], name) for name in self.tied),
        ]
        self.space = Space(
            spec, read, analysis.assumptions_about(spec, read) if self.bodies else []
        )
        literal = self.space.search.literal
        self._holds = {at: literal(self.space.term(body)) for at, body in self._inlined.items()}
        self._fails = {at: negation(holds) for at, holds in self._holds.items()}
        self._found: dict[tuple[tuple[int, ...], ...], Valuation | None] = {}

    def _at(self, mark: str, keys: Keys) -> tuple[str, Keys]:
        pairs = zip(self.kinds, keys, strict=True)
        return mark, tuple(key for name, key in pairs if name in self._locals[mark])

    def body(self, mark: str, keys: Keys) -> Expression:
        """The exception's condition in this cell."""
        if (at := self._at(mark, keys)) not in self._inlined:
            pairs = zip(self.rule.parameters, keys, strict=True)
            bound = {name: Literal(kind, key) for (name, kind), key in pairs}
            self._inlined[at] = inline(self.spec, self.bodies[mark], bound)
        return self._inlined[at]

    def agreeing(self, keys: Keys) -> list[Any]:
        """The literals that give signals such as `mode` the values of a cell's keys."""
        pairs = zip(self.kinds, keys, strict=True)
        return [self.space.vocabulary.symbols[n][key] for n, key in pairs if n in self.tied]

    def _marks(self, keys: Keys) -> list[str]:
        return [mark for mark in self.rule.entries[keys][1].marks if mark in self.bodies]

    def _find(self, needs: Sequence[Any], wishes: Sequence[Any]) -> Valuation | None:
        asked = tuple(tuple(literal.ast.value for literal in part) for part in (needs, wishes))
        if asked not in self._found:
            self._found[asked] = self.space.find(needs, wishes)
        return self._found[asked]

    def cases(self) -> Iterator[Case]:
        """The cases of each cell, then the MC/DC and boundary cases of each exception."""
        for keys in self.rule.entries:
            yield from self._cell(keys)
        for mark in self.bodies:
            yield from self._probe(mark)

    def _cell(self, keys: Keys) -> Iterator[Case]:
        marks, fixed = self._marks(keys), self.agreeing(keys)
        holds = {mark: self._holds[self._at(mark, keys)] for mark in self.bodies}
        fails = {mark: self._fails[self._at(mark, keys)] for mark in self.bodies}
        none = [fails[mark] for mark in marks]
        if (found := self._find([*fixed, *none], [])) is not None:
            yield self.case(keys, found, "cell", CaseKind.CELL, "no exception of the cell holds")
        for index, mark in enumerate(marks):
            if (found := self._find([*fixed, *none[:index], holds[mark]], none)) is not None:
                yield self.case(keys, found, mark, CaseKind.EXCEPTION, f"{mark} holds", mark)
        others = [mark for mark in self.bodies if mark not in marks]
        while others:
            first, *rest = others
            found = self._find([*fixed, *none, holds[first]], [holds[mark] for mark in rest])
            if found is None:
                others = rest
                continue
            case = self.case(
                keys, found, f"not {first}", CaseKind.UNMARKED, "other cells' exceptions hold"
            )
            others = [mark for mark in rest if mark not in case.holding]
            yield case

    def _probe(self, mark: str) -> Iterator[Case]:
        """Each probe of the exception, in the first cell in which it changes the answer."""
        done: set[str] = set()
        tried = set()
        for keys, (_, cell) in self.rule.entries.items():
            if mark not in cell.marks or cell.value == self.rule.exceptions[mark].result:
                continue
            others = (self._fails[self._at(m, keys)] for m in self._marks(keys) if m != mark)
            needs = [*self.agreeing(keys), *others]
            if (asked := (self._at(mark, keys), *(n.ast.value for n in needs))) in tried:
                continue
            tried.add(asked)
            for probe in probes(self.space, self.body(mark, keys)):
                if probe.title not in done and (found := self.space.find(needs, [], probe.goal)):
                    done.add(probe.title)
                    title, purpose = f"{mark} {probe.title}", f"in {mark}, {probe.title}"
                    yield self.case(keys, found, title, probe.kind, purpose, mark)

    def case(
        self,
        keys: Keys,
        found: Valuation,
        title: str,
        kind: CaseKind,
        purpose: str,
        about: str = "",
    ) -> Case:
        """The case for one cell and input, with the evaluator's result as the expected answer."""
        evaluator, named = Evaluator(self.spec, found), dict(zip(self.kinds, keys, strict=True))
        listed, unusual = self.space.split(found, self.tied)
        seen = self.bodies if kind == CaseKind.UNMARKED else self._marks(keys)
        return Case(
            name="/".join([self.table, *keys, title]),
            clause=self.rule.exceptions[about].clause if about else self.rule.clause,
            rule=self.rule.name,
            kind=kind,
            purpose=purpose,
            request={"table": self.table, "keys": named, "signals": listed},
            answer_key="result",
            expected=(evaluator.look_up(self.rule, keys).result,),
            place=keys,
            holding=tuple(mark for mark in seen if evaluator.value(self.bodies[mark], named)),
            about=about,
            unusual=unusual,
        )
