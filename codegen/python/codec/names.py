"""Pieces of Python that the generated modules of the codec share."""

import textwrap
from collections.abc import Iterable

from etcs.spec.language.layout_tree import Layouts, Test, Versions, WireLayout


def span(air: Layouts, versions: Versions) -> str:
    """Return the name of the constant for some system versions, such as `V2_0_TO_3_0`."""
    if versions == air.versions:
        return "ALL"
    ends = dict.fromkeys((versions[0], versions[-1])) if versions else ["_NONE"]
    return "V" + "_TO_".join(ends).replace(".", "_")


def unit(air: Layouts, name: str) -> str:
    """Return the class of a packet or header, with the module that it is in."""
    return f"{'packets' if air.layouts[name].kind == 'packet' else 'messages'}.{name}"


def wire_order(layout: WireLayout) -> tuple[bool, int, Versions]:
    """Sort layouts by their direction and number, as the standard lists them."""
    return layout.to_track, layout.number, layout.versions


def guard(test: Test) -> str:
    """Return a test as a `Guard`."""
    return f"Guard({test.field!r}, {test.values}{', negated=True' * test.negated})"


def condition(test: Test, value: str) -> str:
    """Return a test as a Python expression about `value`."""
    if len(test.values) == 1:
        return f"{value} {'!=' if test.negated else '=='} {test.values[0]}"
    return f"{value} {'not in' if test.negated else 'in'} {test.values}"


def indented(lines: Iterable[str]) -> str:
    """Return some lines as a block that is one level deeper."""
    return textwrap.indent("\n".join(lines), "    ")


def sequence(parts: Iterable[str]) -> str:
    """Return a tuple that stays on one line if it fits."""
    listed = list(parts)
    return f"({', '.join(listed)}{',' * (len(listed) == 1)})"


def call(name: str, *arguments: str, **keywords: object) -> str:
    """Return a call without the keyword arguments that are empty, which are their defaults."""
    named = [f"{key}={value}" for key, value in keywords.items() if value and value != "()"]
    return f"{name}({', '.join([*arguments, *named])})"
