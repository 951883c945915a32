"""The cases of a formula: the commands of 3.13.10, and the limits of 3.13.9."""

from collections.abc import Iterator
from dataclasses import replace

from etcs.conformance.cases import Case, CaseKind
from etcs.conformance.derivation.input_space import Space, Valuation, tolerance
from etcs.conformance.derivation.probes import probes
from etcs.conformance.derivation.subexpressions import branches, inline
from etcs.proofs.terms import all_of, negation
from etcs.spec.language import analysis
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import SignalRead
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition, Value
from etcs.spec.language.types import BOOL


def _argument(name: str) -> str:
    """A key for a parameter that no signal can have."""
    return f"argument {name}"


class FormulaCases:
    """Derives the cases of a formula from quantities to a truth value or a quantity."""

    def __init__(self, spec: Spec, rule: Definition, table: str) -> None:
        self.spec, self.rule, self.table = spec, rule, table
        self.arguments = {name: SignalRead(kind, _argument(name)) for name, kind in rule.parameters}
        self.body = inline(spec, rule.body, self.arguments)
        extra: Valuation = {signal.name: 0.0 for signal in self.arguments.values()}
        read = [self.body, *self.arguments.values()]
        self.space = Space(spec, read, analysis.assumptions_about(spec, [rule.body]), extra=extra)
        self.space.search.solver.add(*(self.space.term(a) >= 0 for a in self.arguments.values()))
        self.tolerance = 0.0 if rule.type == BOOL else float(tolerance(rule.type))

    def cases(self) -> Iterator[Case]:
        """A case for each result or piece of the formula, then its MC/DC and boundary cases."""
        term = self.space.term
        if self.rule.type == BOOL:
            goals = {"holds": term(self.body), "does not hold": negation(term(self.body))}
        else:
            pieces = enumerate(branches(self.body), 1)
            goals = {f"piece {number}": all_of(map(term, tests)) for number, tests in pieces}
            goals |= {f"{name} is 0": term(a) == 0 for name, a in self.arguments.items()}
        for title, goal in goals.items():
            if (found := self.space.find(goal=goal)) is not None:
                yield self.case(found, title, CaseKind.VALUE)
        for probe in probes(self.space, self.body):
            if (found := self.space.find(goal=probe.goal)) is not None:
                yield self.case(found, probe.title.replace(_argument(""), ""), probe.kind)

    def case(self, found: Valuation, title: str, kind: CaseKind) -> Case:
        """The case for one input, with the evaluator's result as the expected answer."""
        keys = {name: found[signal.name] for name, signal in self.arguments.items()}
        listed, unusual = self.space.split(found, self.space.extra)
        result = Evaluator(self.spec, found).use(self.rule.name, *keys.values())
        case = formula_case(self.table, self.rule, title, {"keys": keys, "signals": listed}, result)
        return replace(case, kind=kind, unusual=keys | unusual)


def formula_case(
    table: str, rule: Definition, title: str, given: dict[str, Valuation], result: Value
) -> Case:
    """The case that expects `result` of a formula. `given` has its `keys` and `signals`."""
    return Case(
        name=f"{table}/{rule.name}/{title}",
        clause=rule.clause,
        rule=rule.name,
        kind=CaseKind.VALUE,
        purpose=f"{rule.name}: {title}",
        request={"table": table, "formula": rule.name, **given},
        answer_key="result",
        expected=(result,),
        tolerance=0.0 if rule.type == BOOL else float(tolerance(rule.type)),
        place=(rule.name,),
    )
