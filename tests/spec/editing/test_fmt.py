import dataclasses
import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.spec.baselines import load
from etcs.spec.editing import formatter
from etcs.spec.language.loader import load_text
from etcs.spec.language.source import SpecFile

from helpers.expected import refusal
from helpers.files import edit

ALIGNED = """\
standard "Gate" version "1"

enum Gate "A  gate" @1 {
    open    "it is open # now" as "O", # up
    # on its way
    closing "it moves"         as "C",
    shut                       as "S",
}

input train_near : bool           "a train is near" @1.1   # sensor
state was        : Gate = open    "as  before"      @1.1.2 # kept
constant V_max   : speed = 5 km/h "a limit"         @1

condition [1]  "near" @2 train_near
condition [20] "far"  @2 not train_near

machine gate : Gate = open "The gate" @2
    from open # at rest
        p1  -> closing if [1]
        # never at once
        p10 -> shut    when train_near and was == shut @2.1
    from closing, shut
        p2  -> open    if [20] [1]

table next(now: Gate, soon: Gate) : Gate "A grid" @3
    otherwise open
    | now           | open  | closing | shut |
    | open          | O [1] | C       | S    | as "a | b  # c" |
    # between rows
    | closing, shut | O     | C       | S    | # the rest

exception [1] of next "an exception" @3
    shut if train_near   and
            was == open
"""

GAP = re.compile(r'("[^"]*"|#.*)|(?<=\S) +')


def formatted(text):
    return formatter.format_source(SpecFile(Path("a.etcs"), "a.etcs", text))


def meaning(part):
    """A checked tree in full, but for where and how it was written."""
    if dataclasses.is_dataclass(part):
        names = {field.name for field in dataclasses.fields(part)} - {
            "excerpt",
            "sources",
            "texts",
            "clause_lists",
        }
        return type(part), {name: meaning(getattr(part, name)) for name in names}
    if isinstance(part, dict):
        return [(key, meaning(value)) for key, value in part.items()]
    return list(map(meaning, part)) if isinstance(part, list | tuple) else part


def squeezed(text):
    return GAP.sub(lambda match: match[1] or " ", text)


def test_rows_transitions_members_and_runs_are_aligned():
    head, expression = ALIGNED.split("    shut if")
    assert formatted(f"\n\n{squeezed(head)}    shut if{expression}  \n\n") == ALIGNED


def test_rows_are_indented_and_closed():
    messy = ALIGNED.replace("    | open          | O [1] | C ", "|open|O[1]|C")
    messy = messy.replace("| shut |\n", "| shut\n").replace("        p2  ->", "\tp2->")
    assert formatted(messy) == ALIGNED


@settings(max_examples=40)
@given(st.randoms(use_true_random=True))
def test_any_spacing_keeps_its_meaning_and_settles_at_once(random):
    text = GAP.sub(lambda m: m[1] or random.choice([" ", "  ", "\t", "      "]), ALIGNED)
    once = formatted(text)
    assert meaning(load_text(once)) == meaning(load_text(text))
    assert once.splitlines()[:-2] == ALIGNED.splitlines()[:-2]
    assert formatted(once) == once


def test_the_comparison_of_trees_sees_a_changed_spelling():
    assert meaning(load_text(ALIGNED)) != meaning(load_text(ALIGNED.replace("it moves", "moves")))


def test_a_column_gives_way_to_the_width_of_the_page():
    lines = [f'input a : bool "{"x" * 95}" @1', 'input bb : number = 1000000.5 "y" @1']
    assert formatted("\n".join(lines)).splitlines() == [lines[0].replace("a :", "a  :"), lines[1]]


def test_the_baseline_keeps_its_meaning_and_comments(cli, copy, spec):
    for path in copy.rglob("*.etcs"):
        path.write_text(squeezed(path.read_text("utf-8")), "utf-8")
    assert cli("fmt", "--srs", copy).status == 0
    assert cli("fmt", "--check", copy) == (0, "every file is aligned\n", "")
    after = load(copy)
    assert meaning(after) == meaning(spec)
    for old, new in zip(spec.sources, after.sources, strict=True):
        assert re.findall("#.*", new.text) == [c.rstrip() for c in re.findall("#.*", old.text)]
        assert "".join(new.text.split()) == "".join(old.text.split())


def test_a_fault_in_the_formatter_is_caught(expect, monkeypatch):
    monkeypatch.setattr(formatter, "_squeeze", lambda code: " ".join(code.split()))
    expect(refusal(formatted, ALIGNED))


def test_check_writes_nothing(cli):
    Path("a.etcs").write_text(squeezed(ALIGNED))
    assert cli("fmt", "--check", ".") == (1, "would align a.etcs\n", "")
    run = cli("fmt", "--check", "a.etcs", "--format", "json")
    assert json.loads(run.out) == {"format": 1, "files": ["a.etcs"], "written": False}
    assert Path("a.etcs").read_text() == squeezed(ALIGNED)


def test_a_syntax_error_leaves_every_file_alone(cli, expect):
    for name in ("a.etcs", "b.etcs"):
        Path(name).write_text(squeezed(ALIGNED))
    edit(Path("b.etcs"), "p2 ->", "p2 =>")
    run = cli("fmt", ".")
    assert run.status == 2
    expect(run.err)
    assert Path("a.etcs").read_text() == squeezed(ALIGNED)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_encoding_line_ends_and_links_are_kept(cli, encoding):
    Path("real.txt").write_text('input  a : bool "é"\n', encoding, newline="\r\n")
    Path("a.etcs").symlink_to("real.txt")
    assert cli("fmt", ".") == (0, "aligned a.etcs\n", "")
    assert Path("a.etcs").is_symlink()
    assert Path("real.txt").read_bytes() == 'input a : bool "é"\r\n'.encode(encoding)


def test_a_folder_without_a_spec_is_an_error(cli, expect):
    expect(cli("fmt", ".").err)
