"""Finds, among the possible inputs of a rule, the one nearest the defaults that meets a goal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import z3

from etcs.conformance.derivation.ordered_search import OrderedSearch
from etcs.conformance.derivation.subexpressions import compares_quantities, inline
from etcs.proofs.encoder import Encoder
from etcs.proofs.symbols import SignalSymbols, Symbolic
from etcs.proofs.terms import Term, all_of, any_of, if_else, negation
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Apply, Expression, Literal, SignalRead, children, walk
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Claim, Value
from etcs.spec.language.types import BOOL, LENGTH, SPEED, UNITS, Enumeration, Quantity, Type

Valuation = dict[str, Value]

_KMH = UNITS["km/h"][0]
_TOLERANCES = {SPEED: _KMH / 10, LENGTH: Fraction(1, 10)}
_ROUND_SPEEDS = (80, 160, 40, 120, 240, 20)
_ROUND_NUMBERS = (1, 10, 100, 1000)


def tolerance(kind: Type) -> Fraction:
    """How far an answer may be off: 0.1 km/h, 0.1 m, or 0.001 of any other SI unit."""
    assert isinstance(kind, Quantity)
    return _TOLERANCES.get(kind, Fraction(1, 1000))


class Space:
    """The inputs that satisfy `premises`, and on which rounding cannot change a comparison.

    `extra` gives the defaults of symbols that are not signals of the spec.
    """

    def __init__(
        self,
        spec: Spec,
        expressions: Sequence[Expression],
        premises: Iterable[Claim],
        vocabulary: SignalSymbols | None = None,
        extra: Valuation | None = None,
    ) -> None:
        self.spec = spec
        self.extra = extra or {}
        self.search = OrderedSearch()
        self.vocabulary = vocabulary or SignalSymbols()
        self.search.solver.add(*self.vocabulary.domains)
        self._asked: set[str] = set()
        self.encoder = Encoder(spec, self.signal)
        inlined = [inline(spec, expression) for expression in expressions]
        for expression in inlined:
            self.encoder.value(expression)
        self.read = frozenset(self._asked)
        self.search.solver.add(*(self.encoder.value(claim.body) for claim in premises))
        parts = dict.fromkeys(part for whole in inlined for part in walk(whole))
        self.search.solver.add(*map(self._is_clear, filter(compares_quantities, parts)))
        if any(isinstance(kind, Quantity) for kind in self.vocabulary.types.values()):
            self.search.solver.z3.set("model", True)

    def signal(self, key: str, kind: Type) -> Symbolic:
        """The z3 symbol of a signal, which is declared when it is first asked for."""
        known = len(self.vocabulary.domains)
        symbol = self.vocabulary(key, kind)
        self._asked.add(key)
        self.search.solver.add(*self.vocabulary.domains[known:])
        return symbol

    def term(self, expression: Expression) -> Symbolic:
        """An expression as z3 sees it."""
        return self.encoder.value(expression)

    def _is_clear(self, comparison: Expression) -> Term:
        """The two sides are a tolerance apart, or are the very same number of the request."""
        left, right = children(comparison)
        gap, least = self.term(left) - self.term(right), z3.RealVal(tolerance(left.type))
        identical = all_of([gap == 0, self._is_given(left), self._is_given(right)])
        fixed = not any(isinstance(part, SignalRead) for part in walk(comparison))
        return fixed or any_of([gap >= least, gap <= -least, identical])

    def _is_given(self, number: Expression) -> Term:
        if isinstance(number, Apply) and number.operator == "if":
            test, then, otherwise = number.arguments
            return if_else(self.term(test), self._is_given(then), self._is_given(otherwise))
        return isinstance(number, SignalRead) or (isinstance(number, Literal) and number.value == 0)

    @cached_property
    def defaults(self) -> Valuation:
        """Each signal's default, in the order of their names."""
        return {
            key: self.extra[key] if key in self.extra else analysis.default_of(self.spec, key)
            for key in sorted(self.vocabulary.symbols)
        }

    def _departures(self, key: str) -> Iterator[tuple[Any, Value]]:
        """For each other value of the signal, the literal which says that it is not taken."""
        symbol, kind = self.vocabulary.symbols[key], self.vocabulary.types[key]
        default = self.defaults[key]
        if kind == BOOL:
            yield (symbol if default else negation(symbol)), not default
        elif isinstance(kind, Enumeration):
            yield from ((negation(symbol[m]), m) for m in reversed(kind.names) if m != default)

    @cached_property
    def _wishes(self) -> dict[int, tuple[Any, str, Value]]:
        """Signals that are not read come first, so that they change only if they must."""
        keys = sorted(self.defaults, key=self.read.__contains__)
        return {w.ast.value: (w, key, v) for key in keys for w, v in self._departures(key)}

    @cached_property
    def _plain(self) -> list[Any]:
        return [wish for wish, _, _ in self._wishes.values()]

    @cached_property
    def numbers(self) -> list[str]:
        """The signals that are quantities."""
        types = self.vocabulary.types
        return [key for key in self.defaults if isinstance(types[key], Quantity)]

    @cached_property
    def changes(self) -> list[Any]:
        """The literals that give a signal which is read a value other than its default."""
        read = (wish for wish, key, _ in self._wishes.values() if key in self.read)
        return [wish.arg(0) if z3.is_not(wish) else negation(wish) for wish in read]

    def find(
        self,
        needs: Sequence[Any] = (),
        wishes: Sequence[Any] = (),
        goal: Term = True,
        numbers: Mapping[str, Fraction] | None = None,
    ) -> Valuation | None:
        """The input nearest the defaults that meets `needs` and `goal`, or None if there is none.

        It grants as many of `wishes` as it can, in their order. `numbers` are the values to try
        first for quantities.
        """
        if goal is False:
            return None
        if goal is True and not self.numbers:
            return self._find(needs, wishes, numbers or {})
        with self.search.given(goal):
            return self._find(needs, wishes, numbers or {})

    def _find(
        self, needs: Sequence[Any], wishes: Sequence[Any], numbers: Mapping[str, Fraction]
    ) -> Valuation | None:
        wanted = [*wishes, *self._plain]
        if (refused := self.search.refused(needs, wanted)) is None:
            return None
        changed = (self._wishes[address] for address in refused if address in self._wishes)
        valuation = self.defaults | {key: value for _, key, value in changed}
        if self.numbers:
            self.search.solver.add(*needs, *(w for w in wanted if w.ast.value not in refused))
            valuation |= {key: self._number(key, numbers.get(key)) for key in self.numbers}
        return valuation

    def _number(self, key: str, wanted: Fraction | None) -> float:
        kind, default = self.vocabulary.types[key], Fraction(self.defaults[key])
        rounds = [n * _KMH for n in _ROUND_SPEEDS] if kind == SPEED else _ROUND_NUMBERS
        usual = [Fraction(number) for number in rounds]
        favourites = [*usual, default] if key in self.read and not default else [default, *usual]
        favourites = favourites if wanted is None else [wanted, *favourites]
        return float(self.search.settle(self.vocabulary.symbols[key], favourites, tolerance(kind)))

    def split(self, valuation: Valuation, hidden: Iterable[str]) -> tuple[Valuation, Valuation]:
        """The signals that a request lists, and those of them that are not at their defaults.

        A signal that is read is listed unless it is false, so that a program needs no defaults.
        """
        left_out = set(hidden)
        defaults = self.defaults
        listed = {
            key: value
            for key, value in valuation.items()
            if (value != defaults.get(key) or (value is not False and key in self.read))
            and key not in left_out
        }
        return listed, {key: value for key, value in listed.items() if value != defaults[key]}
