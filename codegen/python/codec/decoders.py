"""Generates the decoder: a straight-line function for each packet, header and message.

A function takes consecutive variables from the reader as one number and splits it with constant
shifts. A layout gets several functions if its variables differ in width or in spare values between
system versions. No name of the language ends in `_`, so the functions' own locals do.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from etcs.codegen.python.codec.names import call, condition, indented, sequence, unit, wire_order
from etcs.spec.language.layout_tree import (
    Field,
    Item,
    Layouts,
    Length,
    Repeat,
    Rest,
    When,
    WireLayout,
    WireVariable,
    members,
)
from etcs.spec.language.layouts.records import NUMBERED_BY, SCALE

# Python's integers are quickest up to this size, which also keeps the generated lines readable.
MOST_GROUP_BITS = 60

_HEAD = '''"""A function for each packet, header and message that reads it from bits."""

from etcs.model.codec.language import Decoders
from etcs.model.codec.reader import BitReader
from etcs.model.codec.records import Header, Packet

from . import messages, packets
'''


def module(air: Layouts) -> str:
    """Return the text of `decoders.py`, with the tables that say which function reads what."""
    variables = {v: {x.name: x for x in air.variables if v in x.versions} for v in air.versions}
    text, tables = _HEAD, {"Packet": "", "Header": ""}
    for layout in sorted(air.layouts.values(), key=wire_order):
        kind, entries = unit(air, layout.name), []
        bodies: list[tuple[str, list[str]]] = []
        for version in layout.versions:
            body = indented(_DecoderWriter(variables[version]).function(layout, kind))
            if not bodies or bodies[-1][0] != body:
                bodies.append((body, []))
            bodies[-1][1].append(version)
        for body, versions in bodies:
            name = f"read_{layout.name}_v{versions[0].replace('.', '_')}"
            text += f"\n\ndef {name}(r: BitReader) -> {kind}:\n{body}\n"
            entries.append(f"({versions[0]!r}, {name})")
        tables["Packet" if layout.kind == "packet" else "Header"] += (
            f"{kind}: {sequence(entries)},\n"
        )
    text += "\n\n# Each function serves from the system version beside it, until the next one's.\n"
    for base, rows in tables.items():
        text += f"{base.upper()}_DECODERS: Decoders[{base}] = {{{rows}}}\n"
    return text


def _maybe_spare(variable: WireVariable, value: str) -> list[str]:
    """Return tests of which one holds if the value is spare. The reader then has the last word."""
    if variable.form in ("bits", "digits"):
        return ["True"]
    tests = [f"{value} == {spare}" for spare in variable.spare]
    if variable.joins or not variable.values:
        return tests
    least = -(1 << variable.width - 1) if _is_signed(variable) else 0
    most, low = least + (1 << variable.width) - 1, least
    for start, end in [*sorted((run.low, run.high) for run in variable.values), (most + 1, most)]:
        if start > low:
            tests.append(f"{value} >= {low}" if start > most else f"{low} <= {value} < {start}")
        low = max(low, end + 1)
    return tests


def _is_signed(variable: WireVariable) -> bool:
    return bool(variable.values) and variable.values[0].low < 0


@dataclass
class _DecoderWriter:
    """Writes the statements that read a layout, given the variables of one system version."""

    variables: dict[str, WireVariable]

    def function(self, layout: WireLayout, kind: str) -> Iterator[str]:
        number = [] if layout.kind == "telegram" else [("number_", NUMBERED_BY[layout.kind])]
        yield from self._record(layout.items, kind, "return {}", _Nesting(), number)

    def _record(
        self,
        items: tuple[Item, ...],
        kind: str,
        use: str,
        nesting: "_Nesting",
        pending: list[tuple[str, str]],
    ) -> Iterator[str]:
        """Read the members of a record, and then build it. `use` is what to do with it."""
        held = list(members(items))
        for member, tests in held:
            if isinstance(member, Repeat):
                element = "int" if member.single else f"{kind}.{member.element}"
                yield f"{nesting.local(member.name)}: list[{element}] = []"
            elif tests:
                yield f"{nesting.local(member.name)} = None"
        yield from self._items(items, kind, nesting, pending)
        values = [
            f"{m.name}={'tuple({})' if isinstance(m, Repeat) else '{}'}".format(
                nesting.local(m.name)
            )
            for m, _ in held
        ]
        yield use.format(call(kind, *values))

    def _items(
        self,
        items: tuple[Item, ...],
        kind: str,
        nesting: "_Nesting",
        pending: list[tuple[str, str]],
    ) -> Iterator[str]:
        """`pending` holds the local and the variable of each field that is still to be taken."""
        for item in items:
            if isinstance(item, Field):
                nesting = nesting.seeing(item.name)
                pending.append((nesting.local(item.name), item.variable))
                continue
            if isinstance(item, Length):
                pending.append(("r.declared", item.variable))
                continue
            if isinstance(item, Repeat) and not item.once:
                pending.append(("count_", item.count))
            yield from self._takes(pending, nesting)
            pending = []
            if isinstance(item, Rest):
                yield f"{nesting.local(item.name)} = r.rest({item.name!r})"
            elif isinstance(item, When):
                yield f"if {condition(item.test, dict(nesting.seen)[item.test.field])}:"
                yield indented(self._items(item.items, kind, nesting, []))
            else:
                yield from self._repeat(item, kind, nesting)
        yield from self._takes(pending, nesting)

    def _repeat(self, repeat: Repeat, kind: str, nesting: "_Nesting") -> Iterator[str]:
        elements, inner = nesting.local(repeat.name), nesting.inside(repeat.name)
        index = inner.local("index_")
        body = [
            f"{inner.path} = ({nesting.path and f'*{nesting.path}, '}({repeat.name!r}, {index}),)"
        ]
        if repeat.single:
            body += self._takes([("value_", repeat.single.variable)], inner)
            body.append(f"{elements}.append(value_)")
        else:
            element, use = f"{kind}.{repeat.element}", f"{elements}.append({{}})"
            body += self._record(repeat.items, element, use, inner, [])
        if not repeat.once:
            yield f"for {index} in range(count_):\n{indented(body)}"
            return
        last = inner.local("last_")
        count = indented(self._takes([(last, repeat.count)], nesting))
        yield f"{index} = {last} = 0"
        body += [f"if not {index}:\n{count}", f"{index} += 1"]
        yield f"while {index} <= {last}:\n{indented(body)}"

    def _takes(self, fields: list[tuple[str, str]], nesting: "_Nesting") -> Iterator[str]:
        """Take fields in groups. Q_SCALE ends a group, so that all of the next has one scale."""
        group: list[tuple[str, WireVariable]] = []
        for local, name in fields:
            width = sum(each.width for _, each in group) + self.variables[name].width
            if group and (width > MOST_GROUP_BITS or group[-1][1].name == SCALE):
                yield from _take(group, nesting.path)
                group = []
            group.append((local, self.variables[name]))
        yield from _take(group, nesting.path) if group else ()


def _take(group: list[tuple[str, WireVariable]], path: str) -> Iterator[str]:
    """Take one group, split it into its variables, and look for spare values among them."""
    names = repr(" ".join(variable.name for _, variable in group))
    word = call("r.take", *filter(None, (names, path)))
    if len(group) > 1:
        yield f"word_ = {word}"
        word = "word_"
    shift = whole = sum(variable.width for _, variable in group)
    tests: list[str] = []
    for local, variable in group:
        mask = f" & {(1 << variable.width) - 1:#x}" * (shift < whole)
        shift -= variable.width
        value = word + f" >> {shift}" * bool(shift) + mask
        if _is_signed(variable):
            sign = f"{1 << variable.width - 1:#x}"
            value = f"(({value}) ^ {sign}) - {sign}"
        spare = _maybe_spare(variable, local)
        tests += spare
        if local != "number_" or spare:
            yield f"{local} = {value}"
        elif len(group) == 1:
            yield value
    if "True" in tests:
        yield "r.note_spare_values()"
    elif tests:
        yield f"if {' or '.join(tests)}:\n    r.note_spare_values()"


@dataclass(frozen=True)
class _Nesting:
    """The repeated elements around some statements, and the local of each field that they see."""

    elements: tuple[str, ...] = ()
    seen: tuple[tuple[str, str], ...] = ()

    @property
    def path(self) -> str:
        return self.local("path_") if self.elements else ""

    def local(self, name: str) -> str:
        """Return a local for a name that nothing else in the function or its module can have."""
        if self.elements:
            return "__".join((*self.elements, name))
        return f"{name}__" if name.islower() else name

    def seeing(self, name: str) -> "_Nesting":
        return _Nesting(self.elements, (*self.seen, (name, self.local(name))))

    def inside(self, name: str) -> "_Nesting":
        return _Nesting((*self.elements, name), self.seen)
