"""Merges one declaration that both the copy and today's baseline have changed."""

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from etcs.spec.copies import parts as structure
from etcs.spec.copies.parts import HEAD, STRUCTURED, Parts, cut, of_kind, tokens_of
from etcs.spec.copies.three_way import (
    STRING,
    Three,
    choose,
    merged_order,
    merged_sequence,
    words,
)
from etcs.spec.editing.formatter import format_declaration, split_comment
from etcs.spec.language.parser import LAYOUT_WORDS

# Each of these words starts a statement that can be changed without regard to its neighbours.
_STATEMENTS = ("set", "through", "from", "final", "prefer", "ties", "otherwise", "where")
_CODED_ROW = re.compile(rf'(\s*-?\d\S*)([^"]*?)(\s*{STRING})?((?<=")\s.*)?')


def meaning(text: str | None) -> object:
    """What a declaration says. Only in the bit layouts do lines and their indentation count."""
    if text is None or re.split(r"\W", text, maxsplit=1)[0] not in LAYOUT_WORDS:
        return words(text)
    return [_line_meaning(line) for line in text.split("\n") if words(line)]


def _line_meaning(line: str) -> tuple[object, ...]:
    return len(line) - len(line.lstrip(" \t\n")), words(line)


@dataclass
class DeclarationMerge:
    """Wherever the two sides clash, the merged text has yours, and `clashes` names the part."""

    declared: Callable[[str], str]
    """Gives the text of an enumeration."""
    clashes: dict[str, Three[str | None]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def merged(self, three: Three[str | None]) -> str | None:
        """The merged text, or None if the declaration is to go."""
        text, clash = choose(three, meaning)
        if not clash:
            return text
        if None in three or len({str(each).split(None, 1)[0] for each in three}) > 1:
            self.clashes[""] = three
            return text
        texts = three.each(str)
        if (kind := texts.yours.split(None, 1)[0]) in STRUCTURED:
            return self._structured(kind, texts)
        return self._layout(texts) if kind in LAYOUT_WORDS else self._by_pieces("", texts)

    def _by_pieces(self, name: str, three: Three[str]) -> str:
        """A formula is one piece: half of yours and half of today's would be nobody's rule."""
        if (merged := merged_sequence(Three(*three.each(_pieces)), words)) is None:
            self.clashes[name] = Three(*three)
            return three.yours
        return "".join(merged)

    def _structured(self, kind: str, texts: Three[str]) -> str:
        apart, together = STRUCTURED[kind]
        three = texts.each(apart)
        parts = self._by_name(three)
        if any(None in each for name, each in self.clashes.items() if name.startswith("the cell")):
            return texts.yours
        self.notes += [*self._fill_cells(parts), *_shared_states(three)]
        return format_declaration(together(parts))

    def _fill_cells(self, parts: Parts) -> Iterator[str]:
        """Where one side's new row meets the other's new column, put in a cell and tell of it."""
        for (row,), (column,) in itertools.product(of_kind(parts, "row"), of_kind(parts, "column")):
            if (key := ("cell", row, column)) not in parts:
                head = words(parts[HEAD]) or ()
                close = head.index(")")
                like = self._member(head[close - 1], column)[-2:]
                if like[:1] == ("like",) and ("cell", row, like[1]) in parts:
                    parts[key], source = parts["cell", row, like[1]], f"that of {like[1]}"
                else:
                    usual = self._member(head[close + 2], head[-1]) or head[-1:]
                    parts[key] = usual[usual.index("as") + 1][1:-1] if "as" in usual else usual[0]
                    source = f"the table's `otherwise`, {head[-1]}"
                yield f"neither side has {_named(key)}, so it takes {source}"

    def _member(self, enumeration: str, name: str) -> tuple[str, ...]:
        return words(structure.enum_parts(self.declared(enumeration)).get(("member", name))) or ()

    def _by_name(self, three: Three[Parts]) -> Parts:
        found: Parts = {}
        for key in three.yours | three.todays:
            versions = Three(*(parts.get(key) for parts in three))
            text, clash = choose(versions, words)
            if clash and key == HEAD:
                text = self._by_pieces("the heading", versions.each(str))
            elif clash and not structure.is_layout_only(key):
                self.clashes[_named(key)] = versions
            if text is not None:
                found[key] = text
        kinds = dict.fromkeys(key[0] for key in found)
        orders = (three.each(lambda ps, k=k: [p for p in ps if p[0] == k]) for k in kinds)  # type: ignore[misc]
        return {key: found[key] for each in orders for key in merged_order(Three(*each), found)}

    def _layout(self, three: Three[str]) -> str:
        lines = three.each(lambda text: [line for line in text.split("\n") if words(line)])
        head = self._by_pieces("the heading", lines.each(lambda each: each[0]))
        rows = lines.each(lambda each: each[1:])
        if all(_are_coded_values(each) for each in rows):
            return "\n".join([head, *self._coded_values(rows)])
        if (merged := merged_sequence(Three(*rows), _line_meaning)) is None:
            self.clashes["the rows"] = Three(*rows.each("\n".join))
        return "\n".join([head, *(rows.yours if merged is None else merged)])

    def _coded_values(self, rows: Three[list[str]]) -> list[str]:
        """The code, the name and the label of a value can each be changed by another side."""
        keyed = rows.each(lambda each: _identified(each, rows.original))
        found = {}
        for key in keyed.yours | keyed.todays:
            versions = Three(*(each.get(key) for each in keyed))
            text, clash = choose(versions, words)
            if clash and (both := _merged_fields(versions)):
                text = both
            elif clash:
                self.clashes[f"the value {key}"] = versions
            if text is not None:
                found[key] = text
        return [found[key] for key in merged_order(Three(*keyed.each(list)), found)]


def _pieces(text: str) -> list[str]:
    """Cut where descriptions, clauses and statements start or end, and in a list of names."""
    listing = text.startswith(("cycle", "machine"))
    offsets = [
        before.end()
        for before, token in itertools.pairwise(tokens_of(text))
        if _sort(before[0]) != _sort(token[0])
        or token[0] in _STATEMENTS
        or (listing and token[0] == ",")
    ]
    return cut(text, offsets)


def _sort(word: str) -> str:
    return word[0] if word[0] in '"@' else ""


def _named(key: tuple[str, ...]) -> str:
    kind, *names = key
    link = {"cell": " in ", "transition": " -> "}.get(kind, "")
    return f"the {kind} {'of ' * (kind in ('cell', 'row'))}{link.join(names)}".strip()


def _shared_states(three: Three[Parts]) -> list[str]:
    original, *sides = three.each(lambda parts: of_kind(parts, "transition"))
    yours, todays = (
        {key[0] for key in original | side if words(original.get(key)) != words(side.get(key))}
        for side in sides
    )
    advice = "check their priorities against each other"
    return [f"both sides changed transitions from {s}; {advice}" for s in sorted(yours & todays)]


def _code(row: str) -> str:
    return row.split()[0] if _CODED_ROW.fullmatch(split_comment(row)[0]) else row.strip()


def _label(row: str) -> str | None:
    return next((word for word in words(row) or () if word[0] == '"'), None)


def _are_coded_values(rows: list[str]) -> bool:
    starts = all(re.match(r"\s*(-?\d|use\b|spare\b)", row) for row in rows)
    return starts and len(set(map(_code, rows))) == len(rows)


def _identified(rows: list[str], original: list[str]) -> dict[str, str]:
    """Each row by the code that it had at first.

    A row is known by its label before its code, so that a name follows a value to another code.
    """
    keys: dict[str, str] = {}
    for same in (words, _label, _code):
        for row in (row for row in rows if row not in keys and same(row)):
            free = (old for old in original if _code(old) not in keys.values())
            if old := next((old for old in free if same(old) == same(row)), None):
                keys[row] = _code(old)
    return {keys.get(row) or f"{_code(row)} (new)": row for row in rows}


def _merged_fields(three: Three[str | None]) -> str | None:
    rows = [_CODED_ROW.fullmatch(split_comment(row or "")[0]) for row in three]
    fields = [row.groups("") for row in rows if row]
    if len(fields) < len(three):
        return None
    chosen = [choose(Three(*each), words) for each in zip(*fields, strict=True)]
    return None if any(clash for _, clash in chosen) else "    " + "".join(t for t, _ in chosen)
