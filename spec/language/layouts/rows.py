"""The indented rows of a layout declaration, and what their checkers share."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from etcs.spec.language.checker.scope import AbandonedError, Declaration, Scope
from etcs.spec.language.layout_tree import Test, Versions, WireVariable
from etcs.spec.language.source import Chunk
from etcs.support.diagnostics import suggestion

MOST_DEPTH = 12
MOST_ROWS = 30_000

NUMBER = r"(?:0[xX][0-9A-Fa-f]{1,16}|[0-9]{1,20})"
FIELD = r"[A-Za-z]\w*(?:\([a-z][a-z0-9]*\))?"
TEST = rf"{FIELD} !?= {NUMBER}(?: {NUMBER})*"

_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|#.*|!?=|->|(?:(?!->)[^\s#=!])+|\S')


@dataclass
class LayoutRow:
    """One line of a layout declaration, with the lines that are indented below it."""

    chunk: Chunk
    line: int
    words: list[str]
    below: list["LayoutRow"] = field(default_factory=list)

    @property
    def text(self) -> str:
        """The row with one space between its words."""
        return " ".join(self.words)


def number(word: str) -> int:
    """The value of a decimal number, or of a hexadecimal one such as `0xFF`."""
    return int(word, 16 if "x" in word.lower() else 10)


def bounds(word: str) -> tuple[int, int]:
    """The two ends of a range such as `3..7`. A single number is both ends."""
    low, _, high = word.partition("..")
    return number(low), number(high or low)


def field_name(word: str) -> str:
    """The name of a field: `T_TRAIN(request)` is called `T_TRAIN_request`."""
    return word.replace("(", "_").removesuffix(")")


def parse_test(text: str) -> Test:
    """Read a test such as `Q_DIR = 0 1` or `V_MAIN != 0`."""
    name, operator, *values = text.split()
    return Test(field_name(name), tuple(map(number, values)), operator == "!=")


@dataclass
class LayoutScope:
    """The system versions, blocks and variables that the rows of a layout can refer to."""

    scope: Scope
    versions: Versions = ()
    blocks: dict[str, list[LayoutRow]] = field(default_factory=dict)
    variables: dict[str, list[WireVariable]] = field(default_factory=dict)
    expanded: int = 0

    def fail(
        self, row: LayoutRow, code: str, message: str, hint: str = "", word: str = ""
    ) -> AbandonedError:
        """Record an error at a word of a row, or at all of it."""
        line = row.chunk.source.lines[row.line - 1]
        found = re.search(rf"(?<!\w){re.escape(word)}(?!\w)", line) if word else None
        start, end = found.span() if found else (line.find(row.words[0]), len(line.rstrip()))
        place = (row.line, start + 1, end - start)
        self.scope.errors.append(row.chunk.source.diagnostic(*place, code, message, hint))
        return AbandonedError()

    def unknown(self, row: LayoutRow, word: str, what: str, known: Iterable[str]) -> AbandonedError:
        """Record that a word of a row is unknown, and suggest the nearest of the `known` names."""
        if word in self.scope.broken:
            return AbandonedError()
        hint = suggestion(word, known) if len(self.scope.errors) < 100 else ""
        return self.fail(row, "unknown-name", f"unknown {what} `{word}`", hint, word)

    def match(self, row: LayoutRow, forms: Mapping[str, str]) -> tuple[str, tuple[str, ...]]:
        """Find the first form that fits the row, or record a syntax error.

        `forms` gives a pattern for each example row. The result is the example and the pattern's
        groups.
        """
        text = row.text
        for example, pattern in forms.items():
            if found := re.fullmatch(pattern, text, re.ASCII):
                return example, found.groups("")
        hint = f"a row here looks like {', '.join(f'`{example}`' for example in forms)}"
        raise self.fail(row, "syntax", "this row cannot be read", hint)

    def leaf(self, row: LayoutRow) -> None:
        """Check that no row is indented below this one."""
        if row.below:
            raise self.fail(row.below[0], "syntax", "this row is indented too far")

    def span(self, since: str | None, until: str | None) -> Versions:
        """The system versions from `since` to `until`. It is empty if either is not a version."""
        known = self.versions
        if not known or not {since, until} <= {None, "", *known}:
            return ()
        return known[known.index(since or known[0]) : known.index(until or known[-1]) + 1]

    def heading_span(self, declaration: Declaration) -> Versions:
        """The system versions that the `since` and `until` of a declaration's heading select."""
        node = next(declaration.node.find_data("span"))
        if found := self.span(*map(_text_or_none, node.children)):
            return found
        hint = f"the versions are {', '.join(self.versions)}"
        raise self.scope.fail(node, "unknown-version", "this names no system version", hint)

    def variable(self, name: str, version: str) -> WireVariable | None:
        """A variable as one system version defines it, or None if that version lacks it."""
        return next((v for v in self.variables.get(name, ()) if version in v.versions), None)

    def cut(self, declaration: Declaration) -> list[LayoutRow]:
        """The rows of a declaration, nested by their indentation."""
        top: list[LayoutRow] = []
        open_levels: list[tuple[int, list[LayoutRow]]] = []
        for line, text in enumerate(declaration.chunk.text.split("\n")[1:], 1):
            if not (words := [word for word in _WORD.findall(text) if word[0] != "#"]):
                continue
            row = LayoutRow(declaration.chunk, declaration.chunk.line + line, words)
            text = text.expandtabs(4)
            indent = len(text) - len(text.lstrip())
            if not open_levels or indent > open_levels[-1][0]:
                open_levels.append((indent, open_levels[-1][1][-1].below if top else top))
            while open_levels and indent < open_levels[-1][0]:
                open_levels.pop()
            if not open_levels or indent != open_levels[-1][0]:
                raise self.fail(row, "syntax", "this row lines up with no row above it")
            open_levels[-1][1].append(row)
        return top

    def rows(self, declaration: Declaration) -> list[LayoutRow]:
        """The rows of a declaration, with a block's rows in place of each `use`."""
        return list(self._expand(self.cut(declaration), 0))

    def _expand(self, rows: list[LayoutRow], depth: int) -> Iterator[LayoutRow]:
        for row in rows:
            self.expanded += 1
            if depth > MOST_DEPTH or self.expanded > MOST_ROWS:
                limit = f"{MOST_DEPTH} levels or {MOST_ROWS:,} rows"
                hint = "a block cannot use itself"
                raise self.fail(row, "too-large", f"the layouts pass the limit of {limit}", hint)
            if row.words[0] == "use" and len(row.words) == 2:
                self.leaf(row)
                if row.words[1] not in self.blocks:
                    raise self.unknown(row, row.words[1], "block", self.blocks)
                yield from self._expand(self.blocks[row.words[1]], depth + 1)
            else:
                yield LayoutRow(
                    row.chunk, row.line, row.words, list(self._expand(row.below, depth + 1))
                )


def _text_or_none(part: object) -> str | None:
    return None if part is None else str(part)
