"""Aligns the files of a spec, for `etcs fmt`.

Only white space changes, and no line is ever split or joined. Expressions of several lines, and the
rows of layouts, stay as their author laid them out.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from lark import Token

from etcs.spec.baselines import locate
from etcs.spec.language.amendments.chain import is_amendment
from etcs.spec.language.amendments.passages import Passage
from etcs.spec.language.checker.tables import split_row
from etcs.spec.language.clauses import CITED
from etcs.spec.language.loader import files_in
from etcs.spec.language.parser import CHANGE_WORDS, LAYOUT_WORDS, Node, is_partial, parse
from etcs.spec.language.source import Chunk, SpecFile
from etcs.support.diagnostics import Diagnostic, InputError, input_error
from etcs.support.outputs import write_users_files
from etcs.support.text_files import read_text

_MARKED = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")


def format_spec(*specs: str | Path, check: bool = False) -> list[Path]:
    """Align the files of baselines, folders or single files. Gives those that were not aligned.

    With `check`, or if any file has a syntax error, nothing is written.
    """
    errors: list[Diagnostic] = []
    changed = {}
    for path in (path for srs in specs for path in _files(srs)):
        try:
            source = SpecFile(path, path.name, read_text(path))
            if (text := format_source(source)) != source.text:
                changed[path] = text
        except InputError as error:
            errors += error.diagnostics
    if errors:
        raise InputError(errors)
    if not check:
        rewrite(changed)
    return list(changed)


def _files(srs: str | Path) -> list[Path]:
    path = locate(srs)
    if found := files_in(path, ".etcs") if path.is_dir() else [path]:
        return found
    raise input_error(path, "no-spec", "the folder holds no .etcs file")


def rewrite(texts: Mapping[Path, str]) -> None:
    """Give files new text, keeping their byte-order marks, their line ends and links to them."""
    write_users_files(
        {path.resolve(): encoded_like(text, path.read_bytes()) for path, text in texts.items()}
    )


def encoded_like(text: str, old: bytes) -> bytes:
    """A text with the byte-order mark and the line ends of another file."""
    marked = next((name for name in _MARKED if old.startswith("\ufeff".encode(name))), None)
    encoding = marked or "utf-8"
    if "\r\n".encode(encoding) in old:
        text = text.replace("\n", "\r\n")
    return (f"\ufeff{text}" if marked else text).encode(encoding)


WIDTH = 120
INDENT = "    "

_STRING = r'"(?:[^"\\]|\\.)*"'
_STRINGS = rf"(?:{_STRING}\s*)*"
_CODE = re.compile(rf'(?:{_STRING}|[^"#])*')
_ONE_LINE = re.compile(rf'([^"@:(]*(?:\([^)]*\))?[^"@:]*)([^"@]*)({_STRINGS})((?:{CITED}\s*)*)(.*)')
_MEMBER = re.compile(rf"(\w+)\s*({_STRING})?\s*(as\s*{_STRINGS})?(,?)")
_TRANSITION = re.compile(r'(p\d+)?\s*->\s*(\w+)([^"@]*)(.*)')
_ABOUT = re.compile(r'\s*["@]')
_GRIDS = ("table", "cells", "rows", "columns")
_ALONE = (*_GRIDS, "machine", "transitions", "member", "step", "known")
_FAMILIES = {"state": "input", "constant": "input", "formula": "define"}

Cells = Sequence[str]


def format_source(source: SpecFile) -> str:
    """The aligned text of a file. Raises InputError if a declaration cannot be parsed."""
    meanings = _meanings(source)
    lines = list(source.lines)
    for run in _runs(list(source.chunks())):
        if len(run) > 1 or "\n" not in run[0].text:
            written = _one_liners([chunk.text for chunk in run])
        else:
            written = format_declaration(run[0].text).split("\n")
        lines[run[0].line - 1 : run[0].line - 1 + len(written)] = written
    text = "\n".join(line.rstrip() for line in lines).strip("\n")
    text = re.sub(r"\n{3,}", "\n\n", text) + "\n" * bool(text)
    if text != source.text and _meanings(SpecFile(source.path, source.name, text)) != meanings:
        message = "aligning this file would change what it says, so it is left alone"
        raise InputError([source.diagnostic(1, 1, 1, "unformattable", message)])
    return text


def format_declaration(text: str) -> str:
    """One declaration of several lines, with its rows, transitions or members aligned."""
    heading, *body = text.split("\n")
    keyword = _kind(heading)
    about = [] if keyword in LAYOUT_WORDS else list(itertools.takewhile(_ABOUT.match, body))
    body[: len(about)] = [_tidy(line, INDENT) for line in about]
    if align := _ALIGNERS.get(keyword):
        body = list((dict(enumerate(body)) | align(body)).values())
    return "\n".join([_tidy(heading), *body])


def _kind(text: str) -> str:
    """The word that says what a declaration is, or what an amendment changes."""
    words = text.split(None, 2)
    return words[words[0] in CHANGE_WORDS and len(words) > 1]


def split_comment(line: str) -> tuple[str, str]:
    """What a line says, and the comment that ends it."""
    code = _CODE.match(line)
    end = code.end() if code and line[code.end() :].startswith("#") else len(line)
    return line[:end].strip(), line[end:].strip()


def _squeeze(code: str) -> str:
    """One space between words; quoted text is left alone."""
    return re.sub(rf"({_STRING})|\s+", lambda match: match[1] or " ", code.strip())


def _tidy(line: str, indent: str = "") -> str:
    code, comment = split_comment(line)
    return f"{indent}{_squeeze(code)} {comment}".rstrip()


def _runs(chunks: list[Chunk]) -> Iterator[list[Chunk]]:
    """One-line declarations of a kind on adjacent lines go together. Any other stands alone."""

    def key(numbered: tuple[int, Chunk]) -> object:
        index, chunk = numbered
        if "\n" in chunk.text or _kind(chunk.text) in (*LAYOUT_WORDS, *_ALONE):
            return index
        return _FAMILIES.get(chunk.keyword, chunk.keyword), chunk.line - index

    return ([chunk for _, chunk in run] for _, run in itertools.groupby(enumerate(chunks), key))


def _one_liners(lines: list[str]) -> list[str]:
    if _kind(lines[0]) in _GRIDS:
        return lines
    rows = []
    for code, comment in map(split_comment, lines):
        match = _ONE_LINE.fullmatch(code)
        head, kind, *rest = match.groups() if match else (code, "", "", "", "")
        kind = re.sub(r"^:\s*(\w+)\s*=\s*", r": \1 = ", re.sub(r"^:\s*", ": ", kind))
        rows.append([*map(_squeeze, (head, kind, *rest)), comment])
    return _aligned(rows)


def _members(lines: list[str]) -> dict[int, str]:
    rows, others = {}, {}
    for number, (code, comment) in enumerate(map(split_comment, lines)):
        if match := _MEMBER.fullmatch(code):
            cells = [_squeeze(cell) for cell in match.groups("")[:3]]
            cells[max(n for n, cell in enumerate(cells) if cell)] += match[4]
            rows[number] = [INDENT + cells[0], *cells[1:], comment]
        elif code:
            others[number] = _tidy(lines[number], "" if code[0] == "}" else INDENT)
    return others | dict(zip(rows, _aligned(list(rows.values()), fixed=2), strict=True))


def _decisions(lines: list[str]) -> dict[int, str]:
    return {n: _tidy(line, INDENT) for n, line in enumerate(lines) if split_comment(line)[0]}


def _machine(lines: list[str]) -> dict[int, str]:
    rows, others = {}, {}
    for number, (code, comment) in enumerate(map(split_comment, lines)):
        if match := _TRANSITION.fullmatch(code):
            priority, target, guard, about = map(_squeeze, match.groups(""))
            rows[number] = [priority, f"-> {target}", guard, about, comment]
        elif re.match(r"(from|final|prefer)\s", code):
            others[number] = _tidy(lines[number], INDENT)
    aligned = _aligned(list(rows.values()), fixed=2, indent=2 * INDENT)
    return others | dict(zip(rows, aligned, strict=True))


def _grid(lines: list[str]) -> dict[int, str]:
    rows = {n: _row(line.strip()) for n, line in enumerate(lines) if line.lstrip().startswith("|")}
    columns = itertools.zip_longest(*(cells for cells, _ in rows.values()), fillvalue="")
    widths = [max(map(len, column)) for column in columns]
    defaults = (n for n, line in enumerate(lines) if re.match(r"\s+otherwise\s[^|]*$", line))
    return {number: _tidy(lines[number], INDENT) for number in defaults} | {
        number: " ".join(
            [f"{INDENT}|", *(f"{c.ljust(w)} |" for c, w in zip(cells, widths, strict=False)), *tail]
        )
        for number, (cells, tail) in rows.items()
    }


_ALIGNERS = {
    "machine": _machine,
    "transitions": _machine,
    "enum": _members,
    "member": _decisions,
    **dict.fromkeys(_GRIDS, _grid),
}


def _row(text: str) -> tuple[list[str], list[str]]:
    """The cells of a grid's row, and what follows them: its printed headings and its comment."""
    fields, comment = split_row(text)
    cells = [
        cell if '"' in cell else re.sub(r"\s*([\[{])", r" \1", cell).strip() for _, cell in fields
    ]
    if cells and re.fullmatch(r"[\w\s,]+\w", cells[0]):
        cells[0] = ", ".join(name.strip() for name in cells[0].split(","))
    tail = [f"{_squeeze(cells.pop())} |"] if cells and re.match(r'as\s+"', cells[-1]) else []
    return cells, [*tail, comment] if comment else tail


def _aligned(rows: Sequence[Cells], fixed: int = 1, indent: str = "") -> list[str]:
    """The cells in columns. After `fixed` gaps, the columns last only while the page has room."""
    lines = [""] * len(rows)
    ragged = False
    for column in range(len(rows[0]) if rows else 0):
        used = [n for n, row in enumerate(rows) if row[column]]
        starts = [len(lines[n]) for n in used]
        start = max(starts, default=0)
        if used and column > fixed:
            rests = [len(" ".join([indent, *filter(None, rows[n][column:])])) for n in used]
            start = 0 if ragged else _fitting(starts, rests)
            ragged = not start
        for n in used:
            lines[n] = lines[n].ljust(start) + " " * bool(start or lines[n]) + rows[n][column]
    return [indent + line for line in lines]


def _fitting(starts: list[int], rests: list[int]) -> int:
    """The furthest start that pads no line beyond the width, if it lines up most of the lines."""
    for start in sorted(set(starts), reverse=True):
        padded = [rest for own, rest in zip(starts, rests, strict=True) if own < start]
        if start + max(padded, default=0) <= WIDTH:
            return start if 4 * sum(own > start for own in starts) <= len(starts) else 0
    return 0


def _meanings(source: SpecFile) -> list[object]:
    """What the checker would be given for each declaration."""
    errors: list[Diagnostic] = []
    meanings, amends = [], is_amendment(source.text)
    for chunk in source.chunks():
        try:
            meanings.append(_change_meaning(chunk) if amends else _meaning(parse(chunk)))
        except InputError as error:
            errors += error.diagnostics
    if errors:
        raise InputError(errors)
    return meanings


def _change_meaning(chunk: Chunk) -> object:
    start = chunk.source.offset(chunk.line)
    text = Passage.of(chunk.source, 0)[start : start + len(chunk.text)]
    if is_partial(chunk.text) or chunk.keyword not in (*CHANGE_WORDS, "clauses"):
        return _meaning(text.parsed())
    rest = text[len(chunk.text) - len(chunk.text[len(chunk.keyword) :].lstrip()) :]
    if chunk.keyword in ("remove", "clauses") or not rest.text:
        return chunk.text.split()
    return chunk.keyword, _meaning(rest.parsed())


def _meaning(part: Node | Token | None) -> object:
    if part is None:
        return None
    if not isinstance(part, Token):
        return part.data, [_meaning(child) for child in part.children]
    if part.type == "ROWS":
        return [line.rstrip() for line in part.split("\n") if line.strip()]
    return _row(part) if part.type == "ROW" else part
