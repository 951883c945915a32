"""Generates a frozen dataclass for each layout, which lists its variables in wire order."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from etcs.codegen.python.codec.names import call, condition, guard, indented, sequence, span
from etcs.codegen.python.syntax import cited, docstring, plain
from etcs.spec.language.layout_tree import (
    Field,
    Item,
    Layouts,
    Length,
    RecordMember,
    Repeat,
    Rest,
    Test,
    When,
    WireLayout,
    members,
)

# `Record` compares and prints them all, since making those methods for each would slow the import.
_DECORATOR = "@dataclass(frozen=True, slots=True, kw_only=True, eq=False, repr=False)"
_IMPORTS = """
from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from etcs.model.codec.bits import Bits
from etcs.model.codec.records import Guard, Header, Layout, Packet, Record, Slot, Source
from etcs.model.codec.writer import Writer

from . import spans
"""


def module(air: Layouts, packets: bool) -> str:
    """Return the text of `packets.py`, or else that of `messages.py`."""
    chosen = [each for each in air.layouts.values() if (each.kind == "packet") == packets]
    chosen.sort(
        key=lambda each: (each.kind == "message", each.to_track, each.number, each.versions)
    )
    title = "The packets" if packets else "The headers of telegrams and radio messages"
    text = docstring(f"{title}. Values are raw; None stands for one that is not there.") + _IMPORTS
    return text + "".join(_Classes(air, layout, _open(air, layout)).top() for layout in chosen)


def _open(air: Layouts, layout: WireLayout) -> set[str]:
    """The fields that a translation may leave for the on-board to supply."""
    names: set[str] = set()
    for edit in (e for each in air.translations if each.target == layout.name for e in each.edits):
        names.update(edit.targets if edit.verb == "open" else ())
        for *_, outcomes in edit.table:
            pairs = zip(edit.targets, outcomes, strict=True)
            names.update(name for name, outcome in pairs if outcome.value is None)
    return names


def _outer(items: tuple[Item, ...], own: frozenset[str] = frozenset()) -> list[str]:
    """The fields of enclosing records that these items test before they read such a field."""
    found: list[str] = []
    for item in items:
        if isinstance(item, Field):
            own |= {item.name}
        elif isinstance(item, When | Repeat):
            tested = [item.test.field] if isinstance(item, When) else []
            found += [name for name in (*tested, *_outer(item.items, own)) if name not in own]
    return sorted(set(found))


@dataclass
class _Classes:
    """Writes the class of one layout, with a nested class for each kind of repeated element."""

    air: Layouts
    layout: WireLayout
    open: set[str]

    def top(self) -> str:
        layout = self.layout
        title = cited(layout, f"{layout.kind} {layout.number}:" * (layout.kind != "telegram"))
        base = "Packet" if layout.kind == "packet" else "Header"
        return "\n\n" + self._class(layout.name, base, title, layout.items, layout.name)

    def _class(self, name: str, base: str, title: str, items: tuple[Item, ...], path: str) -> str:
        held = list(members(items))
        lists = [m for m, _ in held if isinstance(m, Repeat) and not m.single]
        body = [docstring(title)]
        for each in lists:
            inner = f"{path}.{each.element}"
            body.append(
                self._class(each.element, "Record", f"One of the {each.name}.", each.items, inner)
            )
        body += [self._attribute(member, bool(tests), path) for member, tests in held]
        body += ["", self._heading() if base != "Record" else ""]
        body.append(f"SLOTS = {sequence(_slot(*pair) for pair in held)}\n")
        values = sequence(f"self.{member.name}" for member, _ in held)
        body.append(f"def _members(self) -> tuple[object, ...]:\n    return {values}\n")
        if base != "Record" and any(member.name == "Q_DIR" for member, _ in held):
            body.append("def _direction(self) -> int | None:\n    return self.Q_DIR\n")
        body += [self._reader(items, path), self._writer(items)]
        head = f"{_DECORATOR}\nclass {name}({base}):\n"
        return head + indented(body) + "\n"

    def _type(self, member: RecordMember, conditional: bool, path: str) -> str:
        if isinstance(member, Repeat):
            return f"tuple[{'int' if member.single else f'{path}.{member.element}'}, ...]"
        if isinstance(member, Rest):
            return "Bits"
        return "int | None" if conditional or member.name in self.open else "int"

    def _attribute(self, member: RecordMember, conditional: bool, path: str) -> str:
        text = f"{member.name}: {self._type(member, conditional, path)}"
        if isinstance(member, Repeat):
            return text + " = ()" * (conditional or not member.once)
        if isinstance(member, Rest):
            return text
        forms = [each for each in self.air.variables if each.name == member.variable]
        form = next(each for each in forms if self.layout.versions[-1] in each.versions)
        return f"{text}{' = None' * conditional}\n{docstring(cited(form))}".rstrip()

    def _heading(self) -> str:
        layout = self.layout
        optional = defaultdict(list)
        for number, versions in layout.optional:
            optional[span(self.air, versions)].append(number)
        facts = (layout.kind, layout.number, plain(layout.description), layout.clause, layout.media)
        return "LAYOUT = " + call(
            "Layout",
            *map(repr, facts),
            f"spans.{span(self.air, layout.versions)}",
            to_track=layout.to_track,
            marks=layout.marks,
            required=layout.required,
            optional=sequence(f"({tuple(n)}, spans.{name})" for name, n in optional.items()),
        )

    def _reader(self, items: tuple[Item, ...], path: str) -> str:
        held = list(members(items))
        absent = [
            f"{m.name}: {self._type(m, True, path)} = {'()' if isinstance(m, Repeat) else 'None'}"
            for m, tests in held
            if tests
        ]
        result = f"return cls({', '.join(f'{m.name}={m.name}' for m, _ in held)})"
        outer = "".join(f", outer_{name}: int | None" for name in _outer(items))
        head = f"@classmethod\ndef read(cls, r: Source{outer}) -> Self:\n"
        return head + indented([*absent, *_reads(items, frozenset()), result]) + "\n"

    def _writer(self, items: tuple[Item, ...]) -> str:
        outer = "".join(f", outer_{name}: int | None" for name in _outer(items))
        lines = list(_writes(items, frozenset())) or ["pass"]
        return f"def write(self, w: Writer{outer}) -> None:\n{indented(lines)}"


def _slot(member: RecordMember, tests: tuple[Test, ...]) -> str:
    repeat = member if isinstance(member, Repeat) else None
    field = member if isinstance(member, Field) else repeat and repeat.single
    return call(
        "Slot",
        repr(member.name),
        *([repr(field.variable)] if field else []),
        counter=repeat and repr(repeat.count),
        once=repeat and repeat.once,
        element=repeat and not field and repeat.element,
        guards=sequence(map(guard, tests)),
    )


def _reads(items: tuple[Item, ...], own: frozenset[str]) -> Iterator[str]:
    def value(name: str) -> str:
        return name if name in own else f"outer_{name}"

    for item in items:
        match item:
            case Field(name, variable):
                own |= {name}
                yield f"{name} = r.read({variable!r})"
            case Length(variable):
                yield f"r.length({variable!r})"
            case Rest(name):
                yield f"{name} = r.rest({name!r})"
            case When(test, inner):
                yield f"if {condition(test, value(test.field))}:\n{indented(_reads(inner, own))}"
            case Repeat(name, count, once, inner):
                one = call(f"cls.{item.element}.read", "r", *map(value, _outer(inner)))
                one = f"r.read({item.single.variable!r})" if item.single else one
                times = call("r.times", repr(count), repr(name), once=once)
                yield f"{name} = tuple({one} for _ in {times})"


def _writes(items: tuple[Item, ...], own: frozenset[str]) -> Iterator[str]:
    def value(name: str) -> str:
        return f"self.{name}" if name in own else f"outer_{name}"

    for item in items:
        match item:
            case Field(name, variable):
                own |= {name}
                yield f"w.write({variable!r}, self.{name})"
            case Length(variable):
                yield f"w.length({variable!r})"
            case Rest(name):
                yield f"w.rest(self.{name})"
            case When(test, inner):
                yield f"if {condition(test, value(test.field))}:\n{indented(_writes(inner, own))}"
            case Repeat(name, count, once, inner):
                each = f"each_of_{name}"
                one = call(f"{each}.write", "w", *map(value, _outer(inner)))
                one = f"w.write({item.single.variable!r}, {each})" if item.single else one
                times = call("w.times", repr(count), f"self.{name}", once=once)
                yield f"for {each} in {times}:\n    {one}"
