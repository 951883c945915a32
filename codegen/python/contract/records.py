"""Finds where the variables occur in the packets and messages of a spec."""

from collections.abc import Iterator

from etcs.spec.language.layout_tree import Field, Item, Repeat, members, walk
from etcs.spec.language.specification import Spec


def newest_records(spec: Spec) -> Iterator[dict[str, str]]:
    """For each header, packet and repeated element, the variable that each field holds."""
    assert spec.layouts is not None
    for layout in spec.layouts.layouts.values():
        if spec.layouts.versions[-1] in layout.versions:
            yield _fields(layout.items)
            repeats = (item for item in walk(layout.items) if isinstance(item, Repeat))
            yield from (_fields(repeat.items) for repeat in repeats if not repeat.single)


def _fields(items: tuple[Item, ...]) -> dict[str, str]:
    return {item.name: item.variable for item, _ in members(items) if isinstance(item, Field)}
