"""An amendment gives the same verdicts and generated behaviour as the same edit of a copy."""

import dataclasses
from random import Random

import pytest

from etcs.codegen.generation import generate
from etcs.codegen.loader import load_package
from etcs.proving import prove
from etcs.spec.baselines import load

from helpers.amended_specs import SMALL, Editor, content, stacked


def verdicts(spec, **options):
    return {check.name: check.verdict for check in prove(spec, **options).checks}


def run(spec, seed):
    """The state after each of many cycles of the generated code, or the tie that stops one."""
    random, package = Random(seed), load_package(spec)
    for _ in range(200):
        values = {name: random.random() < 0.5 for name in ("standstill", "desk_open", "held")}
        values |= {"kind": random.choice("xyz"), "pace": random.uniform(0, 35)}
        values |= {
            key: random.choice(spec.enums["Mode"].names) for key in ("mode", "previous mode")
        }
        signals = package.Signals.from_values(values)
        try:
            yield str(package.ModeMachine(package.Mode[values["mode"]]).step(signals))
        except package.UnsettledTieError as tie:
            yield str(tie)


def assert_same_code(amended, edited):
    amended = dataclasses.replace(amended, sources=edited.sources)  # the code quotes the digest
    for target in ("python", "c"):
        assert generate(amended, target) == generate(edited, target)


def small_pair(folder, seed):
    random = Random(seed)
    for name in ("base", "copy"):
        (folder / name).mkdir()
        (folder / name / "small.etcs").write_text(SMALL, "utf-8")
    editor = Editor(folder / "copy", random, "grid")
    edits = [editor.condition, editor.constant, editor.transition, editor.cell, editor.mode]
    changes = [random.choice(edits)() for _ in range(random.randint(1, 6))]
    return load(stacked("base", changes, folder)), load(folder / "copy")


@pytest.mark.parametrize("seed", range(30))
def test_random_edits_of_a_small_spec(tmp_path, seed):
    amended, copy = small_pair(tmp_path, seed)
    assert content(amended) == content(copy)
    assert list(run(amended, seed)) == list(run(copy, seed))
    if seed < 5:
        assert verdicts(amended) == verdicts(copy)
        assert_same_code(amended, copy)


def test_the_comparisons_see_an_edit_that_only_one_side_has(tmp_path):
    small_pair(tmp_path, 0)
    other = load(stacked("base", ["remove transitions of mode from A -> B"], tmp_path))
    base = load(tmp_path / "base")
    assert content(other) != content(base)
    assert list(run(other, 0)) != list(run(base, 0))
    assert verdicts(other) != verdicts(base)


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(2))
def test_random_edits_of_the_standard(copy, tmp_path, seed):
    editor = Editor(copy, Random(seed), "accepted_in_mode")
    edits = [editor.condition, editor.constant, editor.transition, editor.cell] * 4
    amended, edited = load(stacked("4.0.0", [edit() for edit in edits], tmp_path)), load(copy)
    assert content(amended) == content(edited) != content(load())
    for table in ("4.6.2", "4.8.4"):
        assert verdicts(amended, table=table) == verdicts(edited, table=table)
    assert_same_code(amended, edited)
