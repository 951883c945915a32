"""Each key of a braking file changes a result, is refused, or is warned of."""

import copy
import json

import pytest

from etcs import InputError
from etcs.braking import Curves, Monitor
from etcs.simulation.braking import schema

from helpers.braking_keys import CASES, OTHER_VALUES

TABLES = {
    ("train",): schema.TrainKeys,
    ("train", "brake_model"): schema.BrakeModelKeys,
    ("national_values",): schema.BrakingValueKeys,
    ("track",): schema.TrackKeys,
    ("track", "target"): schema.TargetKeys,
    ("assumptions",): schema.Assumptions,
}
# The name labels a run, and a type that agrees with the other keys only restates them.
ONLY_LABELS = {("train", "name"), ("train", "type")}
# The formulas read these keys, but in these cases other terms decide the limits.
NOT_DECIDING = {
    "freight": [("assumptions", "train_front")],
    "gamma": [
        ("train", "brake_position"),
        ("train", "brake_model", "A_brake_service"),
        ("assumptions", "train_front"),
    ],
}


def figures(curves):
    tables = [curves.limits([15, 45, 70, 130], n) for n in range(len(curves.targets))]
    limits = [{name: values.round(6).tolist() for name, values in t.items()} for t in tables]
    places = {name: round(at, 6) for name, at in curves.locations.items()}
    return repr((curves.targets, limits, curves.release_speed_kmh, places))


def changed(case, path, value):
    case = table = copy.deepcopy(case)
    for key in path[:-1]:
        table = table.setdefault(key, {})
    table[path[-1]] = value
    return case


def test_every_key_of_the_schema_has_another_value():
    keys = {(*path, key) for path, model in TABLES.items() for key in model.model_fields}
    assert keys - ONLY_LABELS == set(OTHER_VALUES)


@pytest.mark.parametrize("name", CASES)
def test_changing_a_key_changes_a_figure_or_is_refused_or_warned_of(name):
    before, silent, wrongly_warned = Curves(CASES[name]), [], []
    assert before.warnings == []
    for path, value in OTHER_VALUES.items():
        case = changed(CASES[name], path, value)
        try:
            after = Curves(case)
            same = figures(after) == figures(before)
        except InputError:
            continue
        is_new = changed(case, path, None) == changed(CASES[name], path, None) != case
        warned = any(f"`{'.'.join(path)}` has no effect" in each for each in after.warnings)
        silent += [path] * (same and not after.warnings and case != CASES[name])
        wrongly_warned += [path] * (warned and is_new and not same)
    assert (silent, wrongly_warned) == (NOT_DECIDING.get(name, []), [])


STOP = """[train]
brake_position = "passenger_P"
brake_percentage = 120
length_m = "0.4 km"
max_speed_kmh = 160
[track.target]
location_m = 5000
"""


def run(cli, tmp_path, text, *options):
    (tmp_path / "case.toml").write_text(text, "utf-8")
    done = cli(
        "curves", tmp_path / "case.toml", "--speeds", "100 km/h", "--format", "json", *options
    )
    document = json.loads(done.out)
    said = [each.removeprefix(str(tmp_path))[1:] for each in document["runs"][0]["warnings"]]
    return document["srs"], round(document["limits"][0]["I"], 1), said


@pytest.mark.parametrize(
    ("named", "options", "srs", "indication"),
    [
        ("3.3.0", [], "3.3.0", 1471.8),
        ("3.3.0", ["--srs", "4.0.0"], "4.0.0", 1583.0),
        ("2.3.0d", [], "4.0.0", 1583.0),
    ],
)
def test_the_file_chooses_its_baseline(cli, tmp_path, named, options, srs, indication):
    said = f"case.toml:1: the file names baseline '{named}', but the figures are those of {srs}"
    found = run(cli, tmp_path, f'baseline = "{named}"\n{STOP}', *options)
    assert found == (srs, indication, [said] * (named != srs))


def test_python_takes_the_baseline_of_the_case_where_it_can():
    case = CASES["plain"] | {"baseline": "3.3.0"}
    assert figures(Curves(case)) == figures(Curves(CASES["plain"], "3.3.0"))
    assert "baseline '3.3.0', but the figures are those of 4.0.0" in Monitor(case).warnings[0]


def test_keys_that_only_seem_to_count_are_warned_of(cli, tmp_path):
    text = f"expected_I = 3\n{STOP}[notes]\nby = 'me'\nsvl_location_m = 5100\n"
    assert run(cli, tmp_path, text)[2] == [
        "case.toml:1: nothing reads `expected_I`",
        "case.toml:11: `notes.svl_location_m` has no effect: `notes` only describes the file",
    ]


def test_a_table_below_the_notes_is_refused():
    with pytest.raises(InputError, match="`national_values` stands within `notes`"):
        Curves(CASES["plain"] | {"notes": {"national_values": {"Kt_int": 1.3}}})


def test_what_stands_beside_the_train_of_a_train_file_is_warned_of(cli, tmp_path):
    train = tmp_path / "train.toml"
    train.write_text("T_traction_cut_off_s = 2\n" + STOP.partition("[track")[0], "utf-8")
    assert run(cli, tmp_path, STOP, "--train", train)[2] == [
        "train.toml:1: `T_traction_cut_off_s` has no effect: only the `train` of this file is taken"
    ]


def test_csv_gives_its_warnings_on_standard_error(cli, tmp_path):
    (tmp_path / "case.toml").write_text(STOP, "utf-8")
    sweep = "national_values.M_NVAVADH=0,1"
    done = cli("curves", tmp_path / "case.toml", "--sweep", sweep, "--format", "csv")
    assert done.err.count("`national_values.M_NVAVADH` has no effect: this is a lambda train") == 1
