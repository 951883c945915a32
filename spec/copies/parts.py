"""Takes a table, a machine or an enumeration apart into named parts, and puts it together again.

The texts have been checked, so they are known to follow the grammar.
"""

import itertools
import re
from collections.abc import Callable, Iterator

from etcs.spec.copies.three_way import TOKEN, words
from etcs.spec.editing.change_blocks import grid_text
from etcs.spec.language.checker.tables import split_row

Parts = dict[tuple[str, ...], str]
"""The text of each part. A key is the kind of part and its names, as in ("cell", "ma", "SB")."""

HEAD = ("head",)
_GROUP = ("listed with",)


def tokens_of(text: str) -> list[re.Match[str]]:
    """The words of a text with their places, leaving out the comments."""
    return [token for token in TOKEN.finditer(text) if token[0][0] != "#"]


def cut(text: str, offsets: list[int]) -> list[str]:
    """The pieces of a text between some offsets."""
    return [text[a:b] for a, b in itertools.pairwise([0, *offsets, len(text)])]


def of_kind(parts: Parts, kind: str) -> dict[tuple[str, ...], str]:
    """The parts of one kind, by their names."""
    return {key[1:]: text for key, text in parts.items() if key[0] == kind}


def table_parts(text: str) -> Parts:
    """A row that lists several members counts as one for each. A row's part is its `as "..."`."""
    start = next(token.start() for token in tokens_of(text) if token[0] == "|")
    lines = (line.strip() for line in text[start:].split("\n"))
    header, *rows = ([f for _, f in split_row(line)[0]] for line in lines if line[:1] == "|")
    printed = header.pop() if re.match(r'as\s+"', header[-1]) else ""
    said = words(text[:start]) or ()
    names = [a for a, b in itertools.pairwise(said) if b == ":" and a.isidentifier()]
    width = len(names) - (header[:-1] != names)
    parts: Parts = {HEAD: text[:start].rstrip(), ("leading",): " | ".join(header[:width])}
    parts["printed headings",] = printed
    parts |= {("column", column): "" for column in header[width:]}
    for row in rows:
        for names_of_row in itertools.product(*(re.findall(r"\w+", each) for each in row[:width])):
            key = " | ".join(names_of_row)
            parts["row", key] = "".join(row[len(header) :])
            cells = zip(header[width:], row[width:], strict=False)
            parts |= {("cell", key, column): cell for column, cell in cells}
            parts[(*_GROUP, key)] = " | ".join(row[:width])
    return parts


def table_text(parts: Parts) -> str:
    """Members that shared a row still do, if their cells are still the same."""
    columns = [column for (column,) in of_kind(parts, "column")]
    rows: dict[tuple[str, ...], list[str]] = {}
    for (key,), printed in of_kind(parts, "row").items():
        first, *others = key.split(" | ")
        cells = [parts.get(("cell", key, column), "") for column in columns]
        group = parts.get((*_GROUP, key), key)
        rows.setdefault((group, *others, *cells, *filter(None, [printed])), []).append(first)
    header = [parts["leading",], *columns, *filter(None, [parts["printed headings",]])]
    grid = [header, *([", ".join(m), *row[1:]] for row, m in rows.items())]
    return parts[HEAD] + grid_text(grid)


def machine_parts(text: str) -> Parts:
    """The transitions from one state to another are one part. All else is the head."""
    parts: Parts = {HEAD: ""}
    sources: list[str] = []
    for piece in cut(text, list(_machine_cuts(tokens_of(text)))):
        said = words(piece) or ()
        if said[0] == "from":
            sources = [name for name in said[1:] if name != ","]
        elif "->" not in said:
            parts[HEAD] = f"{parts[HEAD]}\n    {piece.strip()}".strip()
        else:
            for source in sources:
                key = ("transition", source, said[said.index("->") + 1])
                parts[key] = f"{parts.get(key, '')}\n        {piece.strip()}"
                parts[(*_GROUP, *key[1:])] = ", ".join(sources)
    return parts


def _machine_cuts(tokens: list[re.Match[str]]) -> Iterator[int]:
    for before, token in itertools.pairwise(tokens):
        if token[0] in ("from", "final", "prefer"):
            yield token.start()
        elif token[0] == "->":
            yield (before if re.fullmatch(r"p\d+", before[0]) else token).start()


def machine_text(parts: Parts) -> str:
    """States that shared a transition still do, if it is still the same for each."""
    shared: dict[tuple[str, str], list[str]] = {}
    for (source, target), text in of_kind(parts, "transition").items():
        shared.setdefault((parts.get((*_GROUP, source, target), source), text), []).append(source)
    blocks: dict[str, str] = {}
    for (_, text), sources in shared.items():
        names = ", ".join(sources)
        blocks[names] = blocks.get(names, "") + text
    return parts[HEAD] + "".join(f"\n\n    from {names}{text}" for names, text in blocks.items())


def enum_parts(text: str) -> Parts:
    """Each member is a part."""
    tokens = tokens_of(text)
    opening = next(token for token in tokens if token[0] == "{")
    inside = [token for token in tokens[:-1] if token.start() > opening.start()]
    members = [list(run) for comma, run in itertools.groupby(inside, _is_comma) if not comma]
    named: Parts = {
        ("member", each[0][0]): " ".join(token[0] for token in each) for each in members
    }
    return {HEAD: text[: opening.start()].rstrip(), **named}


def _is_comma(token: re.Match[str]) -> bool:
    return token[0] == ","


def enum_text(parts: Parts) -> str:
    """One member on each line."""
    members = "".join(f"    {text},\n" for text in of_kind(parts, "member").values())
    return f"{parts[HEAD]} {{\n{members}}}"


def is_layout_only(key: tuple[str, ...]) -> bool:
    """Whether a part says only how the others were laid out."""
    return key[:1] == _GROUP


STRUCTURED: dict[str, tuple[Callable[[str], Parts], Callable[[Parts], str]]] = {
    "table": (table_parts, table_text),
    "machine": (machine_parts, machine_text),
    "enum": (enum_parts, enum_text),
}
