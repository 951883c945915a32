"""Each key of a telegram file changes the bits, is refused, or is warned of."""

import copy
import json
import re

import pytest

from etcs import InputError
from etcs.model.generated.v4_0_0.codec import LANGUAGE
from etcs.simulation.telegrams.encoding import Encoding

from helpers.files import ROOT
from helpers.fuzzing import holder, places

EXAMPLES = ROOT / "examples/telegrams"
# What `etcs decode` tells a reader about where things stood. An edit may make them stale.
POSITIONS_AND_TITLES = {"offset", "bits", "in", "title", "clause", "line"}


@pytest.fixture
def encode(tmp_path):
    def encoded(text):
        (tmp_path / "input").write_text(text, "utf-8")
        try:
            (found,) = Encoding(LANGUAGE).file(str(tmp_path / "input"))
        except InputError as error:
            found = error
        return (None, [str(found)]) if isinstance(found, InputError) else found[1:]

    return encoded


@pytest.mark.parametrize("name", ["main-signal", "radio-authority"])
def test_every_key_of_json(cli, encode, name):
    bits = cli("encode", EXAMPLES / f"{name}.toml").out.strip()
    options = ["--radio"] * (name != "main-signal")
    whole = json.loads(cli("decode", bits, *options, "--format", "json").out)
    before, silent = encode(json.dumps(whole)), []
    assert before[1] == []
    for path, value in places(whole):
        edited = copy.deepcopy(whole)
        if isinstance(value, dict):
            holder(edited, path)[path[-1]]["stranger"] = 1
        elif not isinstance(value, list) and path[-1] not in POSITIONS_AND_TITLES:
            holder(edited, path)[path[-1]] = value + ("x" if isinstance(value, str) else 1)
        silent += [path] * (edited != whole and encode(json.dumps(edited)) == before)
    assert silent == []


@pytest.mark.parametrize("name", ["main-signal", "radio-authority"])
def test_every_key_of_toml(encode, name):
    text = re.sub("#.*", "", (EXAMPLES / f"{name}.toml").read_text("utf-8"))
    before, values = encode(text), list(re.finditer(r'(\w+) = (\d+|"[^"]*"|true|false)', text))
    assert (before[1], len(values) > 10) == ([], True)
    for found in (each for each in values if each[1] != "title"):
        old = found[2]
        new = (
            int(old) + 5 if old.isdecimal() else {"true": "false", "false": "true"}.get(old, '"x"')
        )
        assert encode(f"{text[: found.start(2)]}{new}{text[found.end(2) :]}") != before, found[0]


ORDER = """[balise]
NID_C = 1
NID_BG = 2
Q_LINK = "linked"
[[packets]]
packet = 46
Q_DIR = "both"
levels = [{ M_LEVELTR = "L2" }]
"""


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (ORDER.replace('"L2"', "2"), 'M_LEVELTR = 2 is the code of "level 1": write that'),
        (f"{ORDER}[notes]\nshaped = true", "`shaped` has no effect: it stands within `notes`"),
        (f'baseline = "3.6.0"\n{ORDER}', "`baseline` has no effect: --srs chooses it"),
        ('{"packets": [], "packets": []}', "the key `packets` is given twice"),
    ],
)
def test_what_the_bits_do_not_follow_is_named(encode, text, said):
    assert encode(ORDER)[1] == []
    assert [said in each for each in encode(text)[1]] == [True]


def test_of_user_data_and_fields_the_one_that_does_not_count_is_named(cli, encode):
    shaped = cli("encode", EXAMPLES / "main-signal.toml", "--shaped").out.strip()
    whole = json.loads(cli("decode", shaped, "--format", "json").out)
    assert encode(json.dumps(whole))[1] == encode(json.dumps(whole | {"packets": []}))[1] == []
    next(each for each in whole["header"] if each["name"] == "NID_BG")["raw"] += 1
    assert encode(json.dumps(whole))[1] == [
        "`user_hex` has no effect: the fields count, and they give other bits"
    ]
    assert encode(json.dumps(whole | {"packets": []}))[1] == [
        "`header` has no effect: without packets, `user_hex` counts"
    ]
