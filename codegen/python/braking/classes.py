"""Lays out the generated modules: their classes, fields and methods."""

import textwrap
from collections.abc import Callable, Iterable

from etcs.codegen.python.braking.arrays import ArrayBody
from etcs.codegen.python.braking.interface import LIMITS, Reads, ResultRecord
from etcs.codegen.python.braking.machines import transition_function
from etcs.codegen.python.braking.program import Program
from etcs.codegen.python.braking.scalar import Body, indented, literal, parameter_name, python_name
from etcs.codegen.python.syntax import cited, docstring, plain
from etcs.spec.language.tree import Definition, LogicVariable, Rule
from etcs.spec.language.types import BOOL, Quantity, Type

_SCALAR_HEAD = '''"""Speed and distance monitoring (3.13).

Values are in metres and seconds; `x * 5 / 18` is x km/h.
A value is computed when it is first read and is then kept, so do not change a Train or a Target.
"""

# The standard's names are in capitals, which ruff takes for constants.
# ruff: noqa: SIM300

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final


# These give the same as the built-in functions, three times as fast.
def _min(a: float, b: float) -> float:
    return b if b < a else a


def _max(a: float, b: float) -> float:
    return b if b > a else a


'''

_ARRAY_HEAD = '''"""The limits of one target (3.13.9) for a Moment that holds numpy arrays."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from .braking import {names}

Values: TypeAlias = Any  # an array, or one value that stands for all


def _choose(test: Values, then: Callable[[], Values], otherwise: Callable[[], Values]) -> Values:
    """Each element from its branch. A branch that no element takes is not computed."""
    taken = np.count_nonzero(test)
    if taken == np.size(test):
        return then()
    return np.where(test, then(), otherwise()) if taken else otherwise()


'''


def _type(kind: Type) -> str:
    return "bool" if kind == BOOL else "float" if isinstance(kind, Quantity) else "str"


def _about(rule: Rule, name: str) -> str:
    """A formula's docstring. Unlike `cited`, it keeps the case of a leading symbol."""
    return cited(rule, f"`{name}`:" if rule.description else f"`{name}`")


def _comment(rule: Rule) -> str:
    text = plain(f"{rule.description} ({', '.join(rule.clauses)})").removesuffix("()").strip()
    return f"#: {text}\n" if text else ""


def _field(variable: LogicVariable) -> str:
    kind, default = _type(variable.type), literal(variable.default)[0]
    if variable.parameters:
        kind = f"Callable[[{', '.join(_type(t) for _, t in variable.parameters)}], {kind}]"
        default = f"lambda *_: {default}"
    return f"{_comment(variable)}{python_name(variable.name)}: {kind} = {default}\n"


def _class(decorator: str, name: str, summary: str, members: Iterable[str]) -> str:
    body = textwrap.indent("".join(members), "    ")
    return f"{decorator}\nclass {name}:\n{docstring(summary, 4)}\n{body}\n\n"


def _method(head: str, summary: str, lines: list[str]) -> str:
    return f"\n{head}\n{docstring(summary, 4)}" + "\n".join(indented(lines)) + "\n"


def _formula(rule: Definition, body: Body, annotation: Callable[[Type], str] = _type) -> str:
    program = body.program
    parameters = ["now: Moment"] * (Reads.MOMENT in program.reads[rule.name])
    parameters += [f"{parameter_name(program, n)}: {annotation(t)}" for n, t in rule.parameters]
    signature = f"({', '.join(['self', *parameters])}) -> {annotation(rule.type)}"
    head = "@cached_property\n" * (not parameters) + f"def {python_name(rule.name)}{signature}:"
    return _method(head, _about(rule, rule.name), body.returning(program.bodies[rule.name]))


def _record_method(record: ResultRecord, body: Body) -> str:
    lines = body.returning_record(record.name, list(body.program.outputs(record).values()))
    head = f"def {record.method}(self, now: Moment) -> {record.name}:"
    return _method(head, record.summary, lines)


def _record_class(program: Program, record: ResultRecord) -> str:
    fields = (f"{name}: {_type(e.type)}\n" for name, e in program.outputs(record).items())
    return _class("@dataclass(slots=True)", record.name, record.summary, fields)


def _closure(called: set[str], write: Callable[[str], str]) -> dict[str, str]:
    """The text of each method that is called, of each that those call, and so on."""
    methods: dict[str, str] = {}
    while missing := called - methods.keys():
        methods |= {name: write(name) for name in missing}
    return methods


def _speed_steps(body: Body) -> str:
    ends = dict.fromkeys(body.text(end) for end in body.program.speed_steps())
    head = "@cached_property\ndef speed_steps(self) -> tuple[float, ...]:"
    summary = "The speeds at which a formula makes a deceleration step."
    return _method(head, summary, [f"return ({''.join(f'{end}, ' for end in ends)})"])


def _constants(program: Program) -> str:
    rules = (program.spec.definitions[name] for name in program.bodies)
    body = Body(program, False, set())
    return "".join(
        f"{_comment(r)}{python_name(r.name)}: Final = {body.text(program.bodies[r.name])}\n"
        for r in rules
        if r.kind == "constant"
    )


def scalar_module(program: Program) -> str:
    """The text of `braking.py`, which computes one value at a time."""
    spec = program.spec
    # Whatever is fixed for a train or a target is there to be read, used by the engine or not.
    called = set(program.exported) | {
        rule.name
        for rule in program.definitions()
        if rule.kind != "constant" and Reads.MOMENT not in program.reads[rule.name]
    }

    def body(reads: Reads) -> Body:
        return Body(program, Reads.TARGET in reads, called)

    records = [(r.reads, _record_method(r, body(r.reads))) for r in program.records]
    steps = _speed_steps(body(Reads.TRAIN))
    methods = _closure(called, lambda n: _formula(spec.definitions[n], body(program.reads[n])))
    members = [(program.reads[n], methods[n]) for n in spec.definitions if n in methods] + records
    train = [*map(_field, program.inputs(Reads.TRAIN)), steps]
    train += [text for reads, text in members if Reads.TARGET not in reads]
    target = ["train: Train\n", *map(_field, program.inputs(Reads.TARGET))]
    target += [text for reads, text in members if Reads.TARGET in reads]
    moment = map(_field, program.inputs(Reads.MOMENT))
    return "".join(
        [
            _SCALAR_HEAD,
            f"PARTS: Final = {tuple(program.parts)!r}\n\n{_constants(program)}\n\n",
            _class("@dataclass(slots=True)", "Moment", "What changes from cycle to cycle.", moment),
            *(_record_class(program, record) for record in program.records),
            _class("@dataclass(eq=False)", "Train", "A train under some national values.", train),
            _class("@dataclass(eq=False)", "Target", "One target of a train.", target),
            *(
                transition_function(spec.machines[r.machine], r)
                for r in program.records
                if r.machine
            ),
        ]
    )


def array_module(program: Program) -> str:
    """The text of `braking_arrays.py`, which computes a target's limits for many speeds at once."""
    called = {"f41"}
    definitions = program.spec.definitions
    limits = _record_method(LIMITS, ArrayBody(program, True, called))
    methods = _closure(
        called,
        lambda n: _formula(definitions[n], ArrayBody(program, True, called), lambda _: "Values"),
    )
    curves = [python_name(v.name) for v in program.inputs(Reads.TARGET) if v.parameters]
    members = ["train: Train\ntarget: Target\n", *(f"{c}: Callable[..., Values]\n" for c in curves)]
    members += [limits, *(methods[name] for name in definitions if name in methods)]
    constants = [python_name(d.name) for d in program.definitions() if d.kind == "constant"]
    head = _ARRAY_HEAD.format(
        names=", ".join(["Limits", "Moment", "Target", "Train", "_min", "_max", *constants])
    )
    summary = "A target, with curves that take arrays."
    return head + _class("@dataclass(eq=False)", "TargetArrays", summary, members)
