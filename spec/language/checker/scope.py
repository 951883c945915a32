"""What the checker knows while it works: declared names, and the errors so far."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypedDict, TypeVar

from lark import Token, Tree

from etcs.spec.language.clauses import is_identifier
from etcs.spec.language.parser import Node
from etcs.spec.language.source import Chunk
from etcs.spec.language.tree import Excerpt, Parameters, Rule
from etcs.spec.language.types import BOOL, QUANTITIES, Enumeration, Type
from etcs.support.diagnostics import Diagnostic, suggestion

RESERVED = frozenset(
    re.findall(
        r"\w+",
        "and or not implies in if then else steps becomes changes previous true false any all "
        "each belief from set to when where final prefer through otherwise severity run "
        "min max abs sqrt at_most_one",
    )
)
MOST_VALUES = 20_000

T = TypeVar("T")


class AbandonedError(Exception):
    """The part being checked has an error, which is already recorded."""


@dataclass(frozen=True)
class Declaration:
    """A parsed declaration and the text that it came from."""

    chunk: Chunk
    node: Node

    @property
    def parts(self) -> list[Any]:
        """The children of the declaration's parse tree, in the order of its grammar rule."""
        return self.node.children


@dataclass(frozen=True)
class Symbol:
    """A name that expressions can use."""

    kind: str
    parameters: Parameters
    type: Type


class About(TypedDict):
    """The fields that every checked rule has: its description, its clauses and its text."""

    description: str
    clauses: tuple[str, ...]
    excerpt: Excerpt


def tokens(node: Node | Token) -> list[Token]:
    """The tokens of a part of a parse tree, from left to right."""
    if isinstance(node, Token):
        return [node]
    return [t for child in node.children if child is not None for t in tokens(child)]


def unquote(token: str) -> str:
    """The text of a quoted string, without its quotes and escapes."""
    return re.sub(r"\\(.)", r"\1", token[1:-1])


@dataclass
class Scope:
    """The names that are declared so far, and the errors that are found so far.

    `broken` holds the names of declarations that have an error, so that using one of them does not
    give a second error. `clauses` is None if the spec has no list of clause numbers. `mentions`
    gives the enumeration of each member that the text names, by its file, line and column.
    """

    clauses: frozenset[str] | None
    errors: list[Diagnostic] = field(default_factory=list)
    broken: set[str] = field(default_factory=set)
    enums: dict[str, Enumeration] = field(default_factory=dict)
    symbols: dict[str, Symbol] = field(default_factory=dict)
    places: dict[tuple[str, str], str] = field(default_factory=dict)
    requirements: dict[str, Rule] = field(default_factory=dict)
    mentions: dict[tuple[str, int, int], str] = field(default_factory=dict)
    chunk: Chunk = field(init=False)

    @contextmanager
    def checking(self, declaration: Declaration | None = None) -> Iterator[None]:
        """Check a declaration or a part of one, and carry on if that is abandoned."""
        if declaration is not None:
            self.chunk = declaration.chunk
        try:
            yield
        except AbandonedError:
            if declaration is not None:
                names = (t for t in tokens(declaration.node) if t.type == "NAME")
                self.broken.add(str(next(names, "")))

    def fail(self, where: Node | Token, code: str, message: str, hint: str = "") -> AbandonedError:
        """Record an error. Raise the result to give up the part being checked."""
        found = tokens(where)
        line, column, width = self.chunk.line, 1, len(self.chunk.keyword)
        if found:
            line, column = found[0].line or line, found[0].column or 1
            last = [token for token in found if token.line == line][-1]
            width = (last.column or 1) + len(last) - column
        self.errors.append(self.chunk.source.diagnostic(line, column, width, code, message, hint))
        return AbandonedError()

    def unknown(self, token: Token, what: str, known: Any) -> AbandonedError:
        """Record that a name is unknown, and suggest the nearest of the `known` names."""
        if token in self.broken:
            return AbandonedError()
        hint = suggestion(token, known) if len(self.errors) < 100 else ""
        return self.fail(token, "unknown-name", f"unknown {what} `{token}`", hint)

    def declare(self, token: Token, space: str, shown: str = "") -> str:
        """Enter a name in a name space.

        It is an error if the name is already there or is reserved.
        """
        name = shown or str(token)
        if (space, name) in self.places:
            hint = f"the first is at {self.places[space, name]}"
            raise self.fail(token, "duplicate", f"`{name}` is declared twice", hint)
        self.places[space, name] = "{}:{}".format(*self.chunk.source.origin(token.line or 1))
        if token in RESERVED or token.endswith("_") or token.startswith("previous_"):
            hint = "a name is no keyword, and neither starts with `previous_` nor ends with `_`"
            raise self.fail(token, "reserved-name", f"`{token}` cannot be a name", hint)
        return name

    def names_of(self, kind: str) -> list[str]:
        """The declared names of one kind, such as `machine` or `table`."""
        return [name for name, symbol in self.symbols.items() if symbol.kind == kind]

    def type(self, token: Token) -> Type:
        """The type that a token names."""
        known: dict[str, Type] = {"bool": BOOL, **QUANTITIES, **self.enums}
        if token not in known:
            raise self.unknown(token, "type", known)
        return known[token]

    def enum(self, token: Token) -> Enumeration:
        """The enumeration that a token names."""
        found = self.type(token)
        if not isinstance(found, Enumeration):
            raise self.fail(token, "wrong-type", f"expected an enumeration, found {found}")
        return found

    def member(self, token: Token, enum: Enumeration) -> str:
        """The member of an enumeration that a token names."""
        if token not in enum.by_name:
            message = f"`{token}` is not a member of {enum}"
            raise self.fail(token, "unknown-name", message, suggestion(token, enum.names))
        self.mentions[self.chunk.source.name, token.line or 0, token.column or 0] = enum.name
        return str(token)

    def members(self, node: Node | None, enum: Enumeration) -> tuple[str, ...]:
        """The members in a list of names. None of them may be listed twice."""
        found: list[str] = []
        for token in tokens(node) if node else ():
            if token in found:
                raise self.fail(token, "duplicate", f"`{token}` is listed twice")
            found.append(self.member(token, enum))
        return tuple(found)

    def machine_type(self, token: Token) -> Enumeration:
        """The enumeration of the states of the machine that a token names."""
        machines = self.names_of("machine")
        if token not in machines:
            raise self.unknown(token, "machine", machines)
        found = self.symbols[token].type
        assert isinstance(found, Enumeration)
        return found

    def parameters(self, node: Node, finite: bool = False) -> Parameters:
        """The names and types of a list of parameters. With `finite`, all must be enumerations."""
        found: dict[str, Type] = {}
        count = 1
        for name, type_name in map(tokens, node.children):
            if name in found or name in RESERVED or name.endswith("_"):
                raise self.fail(name, "duplicate", f"`{name}` cannot name this parameter")
            found[str(name)] = kind = self.enum(type_name) if finite else self.type(type_name)
            count *= len(kind.names) if isinstance(kind, Enumeration) else 1
        if count > MOST_VALUES:
            message = f"the parameters have more than the limit of {MOST_VALUES:,} combinations"
            raise self.fail(node, "too-large", message)
        return tuple(found.items())

    def about(
        self,
        node: Node,
        needs_clause: Token | None = None,
        part: Node | None = None,
        inherited: tuple[str, ...] = (),
    ) -> About:
        """The description, clauses and text of a declaration, or of one `part` of it.

        If `needs_clause` is given, a missing clause is an error at that token. A part that cites no
        clause takes the `inherited` ones. Requirement identifiers follow the clause numbers.
        """
        texts = [unquote(t) for t in tokens(node) if t.type == "STRING"]
        cited = [t for t in tokens(node) if t.type == "CLAUSE"]
        for token in cited:
            self._check_cited(token)
        if needs_clause is not None and not cited:
            hint = "add the clause that it comes from, such as @4.6.3"
            self.fail(needs_clause, "no-clause", f"`{needs_clause}` cites no clause", hint)
        clauses = tuple(sorted((token[1:] for token in cited), key=is_identifier)) or inherited
        return About(description=" ".join(texts), clauses=clauses, excerpt=self.excerpt(part))

    def _check_cited(self, token: Token) -> None:
        """A clause or an identifier must exist, if the spec lists any of its kind."""
        cited = token[1:]
        if is_identifier(cited):
            if self.requirements and cited not in self.requirements:
                hint = suggestion(cited, self.requirements)
                if not hint.startswith("did you"):
                    hint = f'declare it: requirement {token} "what it asks for"'
                self.fail(token, "unknown-requirement", f"there is no requirement {cited}", hint)
        elif self.clauses is not None and cited not in self.clauses:
            hint = "check the number; a new clause goes in the folder's .clauses file"
            if self.chunk.source.real_files != [self.chunk.source]:
                hint = f"check the number; declare a new clause with the line `clauses {cited}`"
            self.fail(token, "unknown-clause", f"there is no clause {cited}", hint)

    def excerpt(self, part: Node | Token | None = None) -> Excerpt:
        """The lines of the declaration that is being checked, or of one part of it."""
        source = self.chunk.source
        if part is None:
            in_parts = self.chunk.keyword in ("machine", "table", "step")  # each has its own place
            count = 0 if in_parts else self.chunk.text.count("\n") + 1
            return Excerpt(*source.origin(self.chunk.line, count), self.chunk.text)
        lines = [token.line or 0 for token in tokens(part)]
        shown = source.lines[lines[0] - 1 : lines[-1]]
        return Excerpt(*source.origin(lines[0], len(shown)), "\n".join(shown))


class Passes:
    """Runs checks over the declarations, and leaves one that fails out of later passes."""

    def __init__(self, scope: Scope, declarations: Iterable[Declaration]) -> None:
        self.scope = scope
        self.declarations = list(declarations)

    def each(self, check: Callable[[Scope, Declaration], T], *kinds: str) -> list[T]:
        """Check the declarations of these kinds, and give the results of those that pass."""
        results, kept = [], []
        for declaration in self.declarations:
            with self.scope.checking(declaration):
                if declaration.node.data in kinds:
                    results.append(check(self.scope, declaration))
                kept.append(declaration)
        self.declarations = kept
        return results


def subtrees(node: Node, *kinds: str) -> list[Node]:
    """The direct children of a parse tree that are of these kinds."""
    return [child for child in node.children if isinstance(child, Tree) and child.data in kinds]
