"""Checks that an edited spec still provides everything that the on-board needs."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from etcs.spec.contract.coded_values import newest_variables, unit_of, with_names
from etcs.spec.contract.needs import Needs, is_infinite
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Use
from etcs.spec.language.layout_tree import Field, Item, Repeat, WireVariable, members
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition, Excerpt, LogicVariable, Table
from etcs.support.diagnostics import Diagnostic, FilePlace

Typed = Definition | Table | LogicVariable

_NOT_READ = "code is generated only for what the cycle, a table or a claim uses"


def unmet_needs(spec: Spec, baseline: Spec, needs: Needs) -> list[Diagnostic]:
    """One error for each thing that the on-board uses in `baseline` and cannot find in `spec`."""
    check = _Comparison(spec, baseline, needs)
    parts = check.enumerations, check.signals, check.stages, check.rules, check.layouts
    return sorted(error for part in (*parts, check.variables) for error in part())


class _Comparison:
    def __init__(self, spec: Spec, baseline: Spec, needs: Needs) -> None:
        self.spec, self.baseline, self.needs = spec, baseline, needs
        self.sources = {source.name: source for source in spec.sources}

    def _lacks(self, name: str, kind: str, original: Excerpt) -> Diagnostic:
        """The error stands where the baseline declares the name, if the edit has that file."""
        if source := self.sources.get(original.file):
            place = FilePlace(str(source.path), min(original.line, len(source.lines)))
        else:
            first = self.spec.sources[0]
            place = FilePlace(str(Path(str(first.path).removesuffix(first.name), original.file)))
        message = f"the spec lacks `{name}`, {kind} that the on-board needs"
        heading = re.split(r'["@\n]', original.text)[0].split()
        hint = f"{self.baseline.version} declares it as `{' '.join(heading)}`"
        return Diagnostic(place, "unsuitable", message, hint)

    def _changed(self, edited: Excerpt, message: str, hint: str = "") -> Diagnostic:
        source = self.sources[edited.file]
        width = len(source.lines[edited.line - 1].split('"')[0].rstrip())
        return source.diagnostic(edited.line, 1, width, "unsuitable", message, hint)

    def _same_type(self, kind: str, old: Typed, new: Typed | None) -> Iterator[Diagnostic]:
        if new is None:
            yield self._lacks(old.name, kind, old.excerpt)
        elif _signature(new) != _signature(old):
            message = f"the on-board needs `{_signature(old)}`, not `{_signature(new)}`"
            yield self._changed(new.excerpt, message)

    def enumerations(self) -> Iterator[Diagnostic]:
        """Each needed enumeration keeps its members, and may gain more."""
        for name in self.needs.enum:
            if (new := self.spec.enums.get(name)) is None:
                yield self._lacks(name, "an enumeration", _enum_heading(self.baseline, name))
                continue
            for member in (m for m in self.baseline.enums[name].names if m not in new.by_name):
                message = f"the spec lacks `{name}.{member}`, a member that the on-board needs"
                yield self._changed(_enum_heading(self.spec, name), message)

    def signals(self) -> Iterator[Diagnostic]:
        """The on-board supplies the baseline's inputs and any new one, and reads its states."""
        old, new = _inputs(self.baseline), _inputs(self.spec)
        for name in (new.keys() - old.keys()) & self.baseline.variables.keys():
            hint = f"{self.baseline.version} does not have it as an input of the cycle"
            yield self._changed(new[name].excerpt, f"the on-board cannot supply {name}", hint)
        in_use = {variable.name for variable in analysis.logic_variables(self.spec)}
        for variable in analysis.logic_variables(self.baseline):
            name, edited = variable.name, self.spec.variables.get(variable.name)
            yield from self._same_type("an input" if name in old else "a state", variable, edited)
            if edited and name not in in_use:
                message = f"nothing uses `{name}`, a signal that the on-board needs"
                yield self._changed(edited.excerpt, message, _NOT_READ)
            elif edited and name in old and name not in new:
                yield self._changed(edited.excerpt, f"the cycle sets `{name}`, an on-board input")
        remembered = _remembered(self.spec)
        for name in (n for n in self.needs.previous if n in in_use and n not in remembered):
            message = f"nothing uses `previous {name}`, a signal that the on-board needs"
            yield self._changed(self.spec.variables[name].excerpt, message, _NOT_READ)

    def stages(self) -> Iterator[Diagnostic]:
        """The cycle runs each step and machine that the on-board follows."""
        for name in (name for name in self.needs.stage if name not in self.spec.order):
            if self.spec.cycle and (name in self.spec.steps or name in self.spec.machines):
                message = f"the cycle does not run `{name}`, which the on-board needs"
                yield self._changed(self.spec.cycle.excerpt, message)
            elif name in self.baseline.steps:
                yield self._lacks(name, "a step", self.baseline.steps[name].excerpt)
            else:
                yield self._lacks(name, "a machine", self.baseline.machines[name].excerpt)

    def rules(self) -> Iterator[Diagnostic]:
        """Each needed definition, table, constant and braking value keeps its type."""
        old, new = _declarations(self.baseline), _declarations(self.spec)
        national = [name for name in self.needs.national if not is_infinite(self.spec, name)]
        groups = {
            "a definition": (self.needs.rule, {"define", "formula", "constant"}),
            "a table": (self.needs.table, {"table", "filter"}),
            "a constant": ((*self.needs.constant, *national), {"constant"}),
            "a braking value": (self.needs.braking, {"input", "state", "formula", "define"}),
        }
        for kind, (names, keywords) in groups.items():
            for name in names:
                found = new.get(name)
                if found and ("table" if isinstance(found, Table) else found.kind) not in keywords:
                    yield self._changed(found.excerpt, f"the on-board needs `{name}` as {kind}")
                elif name in old:
                    yield from self._same_type(kind, old[name], found)
                elif not found:
                    yield self._lacks(name, kind, old[f"{name}_infinite"].excerpt)
        reached = analysis.reached(self.spec, analysis.logic_expressions(self.spec))
        used = {part.name for part in reached if isinstance(part, Use)}
        for name in (name for name in self.needs.rule if name in new and name not in used):
            message = f"nothing uses `{name}`, a definition that the on-board needs"
            yield self._changed(new[name].excerpt, message, _NOT_READ)

    def layouts(self) -> Iterator[Diagnostic]:
        """Each needed packet and message keeps the fields that hold needed variables."""
        assert self.baseline.layouts is not None
        edited = self.spec.layouts.layouts if self.spec.layouts else {}
        for name in (*self.needs.message, *self.needs.packet):
            old, new = self.baseline.layouts.layouts[name], edited.get(name)
            if new is None or new.kind != old.kind:
                yield self._lacks(name, f"a {old.kind}", old.excerpt)
                continue
            fields = dict(_fields(new.items))
            for path, (variable, conditional) in _fields(old.items):
                if variable not in self.needs.variable:
                    continue
                if path not in fields or fields[path][0] != variable:
                    message = f"the spec lacks `{name}.{path}`, a field that the on-board needs"
                    yield self._changed(new.excerpt, message)
                elif fields[path][1] and not conditional:
                    message = f"the on-board needs `{name}.{path}` to be sent every time"
                    yield self._changed(new.excerpt, message)

    def variables(self) -> Iterator[Diagnostic]:
        """Each needed variable keeps its kind of value and the names of its coded values."""
        old, new = newest_variables(self.baseline), newest_variables(self.spec)
        for name in self.needs.variable:
            if name not in new:
                yield self._lacks(name, "a variable", old[name].excerpt)
                continue
            edited = with_names(new[name], old[name])
            for message in _variable_faults(old[name], edited, name in self.needs.encode):
                yield self._changed(edited.excerpt, message)


def _variable_faults(old: WireVariable, new: WireVariable, encoded: bool) -> Iterator[str]:
    """A coded value that the on-board only reads may be made spare, but not renamed."""
    if _holds(new) != _holds(old):
        yield f"the on-board needs `{old.name}` to hold {_holds(old)}, not {_holds(new)}"
    elif any(code.worth for code in old.codes):
        for code in (code for code in new.codes if not code.worth):
            yield f"the on-board needs the amount that `{old.name}.{code.name}` stands for"
    else:
        before, after = ({code.name for code in each.codes} for each in (old, new))
        for name in before - after if encoded or after - before else ():
            yield f"the spec lacks `{old.name}.{name}`, a coded value that the on-board needs"


def _holds(variable: WireVariable) -> str:
    if any(run.scaled for run in variable.values):
        return "a scaled distance"
    if (unit := unit_of(variable)) is not None:
        return f"an amount in {unit}" if unit else "a ratio"
    forms = {"bits": "flags", "digits": "digits", "character": "a character"}
    return forms.get(variable.form, "numbers or coded values")


def _signature(rule: Typed) -> str:
    parameters = ", ".join(str(kind) for _, kind in rule.parameters)
    return f"{rule.name}{f'({parameters})' if parameters else ''} : {rule.type}"


def _declarations(spec: Spec) -> Mapping[str, Typed]:
    return {**spec.variables, **spec.definitions, **spec.tables}


def _inputs(spec: Spec) -> dict[str, LogicVariable]:
    """The signals of the cycle that no step or machine sets."""
    written = analysis.written_by(spec, spec.order)
    return {each.name: each for each in analysis.logic_variables(spec) if each.name not in written}


def _remembered(spec: Spec) -> set[str]:
    read = analysis.signals_read(spec, analysis.logic_expressions(spec))
    return {signal.name for signal in read if signal.previous}


def _enum_heading(spec: Spec, name: str) -> Excerpt:
    chunks = (chunk for source in spec.texts for chunk in source.chunks())
    found = next(chunk for chunk in chunks if re.match(rf"enum\s+{name}\b", chunk.text))
    return Excerpt(found.source.name, found.line, found.text)


def _fields(items: tuple[Item, ...], path: str = "") -> Iterator[tuple[str, tuple[str, bool]]]:
    """Each field by its path, with its variable and whether it is sent only under a condition."""
    for member, tests in members(items):
        if isinstance(member, Field):
            yield path + member.name, (member.variable, bool(tests))
        elif isinstance(member, Repeat) and member.single:
            yield path + member.name, (member.single.variable, False)
        elif isinstance(member, Repeat):
            yield from _fields(member.items, f"{path}{member.name}.")
