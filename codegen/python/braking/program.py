"""Selects the formulas that the braking engine needs, and finds what each depends on."""

from collections.abc import Iterator
from dataclasses import replace

from etcs.codegen.python.braking.interface import STEPPED, SUPPLIED, Reads, ResultRecord, parts_of
from etcs.codegen.rewriting import lowered
from etcs.spec.language.expressions import Apply, Expression, Local, SignalRead, Use, walk
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition, LogicVariable, Rule
from etcs.support.diagnostics import FilePlace, InputError, input_error


def decided(expression: Expression, test: Use, value: bool) -> Expression:
    """Simplify an expression for the case in which `test` is known to be `value`."""
    if not isinstance(expression, Apply | Use):
        return expression
    parts = tuple(decided(argument, test, value) for argument in expression.arguments)
    if isinstance(expression, Apply) and expression.operator == "if" and parts[0] == test:
        return parts[1 if value else 2]
    return replace(expression, arguments=parts)


class Program:
    """The braking formulas of a spec, checked against what the engine needs.

    `bodies` holds every formula that is needed, each after those that it uses.
    """

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.parts = parts_of(spec)
        self.records = [record for part in self.parts.values() for record in part.records]
        self.exported = {n: s for part in self.parts.values() for n, s in part.signatures().items()}
        self.bodies: dict[str, Expression] = {}
        self.reads: dict[str, Reads] = {}
        for name in (
            *self.exported,
            *(c for p in self.parts.values() for c in p.constants.split()),
        ):
            self._require(name)
        for name in (name for part in self.parts.values() for name in part.inputs.split()):
            if name not in spec.variables:
                raise self._missing(f"the input `{name}`")
            self.reads[name] = SUPPLIED.get(name, Reads.TRAIN)
        for record in self.records:
            for field, body in self.outputs(record).items():
                if self._scan(body, spec.variables["d_EBD"]) not in record.reads:
                    raise self._error(spec.variables["d_EBD"], f"`{field}` may not read a target")

    def definitions(self) -> list[Definition]:
        """The constants and formulas that are needed, in the order of the spec."""
        return [rule for name, rule in self.spec.definitions.items() if name in self.bodies]

    def inputs(self, reads: Reads) -> list[LogicVariable]:
        """The inputs that belong to the train, the target or the moment.

        Besides those that a formula reads, the other inputs of the same files are included, because
        a caller may still set them.
        """
        read = {name for name in self.reads if name in self.spec.variables}
        files = {self.spec.variables[name].file for name in read}
        return [
            variable
            for name, variable in self.spec.variables.items()
            if SUPPLIED.get(name, Reads.TRAIN) == reads
            and (name in read or (variable.kind == "input" and variable.file in files))
        ]

    def outputs(self, record: ResultRecord) -> dict[str, Expression]:
        """The fields of a record: its machine's conditions, and then its formulas."""
        found: dict[str, Expression] = {}
        if record.machine:
            if record.machine not in self.spec.machines:
                raise self._missing(f"the machine `{record.machine}`")
            conditions = self.spec.machines[record.machine].conditions.values()
            found = {f"holds_{c.label}": lowered(c.body, {}) for c in conditions}
        for field, name in record.fields.items():
            if name not in self.spec.definitions or self.spec.definitions[name].parameters:
                raise self._missing(f"the formula `{name}`, without parameters")
            found[field] = Use(self.spec.definitions[name].type, name)
        return found

    def speed_steps(self) -> Iterator[Expression]:
        """Each fixed value with which a deceleration compares its speed."""
        for name in STEPPED:
            speed = Local(*self.spec.definitions[name].parameters[0][::-1])
            yield from self._compared_with(speed, self.bodies[name])

    def _compared_with(self, speed: Local, expression: Expression) -> Iterator[Expression]:
        for part in walk(expression):
            if not isinstance(part, Apply | Use) or speed not in part.arguments:
                continue
            if isinstance(part, Use):
                names = (name for name, _ in self.spec.definitions[part.name].parameters)
                bound = dict(zip(names, part.arguments, strict=True))
                yield from self._compared_with(speed, lowered(self.bodies[part.name], bound))
            elif part.operator in ("<", "<=", ">", ">="):
                sides = part.arguments
                yield from (s for s in sides if not any(isinstance(p, Local) for p in walk(s)))

    def _require(self, name: str) -> None:
        rule = self.spec.definitions.get(name)
        _, arity = self.exported.get(name, (Reads.TRAIN, 0))
        wanted = "formula" if name in self.exported else "constant"
        if rule is None or (rule.kind == "constant") != (wanted == "constant"):
            raise self._missing(f"the {wanted} `{name}`")
        if len(rule.parameters) != arity:
            raise self._error(rule, f"the braking engine calls `{name}` with {arity} arguments")
        self._enter(rule)

    def _enter(self, rule: Definition) -> Reads:
        if rule.name not in self.bodies:
            body = lowered(rule.body, {})
            reads = self._scan(body, rule)
            allowed, _ = self.exported.get(rule.name, (reads, 0))
            if reads not in allowed:
                what = "the target" if Reads.TARGET in reads & ~allowed else "the present moment"
                raise self._error(rule, f"the braking engine needs `{rule.name}` without {what}")
            self.bodies[rule.name], self.reads[rule.name] = body, allowed
        return self.reads[rule.name]

    def _scan(self, body: Expression, owner: Rule) -> Reads:
        reads = Reads.TRAIN
        for part in walk(body):
            if isinstance(part, SignalRead):
                if part.previous:
                    raise self._error(owner, "a braking formula cannot read a previous value")
                reads |= self.reads.setdefault(part.name, SUPPLIED.get(part.name, Reads.TRAIN))
            elif isinstance(part, Use):
                if part.name in self.spec.tables:
                    raise self._error(owner, "a braking formula cannot look up a table")
                reads |= self._enter(self.spec.definitions[part.name])
        return reads

    def _missing(self, what: str) -> InputError:
        return self._error(self.spec.variables["d_EBD"], f"the braking engine also needs {what}")

    def _error(self, rule: Rule, message: str) -> InputError:
        source = next(s for s in self.spec.sources if s.name == rule.excerpt.file)
        return input_error(FilePlace(str(source.path), rule.excerpt.line, 1), "engine", message)
