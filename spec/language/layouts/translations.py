"""Checks `translation` declarations, and that no older layout lacks one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lark import Token

from etcs.spec.language.checker.scope import Declaration
from etcs.spec.language.layout_tree import (
    Edit,
    Item,
    RecordMember,
    Repeat,
    TranslatedValue,
    Translation,
    WireLayout,
    members,
)
from etcs.spec.language.layouts.rows import (
    FIELD,
    NUMBER,
    TEST,
    LayoutRow,
    LayoutScope,
    bounds,
    field_name,
    number,
    parse_test,
)

MOST_KEYS = 1024

_FIELDS = rf"({FIELD}(?: {FIELD})*)"
_FORMS = {
    "set D_REF = 0 if Q_DIR = 1": rf"set ({FIELD}) = ({NUMBER})(?: if ({TEST}))?",
    "map M_TRACTION to M_VOLTAGE": rf"(?:map|add|copy) ({FIELD}) to {_FIELDS}",
    "open Q_NVLOCACC": rf"(?:open|clear) {_FIELDS}",
    "justify NID_OPERATIONAL": rf"(?:justify|incremental) ({FIELD})",
    "merge BrakingValuesV1": r"(?:merge|drop beside) (\w+)",
    "drop if M_ERROR = 9 10": rf"drop if ({TEST})",
}
_ENTRIES = {
    "1..2 -> 0 - ?": rf"({NUMBER}(?:\.\.{NUMBER})?) ->((?: (?:-|\?|\??{NUMBER}))+)",
    "else drop": "else drop",
}


def _all_members(items: tuple[Item, ...]) -> Iterator[RecordMember]:
    """The members of a layout and of its elements."""
    for member, _ in members(items):
        yield member
        if isinstance(member, Repeat) and not member.single:
            yield from _all_members(member.items)


def _names(layout: WireLayout | None) -> dict[str, RecordMember]:
    return {member.name: member for member in _all_members(layout.items)} if layout else {}


def _outcome(word: str) -> TranslatedValue:
    digits = word.lstrip("?-")
    return TranslatedValue(number(digits) if digits else None, word.startswith("?"))


@dataclass
class _Edits:
    """Checks the rows of one translation against the fields of its two layouts."""

    context: LayoutScope
    layouts: Mapping[str, WireLayout]
    source: dict[str, RecordMember]
    target: dict[str, RecordMember]

    def _known(
        self, row: LayoutRow, words: str, fields: dict[str, RecordMember]
    ) -> tuple[str, ...]:
        for word in words.split():
            if field_name(word) not in fields:
                raise self.context.unknown(row, word, "field", fields)
            if row.words[0] != "open" and isinstance(fields[field_name(word)], Repeat) != (
                row.words[0] == "clear"
            ):
                message = f"`{row.words[0]}` does not apply to `{word}`"
                raise self.context.fail(row, "wrong-type", message, word=word)
        return tuple(map(field_name, words.split()))

    def edit(self, row: LayoutRow) -> Edit:
        example, groups = self.context.match(row, _FORMS)
        verb = "beside" if row.words[1] == "beside" else row.words[0]
        if verb in ("map", "add"):
            return self._lookup(row, verb, *groups)
        self.context.leaf(row)
        if verb in ("merge", "beside"):
            if groups[0] not in self.layouts:
                raise self.context.unknown(row, groups[0], "packet", self.layouts)
            return Edit(verb, groups[0])
        if verb in ("justify", "incremental", "copy"):
            targets = self._known(row, groups[-1], self.target)
            return Edit(verb, self._known(row, groups[0], self.source)[0], targets)
        if example.startswith("open"):
            return Edit(verb, targets=self._known(row, groups[0], self.target))
        test = parse_test(groups[-1]) if groups[-1] else None
        self._known(row, test.field if test else "", self.source)
        if verb == "drop":
            return Edit(verb, test=test)
        targets = self._known(row, groups[0], self.target)
        return Edit(verb, targets=targets, value=number(groups[1]), test=test)

    def _lookup(self, row: LayoutRow, verb: str, source: str, to: str) -> Edit:
        targets = self._known(row, to, self.target)
        table: list[tuple[int, int, tuple[TranslatedValue, ...]]] = []
        for entry in row.below:
            self.context.leaf(entry)
            if not (groups := self.context.match(entry, _ENTRIES)[1]):
                continue
            low, high = bounds(groups[0])
            outcomes = tuple(map(_outcome, groups[1].split()))
            if len(outcomes) != len(targets) or not 0 <= high - low < MOST_KEYS:
                message = f"expected up to {MOST_KEYS} values, then one for each of {to}"
                raise self.context.fail(entry, "syntax", message)
            if any(low <= other[1] and other[0] <= high for other in table):
                raise self.context.fail(entry, "duplicate", "an earlier row lists this value")
            table.append((low, high, outcomes))
        else_drop = any(entry.words[0] == "else" for entry in row.below)
        source = self._known(row, source, self.source)[0]
        return Edit(verb, source, targets, tuple(table), else_drop=else_drop)


def check_translation(
    context: LayoutScope, declaration: Declaration, layouts: Mapping[str, WireLayout]
) -> Translation:
    """Check a translation between an older packet or message and the newest one."""
    first, second, _, about, _ = declaration.parts
    scope = context.scope
    for token in (first, second):
        if token not in layouts and (token is first or token != "nothing"):
            raise scope.unknown(token, "packet or message", layouts)
    source, target = layouts[first], layouts.get(second)
    today, older = (source, target or source) if source.to_track else (target, source)
    alike = not target or (target.kind, target.to_track) == (source.kind, source.to_track)
    if not alike or (today and context.versions[-1] not in today.versions):
        message = "a translation leads from older to newest when received, and back when sent"
        raise scope.fail(second, "wrong-type", message)
    span = context.heading_span(declaration)
    versions = tuple(v for v in context.versions[:-1] if v in span and v in older.versions)
    for version in versions:
        scope.declare(first, "translation", f"{first} of version {version}")
    checker = _Edits(context, layouts, _names(source), _names(target))
    edits = tuple(map(checker.edit, context.rows(declaration)))
    partners = [layouts[edit.source].items for edit in edits if edit.verb == "merge"]
    given = {name for edit in edits for name in edit.targets}
    for lacking in _unsupplied(target.items if target else (), sum(partners, source.items), given):
        raise scope.fail(second, "incomplete", f"nothing gives `{lacking}` a value")
    name = target.name if target else None
    return Translation(
        **scope.about(about, first), source=source.name, target=name, versions=versions, edits=edits
    )


def _shape(member: RecordMember) -> tuple[type, bool]:
    return type(member), isinstance(member, Repeat) and member.single is None


def _unsupplied(
    target: tuple[Item, ...], source: tuple[Item, ...], given: set[str]
) -> Iterator[str]:
    """The members that must be there, but that neither a row nor a namesake in the source fills."""
    namesakes = {member.name: member for member, _ in members(source)}
    for member, tests in members(target):
        if (namesake := namesakes.get(member.name)) is None:
            yield from [member.name] * (not tests and member.name not in given)
        elif _shape(namesake) != _shape(member):
            yield member.name
        elif isinstance(member, Repeat) and isinstance(namesake, Repeat):
            yield from _unsupplied(member.items, namesake.items, given)


def check_translated(
    context: LayoutScope, token: Token, layout: WireLayout, translations: list[Translation]
) -> None:
    """Check that a received layout which the newest version lacks has a translation.

    It needs one for each of its own versions.
    """
    if context.versions[-1] in layout.versions or layout.to_track or context.scope.errors:
        return
    covered = {v for each in translations if each.source == layout.name for v in each.versions}
    if missing := [version for version in layout.versions if version not in covered]:
        message = f"nothing says what `{token}` of version {missing[0]} means today"
        raise context.scope.fail(token, "incomplete", message, "add a `translation`")
