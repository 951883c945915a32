"""Hypothesis strategies for cases. z3 turns what Hypothesis draws into a possible input."""

from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from etcs.conformance.cases import Case, CaseKind
from etcs.conformance.derivation.formulas import FormulaCases
from etcs.conformance.derivation.input_space import Space, Valuation, tolerance
from etcs.conformance.derivation.limits import LimitCases
from etcs.conformance.derivation.machines import CaseGoal, MachineCases, has_numbers
from etcs.conformance.derivation.tables import TableCases
from etcs.conformance.suite import INPUTS, deciding, select
from etcs.spec.language.specification import Spec
from etcs.spec.language.testable import TARGET_LIMITS, Testable
from etcs.spec.language.tree import Machine, Table
from etcs.support.diagnostics import input_error

_TITLE = "drawn"
_MOST_CHANGES = 12
_MOST_CONDITIONS = 4
_MOST_TOLERANCES = 6_000


def drawn_cases(spec: Spec, table: str, inputs: str) -> st.SearchStrategy[Case]:
    """A strategy for the cases of a table. They shrink towards the defaults of the signals."""
    choices = []
    for clause, rule in select(spec, [table]):
        if inputs not in INPUTS[isinstance(rule, Machine) and not has_numbers(rule) :]:
            raise input_error("inputs", "option", f"{rule.name} cannot be driven by `{inputs}`")
        with deciding(rule):
            choices.append(_of_rule(spec, clause, rule, inputs))
    return st.one_of(choices)


def _some(items: list[Any], most: int) -> st.SearchStrategy[list[Any]]:
    if not items:
        return st.just([])
    indices = st.lists(st.integers(0, len(items) - 1), max_size=most)
    return indices.map(lambda chosen: [items[index] for index in chosen])


def _valuation(draw: st.DrawFn, space: Space, needs: list[Any], wishes: list[Any]) -> Valuation:
    changes = draw(_some(space.changes, _MOST_CHANGES))
    numbers: dict[str, Fraction] = {
        key: draw(st.integers(0, _MOST_TOLERANCES)) * tolerance(space.vocabulary.types[key])
        for key in space.numbers
        if key in space.read
    }
    found = space.find(needs, [*wishes, *changes], numbers=numbers)
    return draw(st.nothing()) if found is None else found


def _of_rule(spec: Spec, table: str, rule: Testable, inputs: str) -> st.SearchStrategy[Case]:
    if isinstance(rule, Machine):
        return _of_machine(MachineCases(spec, rule, table), inputs)
    if isinstance(rule, Table):
        return _of_table(TableCases(spec, rule, table))
    if rule.name in TARGET_LIMITS:
        return _of_limit(LimitCases(spec, rule, table))
    return _of_formula(FormulaCases(spec, rule, table))


@st.composite
def _of_machine(draw: st.DrawFn, source: MachineCases, inputs: str) -> Case:
    state = draw(st.sampled_from(source.machine.type.names))
    wishes = draw(_some([source.holds[label] for label in source.used[state]], _MOST_CONDITIONS))
    found = _valuation(draw, source.space, [source.states[state]], wishes)
    goal = CaseGoal(_TITLE, CaseKind.DRAWN, _TITLE, state)
    if inputs == "signals":
        return source.signals_case(goal, found)
    return source.conditions_case(goal, source.holding(found))


@st.composite
def _of_table(draw: st.DrawFn, source: TableCases) -> Case:
    keys = draw(st.sampled_from(list(source.rule.entries)))
    found = _valuation(draw, source.space, source.agreeing(keys), [])
    return source.case(keys, found, _TITLE, CaseKind.DRAWN, _TITLE)


@st.composite
def _of_limit(draw: st.DrawFn, source: LimitCases) -> Case:
    return source.drawn(lambda choices: draw(st.sampled_from(choices)), _TITLE)


@st.composite
def _of_formula(draw: st.DrawFn, source: FormulaCases) -> Case:
    return source.case(_valuation(draw, source.space, [], []), _TITLE, CaseKind.DRAWN)
