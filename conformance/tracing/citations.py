"""Finds the clauses that the spec, the code and the tests cite, without running any of them."""

import ast
import io
import os
import re
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache, partial
from pathlib import Path

from etcs.spec.language.clauses import CITED, is_identifier
from etcs.spec.language.source import SpecFile
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import FilePlace, input_error


class CitationKind(StrEnum):
    """Where a clause is cited. A mention is listed, but earns no status."""

    SPEC = "spec"
    CODE = "code"
    TEST = "test"
    MENTION = "mention"


@dataclass(frozen=True)
class Citation:
    """One place that cites a clause. `within` names its declaration, function or test."""

    clause: str
    kind: CitationKind
    file: str
    line: int
    within: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


# Three parts at least, so that no quantity is taken for a clause; a last 0 there is a version.
_NUMBER = re.compile(
    r"(?P<foreign>(?i:SUBSET)-(?!026)\d+,? (?:§ ?)?)?(?<![\w.])"
    r"(?!\d\.\d\.0(?!\.?\d))(?P<clause>(?:A\.3|[2-9]\.\d+)(?:\.\d+)+|FRS-\d+)"
)
# A file may start by saying that its numbers "are those of SUBSET-036".
_FOREIGN_FILE = re.compile(r"(?s).{0,200}are (?:those|clauses) of[\s#]+SUBSET-(?!026)")
_SPEC_TOKEN = re.compile(rf'"(?:[^"\\\n]|\\.)*"|(?P<comment>#.*)|(?P<cited>{CITED})')
_ITEM = re.compile(r"\s*[a-z]{1,2}\)?$|\s+[A-Z]\d+$")
# These take something for granted, record a fault or name a requirement. They state no rule.
_NOT_RULES = {"assume", "known", "requirement"}
_Scope = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef


def in_spec(spec: Spec, root: Path) -> Iterator[Citation]:
    """The `@` clauses of a spec, in files named from `root`. One in a comment is only a mention."""
    for text in (text for text in spec.texts if not _FOREIGN_FILE.match(text.text)):
        for token, found in _spec_tokens(text, root, _NOT_RULES | {"input", "state"}):
            if found.clause and not is_identifier(found.clause):
                yield found
            for clause in _numbers(token["comment"] or ""):
                yield replace(found, clause=clause, kind=CitationKind.MENTION)


def identifiers_in(spec: Spec) -> list[Citation]:
    """Where a spec, as it is amended, cites or declares a project's own requirement identifiers."""
    found = (it for text in spec.texts for _, it in _spec_tokens(text, Path(), _NOT_RULES))
    return list(dict.fromkeys(it for it in found if is_identifier(it.clause)))


def _spec_tokens(
    text: SpecFile, root: Path, mentioning: set[str]
) -> Iterator[tuple[re.Match[str], Citation]]:
    """Each `@` and each comment, with its place in the file that it was written in."""
    named = cache(partial(_named_from, root))
    for chunk in text.chunks():
        kind = CitationKind.MENTION if chunk.keyword in mentioning else CitationKind.SPEC
        name = " ".join(re.split(r"[(:\"@\n]", chunk.text)[0].split()[:4])
        for number, line in enumerate(chunk.text.split("\n"), chunk.line):
            for token in (token for token in _SPEC_TOKEN.finditer(line) if token.lastgroup):
                place = text.diagnostic(number, token.start() + 1, 1, "", "").place
                cited = (token["cited"] or "").removeprefix("@")
                yield token, Citation(cited, kind, named(place.file), place.line, name)


def _named_from(root: Path, file: str) -> str:
    try:
        return Path(os.path.relpath(file, root)).as_posix()
    except ValueError:  # On Windows, it lies on another drive.
        return Path(file).as_posix()


def in_code(source: SpecFile, kind: CitationKind) -> Iterator[Citation]:
    """The citations in docstrings, comments and strings. A module's docstring only mentions."""
    tree = _parse(source)
    if _FOREIGN_FILE.match(source.text):
        return
    head = (tree.body[0].end_lineno or 0) if ast.get_docstring(tree) else 0
    names = {n: name for name, node in _scopes(tree) for n in _lines_of(node)}
    for line, text in _prose(source, tree):
        for clause in _numbers(text):
            earned = kind if line > head else CitationKind.MENTION
            yield Citation(clause, earned, source.name, line, names.get(line, ""))


def in_tests(source: SpecFile) -> Iterator[Citation]:
    """The citations of `clause` marks. A test that is skipped or expected to fail only mentions."""
    tree = _parse(source)
    names: dict[int, str] = {}
    idle: set[int] = set()
    for name, node in _scopes(tree):
        if node.name.lower().startswith("test"):
            names |= dict.fromkeys(_lines_of(node), name.replace(".", "::"))
        if any(_mark(decorator) in ("skip", "xfail") for decorator in node.decorator_list):
            idle.update(_lines_of(node))
    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and _mark(call) == "clause":
            for argument in call.args:
                line = argument.lineno
                kind = CitationKind.MENTION if line in idle else CitationKind.TEST
                yield Citation(_marked(argument), kind, source.name, line, names.get(line, ""))


def _numbers(text: str) -> list[str]:
    return [found["clause"] for found in _NUMBER.finditer(text) if not found["foreign"]]


def _parse(source: SpecFile) -> ast.Module:
    try:
        return ast.parse(source.text)
    except SyntaxError as error:
        raise input_error(FilePlace(source.name, error.lineno or 0), "syntax", error.msg) from None


def _scopes(node: ast.AST, prefix: str = "") -> Iterator[tuple[str, _Scope]]:
    """Every class and function with its dotted name, the outer before the inner."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, _Scope):
            yield prefix + child.name, child
            yield from _scopes(child, f"{prefix}{child.name}.")
        elif isinstance(child, ast.stmt):
            yield from _scopes(child, prefix)


def _lines_of(node: _Scope) -> range:
    first = min(part.lineno for part in (node, *node.decorator_list))
    return range(first, (node.end_lineno or first) + 1)


def _prose(source: SpecFile, tree: ast.Module) -> Iterator[tuple[int, str]]:
    """Each line of each comment and string."""
    for token in tokenize.generate_tokens(io.StringIO(source.text).readline):
        if token.type == tokenize.COMMENT:
            yield token.start[0], token.string
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            for line, text in enumerate(node.value.split("\n"), node.lineno):
                yield min(line, node.end_lineno or line), text


def _mark(node: ast.expr) -> str:
    """`skip` for `pytest.mark.skip(...)`. A bare name stands for a mark that is bound to it."""
    called = node.func if isinstance(node, ast.Call) else node
    found = re.fullmatch(r"(?:(?:pytest\.)?mark\.)?(\w+)", ast.unparse(called))
    return found[1] if found else ""


def _marked(argument: ast.expr) -> str:
    """The clause without its item or step, as in `3.6.5.1.4 a)` or `5.4.3.2 S1`."""
    if isinstance(argument, ast.Constant) and isinstance(argument.value, str):
        return _ITEM.sub("", argument.value)
    return ast.unparse(argument)
