import html
import json
import re
import runpy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs.pages import highlight as vocabulary
from etcs.pages.highlight import CORE, LAYOUT, ROW, highlight, spans
from etcs.spec.language import layouts, types
from etcs.spec.language.checker.expressions import BUILT_IN
from etcs.spec.language.parser import (
    CHANGE_GRAMMAR,
    LAYOUT_GRAMMAR,
    LAYOUT_WORDS,
    LOGIC_GRAMMAR,
    parser_of,
)

from helpers.files import ROOT


def words_of(parser):
    patterns = (terminal.pattern for terminal in parser.terminals)
    return {p.value for p in patterns if p.type == "str" and p.value.isalpha()}


def first_words_of(parser):
    return {parser.get_terminal(n).pattern.value for n in parser.parse_interactive("").accepts()}


def coloured(text):
    return [(kind, piece) for kind, piece in spans(text) if kind]


def without_tags(markup):
    return html.unescape(re.sub(r'<span class="hl-\w+">|</span>', "", str(markup)))


def test_the_words_are_those_of_the_grammar():
    declarations = set(vocabulary.DECLARATIONS.split())
    assert declarations == first_words_of(parser_of(LOGIC_GRAMMAR))
    others = {*vocabulary.KEYWORDS.split(), "true", "false"}
    assert others == words_of(parser_of(LOGIC_GRAMMAR)) - declarations
    assert set(vocabulary.FUNCTIONS.split()) == set(BUILT_IN)
    assert set(vocabulary.TYPES.split()) == {"bool", *types.QUANTITIES}
    assert set(vocabulary.UNITS.split()) == set(types.UNITS)


def test_the_words_of_amendments_are_those_of_their_grammar():
    lists = ("CHANGES", "CHANGED_PARTS", "AMENDMENT_DECLARATIONS", "DECISIONS")
    listed = {word for name in lists for word in getattr(vocabulary, name).split()}
    own = words_of(parser_of(CHANGE_GRAMMAR)) - words_of(parser_of(LOGIC_GRAMMAR))
    assert listed | {"others"} == own | {"clauses"}


def test_the_layout_words_are_those_of_the_headings_and_rows():
    assert set(vocabulary.LAYOUT_DECLARATIONS.split()) == LAYOUT_WORDS
    assert (
        "|".join(vocabulary.MEDIA.split())
        == parser_of(LAYOUT_GRAMMAR).get_terminal("MEDIUM").pattern.value
    )
    modules = (layouts.carriers, layouts.records, layouts.shaping, layouts.translations)
    forms = [
        pattern.replace("[fg]", "f g")
        for module in (*modules, layouts.variables)
        for name, table in vars(module).items()
        if re.search("FORMS|ROWS|ITEM|ENTR", name) and isinstance(table, dict)
        for pattern in table.values()
    ]
    in_rows = set(re.findall("[a-z_]+", re.sub(r"\[.*?\]|\\.|\(\?:_", " ", " ".join(forms))))
    expected = in_rows | (words_of(parser_of(LAYOUT_GRAMMAR)) - LAYOUT_WORDS) | {"use", "nothing"}
    assert set(vocabulary.LAYOUT_KEYWORDS.split()) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "    p6 -> FS if [75] @4.6.2",
            "priority p6|operator ->|keyword if|label [75]|clause @4.6.2",
        ),
        (
            'input order_state : speed = 5 km/h "a # or b" # or not',
            'declaration input|type speed|number 5 km/h|string "a # or b"|comment # or not',
        ),
        (
            'amends "a"\nadd member B to M like A\n  outside all others\nreplace block b\n  use c',
            'declaration amends|string "a"|declaration add member|keyword to|keyword like'
            "|keyword outside|keyword all|keyword others|declaration replace block|keyword use",
        ),
        ("    rows and not outside", "keyword and|keyword not"),
        ("min(V1, 2 m/s2) and step", "function min|number 2 m/s2|keyword and"),
        ('  | set | A [2] | as "x"', 'bar ||bar ||label [2]|bar ||keyword as|string "x"'),
        (
            "variable V 7 bits\n  0..120 step 5 km/h\ndefine scaled",
            "declaration variable|number 7|keyword bits|number 0|number 120|keyword step"
            "|number 5 km/h|declaration define",
        ),
    ],
)
def test_each_piece_gets_its_kind(text, expected):
    assert "|".join(map(" ".join, coloured(text))) == expected


@given(st.text(alphabet=st.sampled_from("<>&\"\\#|@[]{}1p -\n\rif'é")))
def test_any_text_stays_text(text):
    assert without_tags(highlight(text)) == text
    assert "<" not in re.sub(r'<span class="hl-\w+">|</span>', "", str(highlight(text)))


def test_the_shipped_files_come_through_whole(spec):
    for source in spec.sources:
        assert without_tags(highlight(source.text)) == source.text


def test_every_kind_has_a_colour():
    css = (ROOT / "etcs/pages/templates/highlight.css").read_text("utf-8")
    assert set(re.findall(r"\.hl-(\w+)", css)) == {*CORE, *ROW, *LAYOUT}


def test_the_editors_grammar_is_current_and_is_the_one_that_the_extension_names():
    script = runpy.run_path(str(ROOT / "editors/textmate.py"))
    extension = ROOT / "editors/vscode"
    offered = json.loads((extension / "package.json").read_text("utf-8"))["contributes"]
    text = (extension / offered["grammars"][0]["path"]).read_text("utf-8")
    assert text == script["grammar"]()
    assert json.loads(text)["scopeName"] == offered["grammars"][0]["scopeName"]
    assert json.loads((extension / offered["languages"][0]["configuration"]).read_text("utf-8"))
