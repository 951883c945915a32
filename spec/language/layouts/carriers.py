"""Checks `carriers`: which packet or message holds which kind of information."""

from collections.abc import Mapping

from etcs.spec.language.checker.scope import Declaration
from etcs.spec.language.layouts.rows import TEST, Context, Row, parse_test
from etcs.spec.language.layouts.tree import Carried, Field, Layout, Test, walk

_NAMES = r"(\w+) in (\w+(?: \w+)*?)"
_FORMS = {
    "linking in Linking if Q_DIR = 1": rf"{_NAMES}(?: if ({TEST}(?: and {TEST})*))?",
    'nothing in EndOfInformation "why"': rf'{_NAMES} ".+"()',
}


def check_carriers(
    context: Context, declaration: Declaration, layouts: Mapping[str, Layout]
) -> list[Carried]:
    """Every kind has a carrier, and every received layout a kind, or else a stated reason."""
    token, about, _ = declaration.parts
    scope = context.scope
    scope.about(about, token)
    scope.declare(token.update(value="carriers"), "carriers")
    kinds = scope.enum(token).names
    received = {
        n: each for n, each in layouts.items() if each.kind != "telegram" and not each.to_track
    }
    found: list[Carried] = []
    errors = len(scope.errors)
    for row in context.rows(declaration):
        with scope.checking():
            found += _row(context, row, kinds, received)
    if len(scope.errors) == errors and not scope.broken:
        for kind in sorted(set(kinds) - {each.information for each in found}):
            hint = f'add a row `{kind} in ...`, or `{kind} in nothing "why"`'
            scope.fail(token, "incomplete", f"no packet or message carries `{kind}`", hint)
        for name in sorted(set(received) - {each.layout for each in found}):
            hint = f'add it to a row, or add `nothing in {name} "why"`'
            scope.fail(token, "incomplete", f"`{name}` has no kind of information", hint)
    return [each for each in found if "nothing" not in (each.layout, each.information)]


def _row(
    context: Context, row: Row, kinds: tuple[str, ...], received: Mapping[str, Layout]
) -> list[Carried]:
    context.leaf(row)
    example, (kind, names, conditions) = context.match(row, _FORMS)
    if "nothing" in (kind, *names.split()) and '"' not in example:
        raise context.fail(row, "incomplete", "say why, in quotes at the end of the row")
    if kind not in (*kinds, "nothing"):
        raise context.unknown(row, kind, "kind of information", kinds)
    tests = tuple(map(parse_test, conditions.split(" and "))) if conditions else ()
    for name in names.split():
        if name not in (*received, "nothing"):
            raise context.unknown(row, name, "packet or message from the track", received)
        _check_tests(context, row, tests, received.get(name))
    return [Carried(name, kind, tests) for name in names.split()]


def _check_tests(
    context: Context, row: Row, tests: tuple[Test, ...], layout: Layout | None
) -> None:
    fields = [item.name for item in walk(layout.items if layout else ()) if isinstance(item, Field)]
    for test in tests:
        if test.field not in fields:
            raise context.unknown(row, test.field, "field", fields)
