"""The cone of influence: the part of a system that bears on some goals, and its unrolling."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import z3

from etcs.proofs.composed.system import System
from etcs.proofs.symbols import SignalSymbols, Symbolic, constant, equal
from etcs.proofs.terms import Term, all_of, as_z3, ast_array, same
from etcs.spec.language.interpreter import CycleResult
from etcs.spec.language.tree import Value

_VARIABLE = re.compile(r"\|(\$[^|]*)\||(\$[^\s()]+)")


@dataclass(frozen=True)
class RunGoal:
    """A situation that a run may get into.

    `term` states it for z3, and `met` tests a cycle that the interpreter ran. `state` is the same
    situation as a property of the state alone, if it is one. A `wanted` goal is expected to be met,
    and any run to it will do. The run to any other goal is a shortest one.
    """

    name: str
    term: Term
    met: Callable[[CycleResult], bool]
    state: Term | None = None
    wanted: bool = False


def atoms(symbolic: Symbolic) -> list[Any]:
    """The z3 terms that make up a symbolic value: one for each member, or just the one."""
    return list(symbolic.values()) if isinstance(symbolic, dict) else [symbolic]


def _names_in(terms: Iterable[Term]) -> set[str]:
    """z3 prints a large term much faster than Python can walk it."""
    parts = [t if z3.is_bool(t) else t == 0 for t in terms if not isinstance(t, bool)]
    return {a or b for a, b in _VARIABLE.findall(as_z3(all_of(parts)).sexpr())}


class Cone:
    """The states and inputs that the goals and the assumptions depend on, in any number of cycles.

    `now` are the variables of the state before a cycle, and `then` their values after it. A run
    ends as soon as its state is no longer `within`.
    """

    def __init__(self, system: System, terms: Sequence[Term], within: Term = True) -> None:
        self.system = system
        self.keys: list[str] = []
        self._literals: dict[tuple[str, Value], Term] = {}
        names: set[str] = set()
        pending = [*terms, within, *system.assumptions.values()]
        while pending:
            names |= _names_in(pending)
            more = [key for key in self._among(system.state, names) if key not in self.keys]
            self.keys += more
            pending = [term for key in more for term in atoms(system.after(key))]
        self.input_keys = self._among(system.inputs, names)
        self.now = [atom for key in self.keys for atom in atoms(system.state.symbols[key])]
        self.then = [as_z3(term) for key in self.keys for term in self._after(key)]
        self.free = [a for key in self.input_keys for a in atoms(system.inputs.symbols[key])]
        self.free += [a for symbol in system.choices.symbols.values() for a in atoms(symbol)]
        self.finite = all(map(z3.is_bool, (*self.now, *self.free)))
        self.state_domain = all_of([*_domains(system.state, self.keys), within])
        choices = system.choices.domains
        self.input_domain = all_of([*_domains(system.inputs, self.input_keys), *choices])
        self.admissible = all_of([self.input_domain, *system.assumptions.values()])

    @staticmethod
    def _among(vocabulary: SignalSymbols, names: set[str]) -> list[str]:
        keys = {
            name[1:].removesuffix(vocabulary.suffix).partition("=")[0]
            for name in names
            if name.endswith(vocabulary.suffix)
        }
        return [key for key in vocabulary.symbols if key in keys]

    def _after(self, key: str) -> list[Term]:
        before, after = self.system.state.symbols[key], self.system.after(key)
        return (
            [after.get(member, False) for member in before] if isinstance(before, dict) else [after]
        )

    def literals(self, valuation: Mapping[str, Value]) -> list[Term]:
        """The literals which say that the state before the cycle is this one."""
        found = []
        for pair in ((key, valuation[key]) for key in self.keys):
            if pair not in self._literals:
                self._literals[pair] = self.system.state.has(*pair)
            found.append(self._literals[pair])
        return found

    def is_in(self, valuation: Mapping[str, Value]) -> Term:
        """The term which says that the state before the cycle is this one."""
        return all_of(self.literals(valuation))

    def next(self, terms: Sequence[Term]) -> list[Term]:
        """Turn properties of the state before the cycle into those of the state after it."""
        return substituted(terms, self.now, self.then)


def _domains(vocabulary: SignalSymbols, keys: Iterable[str]) -> list[Term]:
    enumerated = [key for key, symbol in vocabulary.symbols.items() if isinstance(symbol, dict)]
    domains = dict(zip(enumerated, vocabulary.domains, strict=True))
    return [domains[key] for key in keys if key in domains]


def substituted(terms: Sequence[Term], old: Sequence[Any], new: Sequence[Any]) -> list[Term]:
    """Put `new` in place of `old` in several terms.

    This is done in one pass, so that what the terms share is rewritten once.
    """
    parts = [as_z3(term) for term in terms]
    if not parts:
        return []
    bundle = z3.Function("bundle", *(part.sort() for part in parts), z3.BoolSort())
    context = bundle.ctx
    whole = z3.BoolRef(
        z3.Z3_mk_app(context.ref(), bundle.ast, len(parts), ast_array(parts)), context
    )
    result = z3.Z3_substitute(context.ref(), whole.ast, len(old), ast_array(old), ast_array(new))
    return list(z3.BoolRef(result, context).children())


class UnrolledCycle:
    """A copy of the cone's variables and terms for one cycle of a run.

    The copy for cycle 0 uses the cone's own variables.
    """

    def __init__(self, cone: Cone, index: int, terms: Sequence[Term]) -> None:
        system = cone.system
        variables = _in_cycle([*cone.now, *cone.free], index)
        # The state's domain follows from the cycle before, but z3 is slow to work that out.
        parts = [all_of([cone.state_domain, cone.admissible]), *terms, *cone.then]
        admissible, *found = substituted(parts, [*cone.now, *cone.free], variables)
        moves = zip(_in_cycle(cone.now, index + 1), found[len(terms) :], strict=True)
        self.cycle = all_of([admissible, *(same(variable, term) for variable, term in moves)])
        self.terms = found[: len(terms)]
        free = iter(variables[len(cone.now) :])
        self.inputs = {key: _taking(system.inputs.symbols[key], free) for key in cone.input_keys}
        self.choices = {
            key: _taking(symbol, free) for key, symbol in system.choices.symbols.items()
        }
        self.quiet = {
            key: equal(symbol, constant(system.inputs.types[key], system.interpreter.quiet[key]))
            for key, symbol in self.inputs.items()
        }


def _in_cycle(variables: Sequence[Any], index: int) -> list[Any]:
    return [z3.Const(f"{v.decl().name()}#{index}", v.sort()) if index else v for v in variables]


def _taking(symbol: Symbolic, variables: Iterator[Any]) -> Symbolic:
    """A symbol of the same shape, made of the next variables."""
    return {m: next(variables) for m in symbol} if isinstance(symbol, dict) else next(variables)
