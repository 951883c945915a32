"""The breaks with which benchmarks/break_clauses.py tries the citing tests."""

import pytest

from etcs.spec.language.loader import load_text

from helpers.files import ROOT

CODE = '''\
def limit(speed) -> float:
    """3.1.1"""
    return speed

def run(log) -> None:
    # 3.1.2
    log.append("first")
    if log:
        log.append(limit(10.0))
    if not log:  # 3.1.3
        log.append("empty")
'''


@pytest.fixture
def breaking(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return __import__("breaking")


@pytest.mark.parametrize(
    ("lines", "expected"), [([2], ["first", 16.0]), ([6], ["empty"]), ([6, 10], [])]
)
def test_only_the_cited_places_are_broken(breaking, lines, expected):
    names, log = {}, []
    exec(breaking.break_python(CODE, lines), names)
    names["run"](log)
    assert log == expected


@pytest.mark.parametrize(("line", "silenced"), [(3, 2), (4, 1), (5, 1)])
def test_a_clause_on_an_assignment_breaks_that_alone(breaking, line, silenced):
    text = (
        'state a : bool = false\nstate b : bool = false\nstep both "s" @3.1.1\n'
        "    set a to true when b @3.1.2\n    set b to true @3.1.3\ncycle run both\n"
    )
    broken = next(breaking.spec_breaks(text, line))
    assert broken.count("when false") == silenced
    assert ("set a to true when b" in broken) == (line == 5)
    assert load_text(broken)


def test_a_broken_rule_is_still_a_spec(breaking):
    text = 'input a : bool\ndefine b "b" @3.1.1\n    a  # why\ndefine c "c" @3.1.2\n    b\n'
    broken = next(breaking.spec_breaks(text, 2))
    assert broken.split() == text.replace("a  # why", "not (a)").split()
    assert load_text(broken)
