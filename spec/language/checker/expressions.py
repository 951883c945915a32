"""Gives each expression its type and dimension."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from lark import Token

from etcs.spec.language.checker.scope import AbandonedError, Scope
from etcs.spec.language.expressions import (
    Apply,
    Expression,
    Literal,
    Local,
    Quantified,
    SignalRead,
    Use,
    both,
    negated,
)
from etcs.spec.language.parser import Node
from etcs.spec.language.types import BOOL, NUMBER, UNITS, Enumeration, Quantity, Type

BUILT_IN = ("min", "max", "abs", "sqrt", "at_most_one")
SIGNAL_KINDS = ("input", "state", "machine")


class Typer:
    """Checks expressions, given the local names that they may use.

    Each rule of the expression grammar has a private method of the same name.
    """

    def __init__(self, scope: Scope, local: Mapping[str, Type] | None = None) -> None:
        self.scope = scope
        self.local = dict(local or {})

    def check(self, node: Node, expected: Type) -> Expression:
        """The typed expression, which must have the expected type."""
        found = self.infer(node, expected)
        if found.type != expected:
            units = [name for name, (_, kind) in UNITS.items() if kind == expected]
            hint = f"{expected} is in {' or '.join(units)}" if units and expected != NUMBER else ""
            if expected == BOOL and isinstance(found.type, Enumeration):
                hint = f"compare it with a member, as in `== {found.type.names[0]}`"
            raise self.scope.fail(
                node, "wrong-type", f"expected {expected}, found {found.type}", hint
            )
        return found

    def optional(self, node: Node | None) -> Expression | None:
        """The typed condition, or None if the declaration leaves it out."""
        return None if node is None else self.check(node, BOOL)

    def infer(self, node: Node, hint: Type | None = None) -> Expression:
        """The typed expression, whatever its type.

        `hint` only tells which enumeration a bare member belongs to.
        """
        found: Expression = getattr(self, f"_{node.data}")(hint, *node.children)
        return found

    def _each(self, nodes: Sequence[Node], expected: Sequence[Type]) -> tuple[Expression, ...]:
        """Check them all before giving up, so that one error hides no other."""
        found = []
        for node, kind in zip(nodes, expected, strict=True):
            with self.scope.checking():
                found.append(self.check(node, kind))
        if len(found) < len(nodes):
            raise AbandonedError
        return tuple(found)

    def _alike(self, nodes: Sequence[Node], hint: Type | None = None) -> tuple[Expression, ...]:
        """Expressions of one type, which the first that is not a bare member sets."""
        leader = next((node for node in nodes if not self._is_bare_member(node)), nodes[0])
        first = self.infer(leader, hint)
        others = [node for node in nodes if node is not leader]
        rest = iter(self._each(others, [first.type] * len(others)))
        return tuple(first if node is leader else next(rest) for node in nodes)

    def _is_bare_member(self, node: Node) -> bool:
        if node.data != "reference" or len(node.children) > 1:
            return False
        return node.children[0] not in self.local and node.children[0] not in self.scope.symbols

    def _quantity(self, node: Node, found: Expression) -> Quantity:
        if not isinstance(found.type, Quantity):
            raise self.scope.fail(node, "wrong-type", f"expected a quantity, found {found.type}")
        return found.type

    def _logic(self, operator: str, nodes: Sequence[Node]) -> Expression:
        return Apply(BOOL, operator, self._each(nodes, [BOOL] * len(nodes)))

    def _conjunction(self, _: Any, *nodes: Node) -> Expression:
        return self._logic("and", nodes)

    def _disjunction(self, _: Any, *nodes: Node) -> Expression:
        return self._logic("or", nodes)

    def _implies(self, _: Any, *nodes: Node) -> Expression:
        return self._logic("implies", nodes)

    def _negate(self, _: Any, *nodes: Node) -> Expression:
        return self._logic("not", nodes)

    def _choice(self, hint: Type | None, test: Node, *branches: Node) -> Expression:
        condition, found = self.check(test, BOOL), self._alike(branches, hint)
        return Apply(found[0].type, "if", (condition, *found))

    def _steps(self, hint: Type | None, argument: Node, *rest: Any) -> Expression:
        *stairs, last = rest
        subject, *ends = self._alike([argument, *(stair.children[1] for stair in stairs)])
        self._quantity(argument, subject)
        values = self._alike([*(stair.children[0] for stair in stairs), last], hint)
        fixed = [end.value for end in ends if isinstance(end, Literal)]
        if fixed != sorted(set(fixed)):
            raise self.scope.fail(stairs[0], "unsorted", "the upper ends of steps must increase")
        pairs = [part for pair in zip(values, ends, strict=False) for part in pair]
        return Apply(values[0].type, "steps", (subject, *pairs, values[-1]))

    def _compare(self, _: Any, left: Node, sign: Token, right: Node) -> Expression:
        sides = self._alike([left, right])
        if sign not in ("==", "!="):
            self._quantity(left, sides[0])
        return Apply(BOOL, str(sign), sides)

    def _within(self, _: Any, subject: Node, members: Node) -> Expression:
        found = self.infer(subject)
        if not isinstance(enum := found.type, Enumeration):
            raise self.scope.fail(subject, "wrong-type", f"expected an enumeration, found {enum}")
        names = self.scope.members(members, enum)
        return Apply(BOOL, "in", (found, *(Literal(enum, name) for name in names)))

    def _outside(self, _: Any, subject: Node, members: Node) -> Expression:
        return negated(self._within(None, subject, members))

    def _signal(self, node: Node) -> SignalRead:
        found = self.infer(node)
        if not isinstance(found, SignalRead) or any(
            isinstance(argument.type, Quantity) for argument in found.arguments
        ):
            message = "only an input or a state has a previous value"
            raise self.scope.fail(node, "wrong-type", message)
        return found

    def _previous(self, _: Any, node: Node) -> Expression:
        return replace(self._signal(node), previous=True)

    def _changes(self, _: Any, node: Node) -> Expression:
        signal = self._signal(node)
        return Apply(BOOL, "!=", (signal, replace(signal, previous=True)))

    def _becomes(self, _: Any, node: Node, value: Node) -> Expression:
        if value.data == "members":
            now = self._within(None, node, value)
        else:
            signal = self._signal(node)
            now = Apply(BOOL, "==", (signal, self.check(value, signal.type)))
        return both(now, self._changes(None, node))

    def _arithmetic(self, _: Any, left: Node, sign: Token, right: Node) -> Expression:
        if sign in ("+", "-"):
            sides = self._alike([left, right])
            return Apply(self._quantity(left, sides[0]), str(sign), sides)
        first, second = self.infer(left), self.infer(right)
        kind, other = self._quantity(left, first), self._quantity(right, second)
        if sign != "^":
            kind *= other if sign == "*" else other**-1
        elif other != NUMBER:
            raise self.scope.fail(right, "wrong-type", f"an exponent is a number, not a {other}")
        elif isinstance(second, Literal):
            kind **= Fraction(second.value)
        elif kind != NUMBER:
            raise self.scope.fail(
                right, "wrong-type", f"a power of a {kind} needs a fixed exponent"
            )
        return Apply(kind, str(sign), (first, second))

    def _minus(self, _: Any, __: Token, node: Node) -> Expression:
        found = self.infer(node)
        kind = self._quantity(node, found)
        if isinstance(found, Literal):
            return replace(found, value=-Fraction(found.value))
        return Apply(kind, "neg", (found,))

    def _truth(self, _: Any, token: Token) -> Expression:
        return Literal(BOOL, token == "true")

    def _number(self, _: Any, digits: Token, unit: Token | None) -> Expression:
        scale, kind = UNITS[unit] if unit else (Fraction(1), NUMBER)
        return Literal(kind, Fraction(digits) * scale, str(unit or ""))

    def _quantified(self, _: Any, word: Token, name: Token, over: Token, body: Node) -> Expression:
        enum = self.scope.enum(over)
        inner = Typer(self.scope, {**self.local, str(name): enum}).check(body, BOOL)
        return Quantified(BOOL, str(word), str(name), enum, inner)

    def _reference(self, hint: Type | None, name: Token, *arguments: Node) -> Expression:
        if name in BUILT_IN and arguments:
            return self._built_in(name, arguments)
        if not arguments and name in self.local:
            return Local(self.local[name], str(name))
        symbol = self.scope.symbols.get(name)
        is_member = isinstance(hint, Enumeration) and name in hint.by_name and not arguments
        if symbol is None or (is_member and (symbol.type != hint or symbol.parameters)):
            return self._member(hint, name, arguments)
        if len(arguments) != len(symbol.parameters):
            wanted = ", ".join(f"{n}: {kind}" for n, kind in symbol.parameters)
            message = f"`{name}` takes {len(symbol.parameters)} arguments, not {len(arguments)}"
            raise self.scope.fail(name, "arguments", message, wanted and f"{name}({wanted})")
        found = self._each(arguments, [kind for _, kind in symbol.parameters])
        return (SignalRead if symbol.kind in SIGNAL_KINDS else Use)(symbol.type, str(name), found)

    def _member(self, hint: Type | None, name: Token, arguments: Sequence[Node]) -> Expression:
        owners = [e for e in self.scope.enums.values() if name in e.by_name and not arguments]
        if isinstance(hint, Enumeration) and hint in owners:
            return Literal(hint, self.scope.member(name, hint))
        if len(owners) == 1 or (owners and hint is not None):
            return Literal(owners[0], self.scope.member(name, owners[0]))
        if owners:
            message = f"`{name}` could belong to {' or '.join(map(str, owners))}"
            raise self.scope.fail(name, "ambiguous", message, "compare it with a signal")
        members = hint.names if isinstance(hint, Enumeration) else ()
        raise self.scope.unknown(name, "name", [*self.local, *self.scope.symbols, *members])

    def _built_in(self, name: Token, nodes: Sequence[Node]) -> Expression:
        if (len(nodes) == 1) != (name in ("abs", "sqrt")):
            wanted = "one argument" if name in ("abs", "sqrt") else "two or more arguments"
            raise self.scope.fail(name, "arguments", f"`{name}` takes {wanted}")
        if name == "at_most_one":
            return self._logic(str(name), nodes)
        found = self._alike(nodes)
        kind = self._quantity(nodes[0], found[0])
        return Apply(kind ** Fraction(1, 2) if name == "sqrt" else kind, str(name), found)
