from lark import Lark

from etcs.spec.language.parser import grammar_text


def test_the_grammar_has_no_conflict():
    assert Lark(grammar_text(), parser="lalr", strict=True).parse("format 1").data == "format"
