"""A damaged spec gives a result or a located error in every command, and never a traceback."""

import random
import re
from collections import Counter

import pytest

from helpers.tiny_specs import DOOR

NUMBERS = """
input load : number = 2
state gusts : speed = 0 km/h
constant limit : speed = 50 km/h * 2 ^ 2 / 4 "the limit" @1.6
formula margin(over: speed) : speed "the margin" @1.6
    max(limit - over, 1 km/h * load)
step watch "gusts are noted" @1.6
    set gusts to margin(wind) when wind > limit
cycle run watch, mode
invariant jammed "a stuck door was jammed" @1.7
    mode becomes stuck implies jam
possible opens "it opens" @1.7
    mode == ajar and entry(guest, mode) == admit
"""
TOKEN = re.compile(r'"[^"\n]*"|[\w.]+|\n *|[^\w\s]')
ODD = [
    "0",
    "-1",
    "1e400",
    "9" * 400,
    "9 ^ (9 ^ (9 ^ 9))",
    "(1 / 0)",
    "sqrt(-1)",
    "0 ^ -1",
    "1e-400",
]
ODD += ["class", "None", "int", "é", "\0", '"\\"', '"*/ \\N"', "previous", "[99999999999999999999]"]
COMMANDS = [
    ("generate", "--out", "python"),
    ("generate", "--target", "c", "--out", "c"),
    ("generate", "--target", "mermaid", "--out", "mermaid"),
    ("prove", "--out", "report"),
    ("suite", "--out", "suite"),
    ("table", "1.5"),
]


def damaged(seed):
    """The spec with one or two of its tokens dropped, repeated or replaced."""
    rng, text = random.Random(seed), DOOR + NUMBERS
    for _ in range(rng.choice([1, 1, 2])):
        tokens = list(TOKEN.finditer(text))
        numbers = [each for each in tokens if each[0].isdigit()]
        token = rng.choice(rng.choice([tokens, tokens, numbers]))
        alike = [each[0] for each in tokens if each[0].isalpha() == token[0].isalpha()]
        new = rng.choice(["", f"{token[0]} {token[0]}", rng.choice(alike), *rng.sample(ODD, 2)])
        text = text[: token.start()] + new + text[token.end() :]
    return text


def statuses(cli, tmp_path, monkeypatch, seeds):
    seen = Counter()
    for seed in seeds:
        (folder := tmp_path / str(seed)).mkdir()
        monkeypatch.chdir(folder)
        (folder / "door.etcs").write_text(damaged(seed), "utf-8")
        try:
            runs = [cli("check", "door.etcs")]
            if not runs[0].status:
                runs += [cli(*command, "--srs", "door.etcs") for command in COMMANDS]
                runs += [cli("fmt", "door.etcs")]
        except Exception as error:
            error.add_note(f"with seed {seed}")
            raise
        assert runs[0].status == 0 or re.match(r"door\.etcs:\d+", runs[0].err), (seed, runs[0])
        assert all(run.status < 2 or "error" in run.err for run in runs), (seed, runs)
        seen[runs[0].status] += 1
    return seen


def test_some_damaged_specs(cli, tmp_path, monkeypatch):
    seen = statuses(cli, tmp_path, monkeypatch, range(100))
    assert seen[0] > 3 < seen[2]


@pytest.mark.exhaustive
def test_many_damaged_specs(cli, tmp_path, monkeypatch):
    assert statuses(cli, tmp_path, monkeypatch, range(100, 700))[0] > 25


@pytest.mark.parametrize(
    ("declaration", "fault"),
    [
        ("constant c : number = 9 ^ (9 ^ (9 ^ 9)) @1", "is too large"),
        ("constant c : number = 10 ^ 200 * 10 ^ 200 @1", "is too large"),
        (
            "define d @1\n    wind > 1 km/h / (2 - 2)",
            "divides by zero, or takes a root of a negative number",
        ),
        (
            "formula f : number @1\n    sqrt(1 - 2)",
            "divides by zero, or takes a root of a negative number",
        ),
    ],
)
def test_a_calculation_without_a_result_is_a_located_error(cli, tmp_path, declaration, fault):
    (tmp_path / "door.etcs").write_text(f"{declaration}\n{DOOR}")
    run = cli("check", "door.etcs")
    message = f"door.etcs:1:1: error: a calculation on fixed numbers {fault} [no-value]"
    assert (run.status, run.err.splitlines()[0]) == (2, message)


def test_a_rule_that_z3_cannot_be_given_is_unknown(cli, tmp_path):
    (tmp_path / "door.etcs").write_text(DOOR + NUMBERS.replace("* load", "/ load"))
    run = cli("prove", "--srs", "door.etcs")
    assert run.status == 1
    assert "They read a division by something that may be zero" in run.out
