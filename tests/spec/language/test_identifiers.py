"""A project's own requirement identifiers stand wherever a clause number does."""

import pytest

from etcs import InputError
from etcs.pages.highlight import spans
from etcs.spec.language.clauses import is_identifier
from etcs.spec.language.loader import load_text

DECLARED = 'requirement @ACME-DM-1 "The key" "is read."\n'


def cited(text, head=""):
    return load_text(f'{head}input key : bool "the key" {text}\n').variables["key"].clauses


@pytest.mark.parametrize("name", ["ACME-DM-1", "A-1", "R1", "SYS_REQ_2.10a", "req7", "AB.3"])
def test_the_grammar_and_the_colours_take_an_identifier_whole(name):
    assert is_identifier(name)
    assert cited(f"@{name} @A.3.1 @4.6.2") == ("A.3.1", "4.6.2", name)
    assert ("clause", f"@{name}") in spans(f"input key : bool @{name}")


@pytest.mark.parametrize("name", ["A3.1", "a.3.1", "ACME-", "ACME--1", "4.6.x"])
def test_a_mistyped_clause_is_no_identifier(name):
    assert not is_identifier(name)
    with pytest.raises(InputError):
        cited(f"@{name}")


def test_a_declared_requirement_has_its_text():
    spec = load_text(f"input key : bool @ACME-DM-1\n{DECLARED}")
    assert spec.requirements["ACME-DM-1"].description == "The key is read."


@pytest.mark.parametrize(
    ("head", "message"),
    [
        (DECLARED, r"(?s)spec.etcs:2:28.*there is no requirement ACME-DM-7.*ACME-DM-1"),
        ("requirement @ACME-DM-7\n" * 2, "`@ACME-DM-7` is declared twice"),
        ("requirement @4.6.2\n", "4.6.2 is a clause number"),
    ],
)
def test_a_mistake_is_a_located_error(head, message):
    with pytest.raises(InputError, match=message):
        cited("@ACME-DM-7", head)


def test_the_formatter_keeps_identifiers_whole(cli, tmp_path):
    path = tmp_path / "own.etcs"
    lines = 'input key:bool "a"   @ACME-DM-1   @4.6.2\ninput lever:bool "b" @ACME-DM-1\n'
    path.write_text(f'requirement   @ACME-DM-1   "The key"\n{lines}')
    assert cli("fmt", path).status == 0
    assert path.read_text().splitlines()[0] == 'requirement @ACME-DM-1 "The key"'
    assert '"a" @ACME-DM-1 @4.6.2' in path.read_text()
