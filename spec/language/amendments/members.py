"""Adds a member to an enumeration, perhaps like another, or removes one."""

import re

from etcs.spec.language.amendments.changes import Change
from etcs.spec.language.amendments.draft import Draft, Entry
from etcs.spec.language.amendments.grids import Grid, copy_cells
from etcs.spec.language.amendments.passages import NOTHING, extent
from etcs.spec.language.checker.scope import subtrees, tokens
from etcs.spec.language.parser import Node
from etcs.support.diagnostics import suggestion

_COMMA = re.compile(r"(?:\s|#.*)*,")


def _members(entry: Entry) -> dict[str, Node]:
    return {str(tokens(node)[0]): node for node in subtrees(entry.text.parsed(), "member")}


def add_member(draft: Draft, change: Change) -> None:
    """Apply `add member`. The new member comes last, so that the others keep their numbers."""
    member, enum, model = change.parts[:3]
    entry, name = change.target(draft, "enum", enum), tokens(member)[0]
    members, by = _members(entry), change.text.part(name)
    draft.touch((*entry.heading.path, name), f"the member {name}", by)
    if name in members:
        raise by.error("duplicate", f"`{name}` is a member of {enum} already")
    if model and model not in members:
        message = f"`{model}` is not a member of {enum}"
        raise change.text.part(model).error("not-there", message, suggestion(model, members))
    end = extent(list(members.values())[-1])[1]
    gap = ",\n    " if "\n" in entry.text.text[:end] else ", "
    new = by.saying(gap) + change.text.part(member) + (f" like {model}" if model else "")
    text = entry.text.edited([(end, end, new)])
    draft.put(entry, change.cited_in(text))
    tables = [each.heading for each in draft.entries() if each.heading.kind == "table"]
    for heading in tables if model else ():
        if re.search(rf":\s*{enum}\s*[,)]", (table := draft.find(heading, by)).text.text):
            copy_cells(grid := Grid(draft, table), enum, by, model)
            draft.put(table, grid.text())


def remove_member(draft: Draft, change: Change) -> None:
    """Apply `remove member`. The checker then reports every use that is left."""
    name, enum, _ = change.parts
    entry, by = change.target(draft, "enum", enum), change.text.part(name)
    draft.touch((*entry.heading.path, name), f"the member {name}", by)
    if name not in (members := _members(entry)):
        message = f"`{name}` is not a member of {enum}"
        raise by.error("not-there", message, suggestion(name, members))
    if len(members) == 1:
        raise by.error("empty", f"`{name}` is the only member of {enum}", "remove the enum")
    start, end = extent(members[name])
    comma = _COMMA.match(entry.text.text, end)
    text = entry.text.edited([(start, comma.end() if comma else end, NOTHING)])
    draft.put(entry, change.cited_in(text))
