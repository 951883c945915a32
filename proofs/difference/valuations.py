"""One set of signal values that both specifications read: z3 variables, or plain values.

A question is written once, against `Valuation`. It is put to z3 in a `SymbolicValuation`, and the
reference evaluator confirms the answer in a `ConcreteValuation`.
"""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import z3

from etcs.proofs.difference.pair import OLD, SIDE_NAMES, SIDES, SpecPair, compatible
from etcs.proofs.encoder import Bindings, Encoder, UnsupportedError, fixed_value
from etcs.proofs.symbols import SignalSymbols, Symbolic, read
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.expressions import Expression, SignalRead
from etcs.spec.language.tree import Value, signal_key
from etcs.spec.language.types import BOOL, Enumeration, Quantity, Type

Written: TypeAlias = Mapping[str, Symbolic]
Read: TypeAlias = Callable[[Expression, Bindings], Symbolic]


@dataclass(frozen=True)
class FreeSignal:
    """A signal or parameter that may take any value.

    Its type has the members of both sides, and `foreign` are those that only one side has.
    """

    key: str
    type: Type
    default: Value | None
    foreign: tuple[str, ...] = ()


def free(key: str, kinds: Sequence[Type], defaults: Collection[Value] = ()) -> FreeSignal:
    """A free signal whose type joins `kinds`. It has no default if the sides disagree on one."""
    default = next(iter(defaults)) if len(set(defaults)) == 1 else None
    enums = [kind for kind in kinds if isinstance(kind, Enumeration)]
    if not enums:
        return FreeSignal(key, kinds[0], default)
    members = {name: member for enum in enums for name, member in enum.by_name.items()}
    foreign = tuple(name for name in members if any(name not in enum.by_name for enum in enums))
    return FreeSignal(key, Enumeration(enums[0].name, tuple(members.values())), default, foreign)


def lifted(value: Value) -> Symbolic:
    """A plain value in symbolic form."""
    return {value: True} if isinstance(value, str) else value


def plain(symbolic: Symbolic) -> Any:
    """The plain value of a symbolic value that depends on no variable."""
    if isinstance(symbolic, dict):
        return next(member for member, term in symbolic.items() if term)
    return symbolic


class Valuation(ABC):
    """The signal values that both sides read.

    The old side takes the rules in `borrowed` from the new side, so that a change shows only where
    it is written.
    """

    def __init__(self, pair: SpecPair, borrowed: Collection[str]) -> None:
        self.pair = pair
        self.borrowed = borrowed
        self.asked: dict[str, FreeSignal] = {}
        self._signals: dict[tuple[int, str], FreeSignal] = {}
        self._readings: dict[tuple[int, int, bool], _Sided] = {}

    @abstractmethod
    def given(self, unknown: FreeSignal) -> Symbolic:
        """The value of a free signal."""

    @abstractmethod
    def reader(self, side: int, written: Written) -> Read:
        """A function that evaluates one side's expressions, after `written` has been assigned."""

    def reading(self, kind: "type[_Sided]", side: int, written: Written, borrows: bool) -> Any:
        """The encoder or evaluator of one side in one state.

        It is kept, so that a borrowed rule is worked out once for both sides.
        """
        key = side, id(written) if written else 0, borrows
        if key not in self._readings:
            self._readings[key] = kind(self, side, written, borrows)  # it keeps `written` alive
        return self._readings[key]

    def signal(self, side: int, key: str, written: Written) -> Symbolic:
        """The value of a signal: the one that was `written`, or else its free value."""
        return written[key] if key in written else self.given(self.unknown(side, key))

    def unknown(self, side: int, key: str) -> FreeSignal:
        """The free signal behind a key.

        The sides share a signal by its name, unless its two types have nothing in common.
        """
        if (side, key) not in self._signals:
            name = key.removeprefix("previous ").partition("(")[0]
            both = [v for s in SIDES if (v := self.pair[s].variables.get(name))]
            shown = key
            if not compatible(both[0].type, both[-1].type):
                shown, both = f"{key} in {SIDE_NAMES[side]}", [both[side]]
            kinds, defaults = [v.type for v in both], [v.default for v in both]
            self._signals[side, key] = free(shown, kinds, defaults)
        return self._signals[side, key]


class _Sided:
    """What the encoder and the evaluator of one side share."""

    def __init__(self, world: Valuation, side: int, written: Written, borrows: bool) -> None:
        self.world, self.side, self.written = world, side, written
        self.borrowed = world.borrowed if borrows else ()

    @property
    def other(self) -> Any:
        return self.world.reading(type(self), 1 - self.side, self.written, False)

    def is_computed(self, signal: SignalRead) -> bool:
        return signal.name in self.world.pair.computed and not signal.previous


class _SideEncoder(_Sided, Encoder):
    def __init__(self, world: Valuation, side: int, written: Written, borrows: bool) -> None:
        _Sided.__init__(self, world, side, written, borrows)
        Encoder.__init__(self, world.pair[side], lambda key, _: world.signal(side, key, written))

    def use(self, name: str, *arguments: Symbolic) -> Symbolic:
        use = self.other.use if name in self.borrowed else super().use
        return use(name, *arguments)

    def _signal(self, signal: SignalRead, arguments: Sequence[Symbolic]) -> Symbolic:
        if self.is_computed(signal):
            return self.other.use(signal.name, *arguments)
        return super()._signal(signal, arguments)

    def operate(self, operator: str, parts: Sequence[Symbolic]) -> Symbolic:
        """What is not linear may be any function to z3: what holds for all holds for it.

        z3's nonlinear procedures can run on past both their step limit and their time-out.
        """
        if operator in ("*", "^") and fixed_value(parts[0]) is None:
            if operator == "^":
                return _opaque(operator, parts)
            if fixed_value(parts[1]) is None:
                return _opaque(operator, parts) + _opaque(operator, parts[::-1])  # so x y = y x
        try:
            return super().operate(operator, parts)
        except UnsupportedError:
            return _opaque(operator, parts)


def _opaque(operator: str, parts: Sequence[Symbolic]) -> Symbolic:
    return z3.Function(f"{operator}?", *[z3.RealSort()] * (len(parts) + 1))(*parts)


class SymbolicValuation(Valuation):
    """A valuation in which every signal is a z3 variable."""

    def __init__(self, pair: SpecPair, borrowed: Collection[str]) -> None:
        super().__init__(pair, borrowed)
        self.vocabulary = SignalSymbols()

    def given(self, unknown: FreeSignal) -> Symbolic:
        self.asked[unknown.key] = unknown
        return self.vocabulary(unknown.key, unknown.type)

    def reader(self, side: int, written: Written) -> Read:
        encoder: Encoder = self.reading(_SideEncoder, side, written, side == OLD)
        return encoder.value


class _SideEvaluator(_Sided, Evaluator):
    world: "ConcreteValuation"

    def __init__(self, world: Valuation, side: int, written: Written, borrows: bool) -> None:
        _Sided.__init__(self, world, side, written, borrows)
        Evaluator.__init__(self, world.pair[side], {})
        self._known: dict[tuple[Any, ...], Any] = {}

    def use(self, name: str, *arguments: Any) -> Any:
        if (key := (name, *arguments)) not in self._known:
            use = self.other.use if name in self.borrowed else super().use
            self._known[key] = use(name, *arguments)
        return self._known[key]

    def _signal(self, signal: SignalRead, bound: Mapping[str, Value] | None) -> Any:
        arguments = tuple(self.value(argument, bound) for argument in signal.arguments)
        if self.is_computed(signal):
            return self.other.use(signal.name, *arguments)
        # Rounded, so that two ways of working out one argument name the same point.
        point = tuple(f"{a:.9g}" if isinstance(a, float) else a for a in arguments)
        key = signal_key(signal.name, point, signal.previous)
        return plain(self.world.signal(self.side, key, self.written))


class ConcreteValuation(Valuation):
    """A valuation of plain values.

    `source` chooses each value when it is first read, and `values` keeps them.
    """

    def __init__(
        self, pair: SpecPair, borrowed: Collection[str], source: Callable[[FreeSignal], Value]
    ) -> None:
        super().__init__(pair, borrowed)
        self.source = source
        self.values: dict[str, Value] = {}

    def given(self, unknown: FreeSignal) -> Symbolic:
        if unknown.key not in self.values:
            self.asked[unknown.key], self.values[unknown.key] = unknown, self.source(unknown)
        return lifted(self.values[unknown.key])

    def reader(self, side: int, written: Written) -> Read:
        evaluate = self.reading(_SideEvaluator, side, written, side == OLD).value
        return lambda e, bound: lifted(evaluate(e, {k: plain(v) for k, v in bound.items()}))

    @property
    def witness(self) -> dict[str, Value]:
        """The values read that are not the default."""
        return {k: value for k, value in self.values.items() if value != self.asked[k].default}


ValueSource: TypeAlias = Callable[[FreeSignal], Value]


def resting(unknown: FreeSignal) -> Value:
    """The default, or failing that some value that both sides have."""
    if unknown.default is not None:
        return unknown.default
    if isinstance(unknown.type, Enumeration):
        return next(name for name in unknown.type.names if name not in unknown.foreign)
    return False if unknown.type == BOOL else 0.0


def holding(values: Mapping[str, Value]) -> ValueSource:
    """A source that gives these values, and the default for any other signal."""
    return lambda unknown: values.get(unknown.key, resting(unknown))


def arbitrary(seed: int) -> ValueSource:
    """A source of random values, which often show a difference that is too hard for z3.

    Under every other seed, half the quantities keep their defaults, to reach the corner cases.
    """

    def choose(unknown: FreeSignal) -> Value:
        generator = random.Random(f"{seed} {unknown.key}")
        if seed % 2 and isinstance(unknown.type, Quantity) and generator.random() < 0.5:
            return resting(unknown)
        if isinstance(unknown.type, Enumeration):
            return generator.choice([n for n in unknown.type.names if n not in unknown.foreign])
        if unknown.type == BOOL:
            return generator.random() < 0.5
        return float(f"{10 ** generator.uniform(-1, 2.5):.2g}")

    return choose


def varied(source: ValueSource, seed: int) -> ValueSource:
    """A source that gives arbitrary quantities, and takes every other value from `source`."""
    other = arbitrary(seed)
    return lambda unknown: (other if isinstance(unknown.type, Quantity) else source)(unknown)


def modelled(model: Any, world: SymbolicValuation) -> ValueSource:
    """A source that reads a z3 model, for a signal or for one point of an input function."""
    functions = {function.name(): function for function in model.decls() if function.arity()}

    def look_up(unknown: FreeSignal) -> Value:
        if unknown.key in world.vocabulary.symbols:
            return read(model, world.vocabulary.symbols[unknown.key])
        name, _, point = unknown.key.removesuffix(")").partition("(")
        if f"${name}" not in functions:
            return resting(unknown)
        *entries, elsewhere = model[functions[f"${name}"]].as_list()
        for *arguments, value in entries:
            pairs = zip(arguments, point.split(", "), strict=False)
            if all(_near(read(model, exact), rounded) for exact, rounded in pairs):
                return read(model, value)
        return read(model, elsewhere)

    return look_up


def _near(exact: Value, rounded: str) -> bool:
    return math.isclose(float(exact), float(rounded), rel_tol=1e-8, abs_tol=1e-9)
