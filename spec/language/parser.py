"""Parses one declaration at a time, so that a syntax error hides no other."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken, lexer

from etcs.spec.language.source import Chunk
from etcs.support.diagnostics import InputError, suggestion

MOST_NESTING = 50
LOGIC_GRAMMAR = ("declarations.lark", "expressions.lark")
CHANGE_GRAMMAR = (*LOGIC_GRAMMAR, "amendments/changes.lark")
CHANGE_WORDS = ("add", "replace", "remove")
LAYOUT_GRAMMAR = ("layouts/layouts.lark",)
# The words that start a declaration of the layout grammar.
LAYOUT_WORDS = frozenset(
    re.findall(
        r"\w+", "versions variable packet message telegram block translation carriers shaping"
    )
)

Node = Tree[Token]

_PARTIAL = re.compile(
    r"(?:add|replace|remove)\s+(?:transitions|cells|rows|columns|member)\b"
    r"|replace\s+constant\s+\w+\s*="
)
_WORD = re.compile(r"\w+|\S")
_TERMINALS = {
    "$END": "the end of the declaration",
    "NAME": "a name",
    "NUMBER": "a number",
    "UNIT": "a unit",
    "STRING": "a quoted text",
    "CLAUSE": "a clause such as @4.6.2",
    "LABEL": "a label such as [5]",
    "MARK": "a mark such as {5}",
    "PRIORITY": "a priority such as p4",
    "ROW": "a row that starts with |",
    "COMPARISON": "a comparison",
}


def grammar_text(grammar: tuple[str, ...]) -> str:
    """The joined text of a grammar's files."""
    return "\n".join((Path(__file__).parent / name).read_text("utf-8") for name in grammar)


@cache
def parser_of(grammar: tuple[str, ...]) -> Lark:
    """The parser of a grammar.

    It skips lark's slow search for overlapping terminals, which the tests run instead.
    """
    installed, lexer.has_interegular = lexer.has_interegular, False
    try:
        return Lark(
            grammar_text(grammar),
            parser="lalr",
            maybe_placeholders=True,
            propagate_positions=grammar == CHANGE_GRAMMAR,
        )
    finally:
        lexer.has_interegular = installed


def is_partial(text: str) -> bool:
    """Whether the text changes a part of a declaration, as `replace cells of ...` does."""
    return bool(_PARTIAL.match(text))


def parse(chunk: Chunk, grammar: tuple[str, ...] = LOGIC_GRAMMAR) -> Node:
    """Parse one declaration. Its tokens carry the line numbers of the file."""
    parser = parser_of(LAYOUT_GRAMMAR if chunk.keyword in LAYOUT_WORDS else grammar)
    state = parser.parse_interactive(chunk.text)
    last = Token("NAME", "", 0, 1, 1, 1, 1, 0)
    try:
        for last in state.lexer_thread.lex(state.parser_state):
            if _splits_a_word(last, chunk.text):
                raise UnexpectedToken(last, set())
            state.feed_token(last)
            last.line += chunk.line - 1
    except (UnexpectedToken, UnexpectedCharacters) as error:
        raise _unexpected(
            chunk, error.pos_in_stream or 0, _spelt(parser, state.accepts())
        ) from None
    try:
        tree: Node = state.feed_eof()
    except UnexpectedToken:
        wanted = _spelt(parser, state.accepts())
        raise _unexpected(chunk, last.end_pos or 0, wanted, at_end=True) from None
    _limit_nesting(tree, chunk)
    return tree


def _splits_a_word(token: Token, text: str) -> bool:
    """lark would read `a order` as `a or der`."""
    following = text[token.end_pos : (token.end_pos or 0) + 1]
    return token[-1].isalnum() and (following.isalnum() or following == "_") and token[0].isalpha()


def _spelt(parser: Lark, terminals: Iterable[str]) -> list[str]:
    def spelling(name: str) -> str:
        pattern = None if name in _TERMINALS else parser.get_terminal(name).pattern
        if pattern is not None and pattern.type == "str":
            return f"`{pattern.value}`"
        return _TERMINALS.get(name, name.lower().replace("_", " "))

    return sorted(map(spelling, terminals))


def _unexpected(chunk: Chunk, offset: int, expected: list[str], at_end: bool = False) -> InputError:
    found = _WORD.match(chunk.text, offset)
    word = "" if at_end or not found else found[0]
    message = f"unexpected `{word[:40]}`" if word else "the declaration ends too early"
    keywords = [item.strip("`") for item in expected if re.fullmatch(r"`[a-z]+`", item)]
    hint = suggestion(word, keywords)
    if word == '"' and '"' not in chunk.text[offset + 1 :].split("\n")[0]:
        hint = "close the quoted text on the same line"
    elif not hint.startswith("did you"):
        hint = f"expected {', '.join(expected)}"
        if at_end or offset == 0:
            hint += "; the lines that continue a declaration are indented"
    line = chunk.line + chunk.text.count("\n", 0, offset)
    column = offset - chunk.text.rfind("\n", 0, offset)
    return InputError([chunk.source.diagnostic(line, column, len(word), "syntax", message, hint)])


def _limit_nesting(tree: Node, chunk: Chunk) -> None:
    layer = [tree]
    for _ in range(MOST_NESTING):
        layer = [child for node in layer for child in node.children if isinstance(child, Tree)]
        if not layer:
            return
    message = f"the declaration nests deeper than the limit of {MOST_NESTING}"
    hint = "name a part of it with `define`"
    raise InputError([chunk.source.diagnostic(chunk.line, 1, 1, "too-deep", message, hint)])
