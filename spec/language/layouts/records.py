"""Checks `packet`, `message` and `telegram` declarations."""

import keyword
import re
from collections.abc import Iterator
from dataclasses import dataclass

from etcs.spec.language.checker.scope import Declaration, tokens
from etcs.spec.language.layout_tree import (
    Field,
    Item,
    Length,
    Repeat,
    Rest,
    Versions,
    When,
    WireLayout,
    walk,
)
from etcs.spec.language.layouts.rows import (
    FIELD,
    TEST,
    LayoutRow,
    LayoutScope,
    field_name,
    parse_test,
)
from etcs.spec.language.layouts.variables import check_name

MOST_COUNT_WIDTH = 10
SCALE = "Q_SCALE"
NUMBERED_BY = {"packet": "NID_PACKET", "message": "NID_MESSAGE", "telegram": "Q_MEDIA"}
MEASURED_BY = {"packet": "L_PACKET", "message": "L_MESSAGE"}

# Names that the generated classes need for themselves.
_TAKEN = re.compile(
    r"(None|True|False|Self|Bits|Guard|Header|Layout|Packet|Record|Slot|Source|Writer"
    r"|r|w|cls|self|read|write|int|tuple|bytes|str|classmethod|dataclass|spans|(?:outer|each_of)_\w*)\b"
)
_ITEMS = {
    "if Q_OVERLAP = 1": f"if ({TEST})",
    "once and N_ITER times links": r"(once and )?(\w+) times ([a-z]+(?:_[a-z0-9]+)*)",
    "rest OTHER_DATA": r"rest ([A-Z]+(?:_[A-Z0-9]+)+)",
    "D_LINK NID_C(signal)": rf"({FIELD}(?: {FIELD})*)",
}
_PACKET_ROWS = {"may repeat": "may repeat", "comes first": "comes (?:first|last)"}
_MESSAGE_ROWS = {
    "packet 0 or 1": r"packet (\d{1,4}(?: or \d{1,4})*)",
    "optional 4 5 since 2.0": r"optional (\d{1,4}(?: \d{1,4})*)(?: since (\S+))?(?: until (\S+))?",
}


@dataclass
class _Body:
    """Checks the items of one layout. `seen` holds the fields that are surely read by then."""

    context: LayoutScope
    versions: Versions

    def items(
        self, rows: list[LayoutRow], seen: dict[str, str], names: set[str]
    ) -> tuple[Item, ...]:
        """`names` are those taken in the record that the items go into."""
        seen = dict(seen)
        return tuple(item for row in rows for item in self._row(row, seen, names))

    def _row(self, row: LayoutRow, seen: dict[str, str], names: set[str]) -> Iterator[Item]:
        example, groups = self.context.match(row, _ITEMS)
        if example.startswith("if"):
            yield self._when(row, groups[0], seen, names)
        elif example.startswith("once"):
            yield self._repeat(row, groups, seen, names)
        elif example.startswith("rest"):
            self.context.leaf(row)
            yield Rest(self._claim(row, groups[0], names))
        else:
            self.context.leaf(row)
            yield from (self._field(row, word, seen, names) for word in row.words)

    def _claim(self, row: LayoutRow, name: str, names: set[str]) -> str:
        if name in names:
            hint = "give the second a tag, as in T_TRAIN(request)"
            raise self.context.fail(row, "duplicate", f"`{name}` is there twice", hint, name)
        if keyword.iskeyword(name) or _TAKEN.fullmatch(name) or not name:
            raise self.context.fail(row, "reserved-name", f"`{name}` cannot be a name", word=name)
        names.add(name)
        return name

    def _widths(self, row: LayoutRow, name: str) -> list[int]:
        """The variable's widths. It must exist in every version of the layout."""
        if name not in self.context.variables:
            raise self.context.unknown(row, name, "variable", self.context.variables)
        forms = self.context.variables[name]
        missing = [v for v in self.versions if not any(v in form.versions for form in forms)]
        if missing and name not in self.context.scope.broken:
            message = f"version {missing[0]} has no variable `{name}`"
            raise self.context.fail(row, "unknown-version", message, word=name)
        return [form.width for form in forms if set(form.versions) & set(self.versions)]

    def _field(self, row: LayoutRow, word: str, seen: dict[str, str], names: set[str]) -> Item:
        variable = word.partition("(")[0]
        self._widths(row, variable)
        name = self._claim(row, field_name(word), names)
        if variable in MEASURED_BY.values():
            return Length(variable)
        runs = (run for form in self.context.variables[variable] for run in form.values)
        if SCALE not in seen and any(run.scaled for run in runs):
            message = f"`{variable}` needs a {SCALE} before it"
            raise self.context.fail(row, "no-scale", message, word=variable)
        seen[name] = variable
        return Field(name, variable)

    def _when(self, row: LayoutRow, text: str, seen: dict[str, str], names: set[str]) -> When:
        test = parse_test(text)
        if test.field not in seen:
            raise self.context.unknown(row, row.words[1], "earlier field", seen)
        if max(test.values) >> min(self._widths(row, seen[test.field]), default=0):
            message = f"`{test.field}` cannot be {max(test.values)}"
            raise self.context.fail(row, "out-of-range", message)
        if not row.below:
            raise self.context.fail(row, "syntax", "no row is indented below this one")
        return When(test, self.items(row.below, seen, names))

    def _repeat(
        self, row: LayoutRow, groups: tuple[str, ...], seen: dict[str, str], names: set[str]
    ) -> Repeat:
        once, count, name = groups
        if max(self._widths(row, count), default=0) > MOST_COUNT_WIDTH:
            message = f"a count has at most {MOST_COUNT_WIDTH} bits"
            raise self.context.fail(row, "out-of-range", message, word=count)
        self._claim(row, name, names)
        repeat = Repeat(name, count, bool(once), self.items(row.below, seen, set()))
        if not repeat.items or not isinstance(repeat.items[0], Field | Repeat):
            raise self.context.fail(row, "syntax", "an element starts with an indented variable")
        if not repeat.single:
            self._claim(row, repeat.element, names)
        return repeat


def check_layout(context: LayoutScope, declaration: Declaration) -> WireLayout:
    """Check a packet, a message or a telegram header, with its rows of variables."""
    kind, number, token, direction, media, _, about, _ = declaration.parts
    scope = context.scope
    pattern = rf"(?!{_TAKEN.pattern})[A-Z][a-z][A-Za-z0-9]*"
    name = check_name(context, declaration, pattern, "write it like GradientProfile")
    scope.declare(token, "layout")
    versions = context.heading_span(declaration)
    _check_number(context, declaration, versions)
    rows = context.rows(declaration)
    extra = [row for row in rows if row.words[0] in ("may", "comes", "packet", "optional")]
    for row in extra:
        context.leaf(row)
        context.match(row, _MESSAGE_ROWS if kind == "message" else _PACKET_ROWS)
    layout = WireLayout(
        **scope.about(about, token),
        kind=str(kind),
        number=int(number),
        name=name,
        to_track=direction == "to",
        media=tuple(map(str, tokens(media))),
        versions=versions,
        items=_Body(context, versions).items([r for r in rows if r not in extra], {}, set()),
        required=tuple(_numbers(row) for row in extra if row.words[0] == "packet"),
        optional=tuple(sorted(pair for row in extra for pair in _optional(context, row))),
        marks=tuple(sorted(row.words[1] for row in extra if row.words[0] in ("may", "comes"))),
    )
    if problem := _frame_problem(context, layout):
        raise scope.fail(token, "frame", problem)
    return layout


def _numbers(row: LayoutRow) -> tuple[int, ...]:
    return tuple(int(word) for word in row.words if word.isdigit())


def _optional(context: LayoutScope, row: LayoutRow) -> list[tuple[int, Versions]]:
    if row.words[0] != "optional":
        return []
    if not (versions := context.span(*context.match(row, _MESSAGE_ROWS)[1][1:])):
        raise context.fail(row, "unknown-version", "this names no system version")
    return [(number, versions) for number in _numbers(row)]


def _check_number(context: LayoutScope, declaration: Declaration, versions: Versions) -> None:
    kind, number, _, direction = declaration.parts[:4]
    space = f"{kind} {direction}" if kind == "packet" else str(kind)
    for version in versions:
        variable = context.variable(NUMBERED_BY[kind], version)
        if variable is None:
            raise context.scope.unknown(number.update(value=NUMBERED_BY[kind]), "variable", ())
        if int(number) >> variable.width:
            raise context.scope.fail(number, "out-of-range", f"{variable.name} cannot be {number}")
        context.scope.declare(number, space, f"{kind} {int(number)} of version {version}")


def _frame_problem(context: LayoutScope, layout: WireLayout) -> str:
    """What keeps a reader from finding the layout's version, length or end."""
    everywhere = list(walk(layout.items))
    lengths = [item for item in everywhere if isinstance(item, Length)]
    own = Length(MEASURED_BY.get(layout.kind, ""))
    if lengths not in ([], [own]) or (lengths and own not in layout.items):
        return f"a {layout.kind} holds no length but its own, once and under no `if`"
    if layout.kind == "message" and not lengths:
        return "a message needs L_MESSAGE"
    rests = [item for item in everywhere if isinstance(item, Rest)]
    if rests and (layout.kind != "packet" or not lengths or rests != [layout.items[-1]]):
        return "`rest` can only be the last row of a packet with L_PACKET"
    if layout.kind == "telegram":
        names = [item.name for item in layout.items if isinstance(item, Field)]
        if len(names) < len(layout.items) or not {"M_VERSION", "Q_MEDIA"} <= set(names):
            return "a telegram has only plain variables, M_VERSION and Q_MEDIA among them"
        changes = any(len(context.variables.get(name, ())) > 1 for name in names)
        if changes or layout.versions != context.versions or layout.to_track:
            return "a telegram comes `from` the track, and is the same in every version"
    return ""


def check_references(
    context: LayoutScope, declaration: Declaration, layouts: list[WireLayout]
) -> None:
    """Check that the packets which a message names exist, and that all telegrams start alike."""
    token = declaration.parts[2]
    layout = next(layout for layout in layouts if layout.name == token)
    if layout.kind == "telegram":
        first = next(other for other in layouts if other.kind == "telegram")
        start = first.items[: first.items.index(Field("Q_MEDIA", "Q_MEDIA")) + 1]
        if layout.items[: len(start)] != start:
            message = f"up to Q_MEDIA, this telegram must be like `{first.name}`"
            raise context.scope.fail(token, "frame", message)
    if layout.kind != "message" or context.scope.broken:
        return
    packets = [p for p in layouts if p.kind == "packet" and p.to_track == layout.to_track]
    named = {n for n, _ in layout.optional} | {n for choice in layout.required for n in choice}
    if unknown := named - {packet.number for packet in packets}:
        raise context.scope.fail(token, "unknown-name", f"there is no packet {min(unknown)}")
    for choice in layout.required:
        covered = {v for packet in packets if packet.number in choice for v in packet.versions}
        if missing := [version for version in layout.versions if version not in covered]:
            message = f"version {missing[0]} has no packet {' or '.join(map(str, choice))}"
            raise context.scope.fail(token, "unknown-version", message)
