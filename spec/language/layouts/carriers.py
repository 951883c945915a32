"""Checks `carriers`: which packet or message holds which kind of information."""

from collections.abc import Mapping
from dataclasses import dataclass

from etcs.spec.language.checker.scope import Declaration, unquote
from etcs.spec.language.layout_tree import Carried, Field, Test, WireLayout, walk
from etcs.spec.language.layouts.rows import TEST, LayoutRow, LayoutScope, parse_test
from etcs.spec.language.types import BOOL, Enumeration

NOTHING = "nothing"

_IN = r" in (\w+(?: \w+)*?)"
_IF = rf"(?: if ({TEST}))?"
_FORMS = {
    "tells signal_at_danger in Authority if V_MAIN = 0": rf"tells (\w+)(?: (\w+))?{_IN}{_IF}",
    "ma in Authority within Request if Q_DIR = 1": rf"(\w+){_IN}(?: within (\w+))?{_IF}",
    'nothing in EndOfInformation "why"': rf'(\w+){_IN} (".+")',
}


@dataclass
class _Rows:
    context: LayoutScope
    kinds: tuple[str, ...]
    received: Mapping[str, WireLayout]

    def carried(self, row: LayoutRow) -> list[Carried]:
        self.context.leaf(row)
        example, groups = self.context.match(row, _FORMS)
        if example.startswith("tells"):
            signal, member, names, test = groups
            self._signal(row, signal, member)
            told = (signal, member or "true")
            return [Carried(n, "", self._test(row, n, test), tells=told) for n in names.split()]
        kind, names = groups[:2]
        if kind not in (*self.kinds, NOTHING):
            raise self.context.unknown(row, kind, "kind of information", self.kinds)
        if (NOTHING in (kind, *names.split())) != example.startswith(NOTHING):
            message = f"a row has a quoted reason if it says `{NOTHING}`, and only then"
            raise self.context.fail(row, "syntax", message)
        if example.startswith(NOTHING):
            layouts = [
                name if name == NOTHING else self._layout(row, name).name for name in names.split()
            ]
            return [Carried(name, kind, reason=unquote(groups[2])) for name in layouts]
        within = self._layout(row, groups[2]).name if groups[2] else ""
        return [
            Carried(name, kind, self._test(row, name, groups[3]), within) for name in names.split()
        ]

    def _layout(self, row: LayoutRow, name: str) -> WireLayout:
        if name not in self.received:
            what = "packet or message from the track in the newest version,"
            raise self.context.unknown(row, name, what, self.received)
        return self.received[name]

    def _test(self, row: LayoutRow, name: str, text: str) -> Test | None:
        fields = [x.name for x in walk(self._layout(row, name).items) if isinstance(x, Field)]
        test = parse_test(text) if text else None
        if test and test.field not in fields:
            raise self.context.unknown(row, test.field, "field", fields)
        return test

    def _signal(self, row: LayoutRow, name: str, member: str) -> None:
        symbols = self.context.scope.symbols
        inputs = [
            key for key, each in symbols.items() if each.kind == "input" and not each.parameters
        ]
        if name not in inputs:
            raise self.context.unknown(row, name, "input", inputs)
        kind = symbols[name].type
        if not (
            member in kind.names if isinstance(kind, Enumeration) else kind == BOOL and not member
        ):
            message = f"`{name}` cannot be {member or 'true'}"
            raise self.context.fail(row, "wrong-type", message, word=name)


def check_carriers(
    context: LayoutScope, declaration: Declaration, layouts: Mapping[str, WireLayout]
) -> list[Carried]:
    """Check that every kind of information has a packet or message that carries it.

    Each received packet or message must also carry some kind. A row may give a reason for an
    exception to either rule.
    """
    token, about, _ = declaration.parts
    scope, newest = context.scope, context.versions[-1]
    scope.about(about, token)
    scope.declare(token.update(value="carriers"), "carriers")
    received = {n: x for n, x in layouts.items() if newest in x.versions and not x.to_track}
    rows = _Rows(context, scope.enum(token).names, received)
    found: list[Carried] = []
    for row in context.rows(declaration):
        with scope.checking():
            found += rows.carried(row)
    if not scope.errors:
        for kind in sorted(set(rows.kinds) - {each.information for each in found}):
            hint = f'add a row `{kind} in ...`, or `{kind} in nothing "why"`'
            scope.fail(token, "incomplete", f"no packet or message carries `{kind}`", hint)
        mapped = {each.layout for each in found if each.information and not each.within}
        for name in sorted(set(received) - mapped):
            hint = f'add it to a row, or add `nothing in {name} "why"`'
            scope.fail(token, "incomplete", f"`{name}` has no kind of information", hint)
    return [each for each in found if each.layout != NOTHING]
