"""Each grammar reads a text in only one way."""

import pytest
from lark import Lark

from etcs.spec.language.parser import CHANGE_GRAMMAR, LAYOUT_GRAMMAR, LOGIC_GRAMMAR, grammar_text


@pytest.mark.parametrize(
    ("grammar", "text"),
    [(LOGIC_GRAMMAR, "format 1"), (LAYOUT_GRAMMAR, "versions 1.0"), (CHANGE_GRAMMAR, 'amends "a"')],
)
def test_the_grammar_has_no_conflict(grammar, text):
    parser = Lark(grammar_text(grammar), parser="lalr", strict=True)
    assert parser.parse(text).data == text.split()[0]
