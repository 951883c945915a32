"""Encodes products, quotients and roots so that no proof depends on z3's total division."""

from collections.abc import Sequence
from typing import Any

import z3

from etcs.proofs.encoder import Encoder, UnsupportedError, fixed_value
from etcs.proofs.symbols import Symbolic, Vocabulary
from etcs.spec.language.specification import Spec


class RealEncoder(Encoder):
    """Gives what is not linear a variable of its own, and adds what is known of it to the domains.

    Unless `exact`, that is only the sign of a product, so the query is linear. A quotient by zero
    and the root of a negative number stay free, each occurrence apart. Either way `unsat` carries
    over to the true operations, but `sat` must be confirmed.
    """

    def __init__(self, spec: Spec, vocabulary: Vocabulary, exact: bool) -> None:
        super().__init__(spec, vocabulary)
        self.facts, self.exact = vocabulary.domains, exact
        self._products: dict[tuple[int, ...], tuple[Any, ...]] = {}

    def operate(self, operator: str, parts: Sequence[Symbolic]) -> Symbolic:
        if operator == "*" and all(fixed_value(part) is None for part in parts):
            return self._product(*parts)
        if operator == "^" and (power := fixed_value(parts[1])) in range(2, 9):
            lower = self.operate("^", [parts[0], z3.RealVal(int(power or 0) - 1)])
            return self.operate("*", [lower, parts[0]])
        try:
            return super().operate(operator, parts)
        except UnsupportedError:
            result = z3.FreshReal("$result")
        if self.exact and operator == "/":
            self.facts.append(z3.Implies(parts[1] != 0, result * parts[1] == parts[0]))
        elif self.exact and operator == "sqrt":
            self.facts.append(
                z3.Implies(parts[0] >= 0, z3.And(result >= 0, result * result == parts[0]))
            )
        return result

    def _product(self, left: Any, right: Any) -> Any:
        if self.exact:
            return left * right
        key = tuple(sorted((left.get_id(), right.get_id())))
        if key not in self._products:
            product = z3.FreshReal("$product")
            self.facts.append(
                z3.substitute(_SIGNS, *zip(_NAMES, (left, right, product), strict=True))
            )
            self._products[key] = product, left, right  # the factors are kept so that their ids are
        return self._products[key][0]


_NAMES = _X, _Y, _XY = z3.Reals("x y xy")
_SIGNS = z3.And(
    (_XY == 0) == z3.Or(_X == 0, _Y == 0),
    (_XY > 0) == z3.Or(z3.And(_X > 0, _Y > 0), z3.And(_X < 0, _Y < 0)),
)
