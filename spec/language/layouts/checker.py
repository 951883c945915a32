"""Turns the layout declarations of a spec into its `Layouts`, or into the errors that they hold."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from etcs.spec.language.checker.scope import Declaration, Passes, Scope
from etcs.spec.language.layout_tree import Layouts
from etcs.spec.language.layouts import carriers, records, shaping, translations, variables
from etcs.spec.language.layouts.rows import LayoutScope

T = TypeVar("T")


def _versions(context: LayoutScope, declaration: Declaration) -> None:
    *found, about = declaration.parts
    context.scope.declare(found[0].update(value="versions"), "versions")
    context.scope.about(about, found[0])
    pairs = [(int(x), int(y)) for x, y in (token.split(".") for token in found)]
    if pairs != sorted(set(pairs)) or not all(0 < x < 8 and y < 16 for x, y in pairs):
        message = "list versions from 1.0 to 7.15, oldest first and each once"
        raise context.scope.fail(found[0], "out-of-range", message)
    context.versions = tuple(f"{x}.{y}" for x, y in pairs)


def _block(context: LayoutScope, declaration: Declaration) -> None:
    token, about, _ = declaration.parts
    context.scope.about(about)
    context.blocks[context.scope.declare(token, "block")] = context.cut(declaration)


def check_layouts(scope: Scope, declarations: Sequence[Declaration]) -> Layouts | None:
    """Check the layout declarations, if there are any.

    The result is complete only if `scope.errors` is empty afterwards.
    """
    passes, context = Passes(scope, declarations), LayoutScope(scope)

    def each(kind: str, check: Callable[[LayoutScope, Declaration], T]) -> list[T]:
        return passes.each(lambda _, declaration: check(context, declaration), kind)

    each("versions", _versions)
    if not context.versions:
        if declarations and not scope.errors:
            scope.chunk = declarations[0].chunk
            hint = "add a line such as `versions 2.0 3.0 @6.4.1.2`"
            scope.fail(declarations[0].node, "incomplete", "layouts need system versions", hint)
        return None
    each("block", _block)
    each("variable", variables.check_variable)
    each("variable", variables.check_joins)
    found = each("layout", records.check_layout)
    layouts = {layout.name: layout for layout in found}
    each("layout", lambda c, d: records.check_references(c, d, found))
    rules = each("translation", lambda c, d: translations.check_translation(c, d, layouts))
    carried = each("carriers", lambda c, d: carriers.check_carriers(c, d, layouts))
    shapings = each("shaping", shaping.check_shaping)
    each(
        "layout",
        lambda c, d: translations.check_translated(c, d.parts[2], layouts[d.parts[2]], rules),
    )
    return Layouts(
        versions=context.versions,
        variables=tuple(form for _, forms in sorted(context.variables.items()) for form in forms),
        layouts=layouts,
        translations=tuple(rules),
        carried=tuple(pair for rows in carried for pair in rows),
        shaping=next(iter(shapings), None),
    )
