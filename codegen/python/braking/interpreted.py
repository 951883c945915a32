"""The braking formulas through the plain evaluator: the reference for the generated code."""

import dataclasses
import functools
import types
from collections.abc import Mapping
from typing import Any

from etcs.codegen.python.braking.interface import Reads
from etcs.codegen.python.braking.program import Program
from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.specification import Spec


class FormulaRecorder(Evaluator):
    """Evaluates each use of a formula once. `found` lists them, each after those that it used."""

    def __init__(self, spec: Spec, *holders: Any) -> None:
        super().__init__(spec, {k: v for holder in holders for k, v in _values(holder).items()})
        self.found: dict[tuple[Any, ...], Any] = {}

    def use(self, name: str, *arguments: Any) -> Any:
        """Give the value of a formula for some arguments, and note it in `found`."""
        if (key := (name, *arguments)) not in self.found:
            self.found[key] = super().use(name, *arguments)
        return self.found[key]


def _values(holder: Any) -> Mapping[str, Any]:
    if dataclasses.is_dataclass(holder):
        return {field.name: getattr(holder, field.name) for field in dataclasses.fields(holder)}
    return dict(vars(holder))


def interpreted_rules(spec: Spec, rules: Any) -> Any:
    """Imitate a spec's generated braking module, with every formula and condition interpreted."""
    program = Program(spec)

    def interpreted(generated: Any) -> type:
        fields = [
            (f.name, Any, f.default) for f in dataclasses.fields(generated) if f.name != "train"
        ]
        members = {"__getattr__": lambda self, name: _member(program, self, name)}
        return dataclasses.make_dataclass(
            "Plain", [*fields, ("train", Any, None)], namespace=members
        )

    classes = {"Train": interpreted(rules.Train), "Target": interpreted(rules.Target)}
    return types.SimpleNamespace(**vars(rules) | classes)


def _member(program: Program, owner: Any, name: str) -> Any:
    holders = [owner.train, owner] if owner.train else [owner]
    evaluator = functools.partial(FormulaRecorder, program.spec, *holders)
    if name == "speed_steps":
        return tuple(map(evaluator().value, program.speed_steps()))
    if record := next((record for record in program.records if record.method == name), None):
        outputs = program.outputs(record)
        return lambda now: _record(evaluator(now), outputs)
    if name not in program.bodies:
        raise AttributeError(name)
    if Reads.MOMENT in program.reads[name]:
        return lambda now, *arguments: evaluator(now).use(name, *arguments)
    if program.spec.definitions[name].parameters:
        return functools.partial(evaluator().use, name)
    return evaluator().use(name)


def _record(evaluator: Evaluator, outputs: Mapping[str, Any]) -> types.SimpleNamespace:
    return types.SimpleNamespace(**{name: evaluator.value(body) for name, body in outputs.items()})
