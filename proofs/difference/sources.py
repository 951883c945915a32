"""Where the values of a trial come from."""

import math
import random
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from etcs.proofs.difference.worlds import Free, Symbols
from etcs.proofs.symbols import read
from etcs.spec.language.tree import Value
from etcs.spec.language.types import BOOL, Enumeration, Quantity

Source: TypeAlias = Callable[[Free], Value]


def resting(unknown: Free) -> Value:
    """The default, or failing that some value that both sides have."""
    if unknown.default is not None:
        return unknown.default
    if isinstance(unknown.type, Enumeration):
        return next(name for name in unknown.type.names if name not in unknown.foreign)
    return False if unknown.type == BOOL else 0.0


def holding(values: Mapping[str, Value]) -> Source:
    return lambda unknown: values.get(unknown.key, resting(unknown))


def arbitrary(seed: int) -> Source:
    """Such values often show a difference in arithmetic that is too hard for z3.

    Under every other seed, half the quantities keep their defaults, to reach the corners.
    """

    def choose(unknown: Free) -> Value:
        generator = random.Random(f"{seed} {unknown.key}")
        if seed % 2 and isinstance(unknown.type, Quantity) and generator.random() < 0.5:
            return resting(unknown)
        if isinstance(unknown.type, Enumeration):
            return generator.choice([n for n in unknown.type.names if n not in unknown.foreign])
        if unknown.type == BOOL:
            return generator.random() < 0.5
        return float(f"{10 ** generator.uniform(-1, 2.5):.2g}")

    return choose


def varied(source: Source, seed: int) -> Source:
    """The same choices, with arbitrary quantities."""
    other = arbitrary(seed)
    return lambda unknown: (other if isinstance(unknown.type, Quantity) else source)(unknown)


def modelled(model: Any, world: Symbols) -> Source:
    """What a z3 model says of a signal, or of one point of an input that is a function."""
    functions = {function.name(): function for function in model.decls() if function.arity()}

    def look_up(unknown: Free) -> Value:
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
