"""`etcs curves` as a user meets it, and what it says about bad input."""

import csv
import io
import json
import math
import re
import subprocess
import sys
from functools import partial

import pytest

from etcs.braking import Curves
from etcs.braking.engines import engine_for
from etcs.codegen.generation import generate
from etcs.simulation.braking import study
from etcs.simulation.braking.documents import BrakingDocument
from etcs.spec.baselines import load
from etcs.spec.language.loader import load_text
from etcs.support.diagnostics import InputError

from helpers.braking_cases import flat, model, simple
from helpers.files import ROOT, edit
from helpers.manual import blocks

EXAMPLES = ROOT / "examples/braking"
STOP = EXAMPLES / "stop.toml"
LAMBDA = {"brake_model": None, "brake_percentage": 100}


@pytest.fixture
def file(tmp_path):
    def write(case):
        (path := tmp_path / "case.json").write_text(json.dumps(case, indent=1))
        return path

    return write


def test_text_csv_and_json_tell_the_same(cli, file):
    path = file(simple())
    text = cli("curves", path, "--speeds", "72").out.splitlines()
    assert text[3].split() == ["km/h", "EBD", "SBD", "EBI", "SBI1", "SBI2", "FLOI", "W", "P", "I"]
    assert [float(cell) for cell in text[4].split()] == [
        72,
        200,
        400,
        240,
        480,
        320,
        480,
        520,
        560,
        740,
    ]
    [row] = csv.DictReader(
        io.StringIO(cli("curves", path, "--speeds", "72", "--format", "csv").out)
    )
    [limits] = json.loads(cli("curves", path, "--speeds", "72", "--format", "json").out)["limits"]
    assert limits == {key: float(row[key]) for key in limits}
    assert limits["I"] == 740


def test_a_sweep_gives_the_same_on_several_cores(file):
    variants = study.variants(
        BrakingDocument.read(file(simple())),
        (),
        "train.brake_model.A_brake_emergency[0].ms2=0.5:1.2:0.01",
    )
    runs = study.run_all(variants, partial(engine_for, "4.0.0"), [72.0], workers=2)
    assert runs == study.run_all(variants, partial(engine_for, "4.0.0"), [72.0])
    expected = [200 / (0.5 + n / 100) for n in range(71)]
    assert [run.tables[0].rows[0]["EBD"] for run in runs] == pytest.approx(expected, abs=0.001)


def test_trains_are_compared_and_their_names_stay_text(cli, file, tmp_path):
    name = "=1+1</script><b>x"
    other = file(simple({"name": name}))
    assert cli("curves", STOP, "--train", "freight", "--train", other, "--out", "out").status == 0
    rows = csv.DictReader(io.StringIO((tmp_path / "out/curves.csv").read_text()))
    assert {row["run"] for row in rows} == {"freight", f"'{name}"}
    page = (tmp_path / "out/curves.html").read_text()
    assert name not in page
    assert "=1+1&lt;/script&gt;&lt;b&gt;x" in page
    assert "3.13.9.3.2.10" in page
    assert not re.search(r"<(script|link)[^>]+(src|href)=\"?http", page[:20_000])


@pytest.mark.parametrize(("start", "warned"), [(9500, True), (0, False)])
def test_a_descent_that_starts_too_late_draws_a_warning(cli, file, start, warned):
    run = cli("curves", file(simple(gradient=[{"from_m": start, "permille": -5}])))
    assert ("taken as level (3.13.4.1.3)" in run.out) == warned


def test_text_that_cannot_be_printed_does_no_harm(cli, file):
    assert cli("curves", file(simple() | {"title": "\ud800"}), "--out", "out").status == 0
    assert cli("curves", file(simple() | {"train": "a\0.toml"})).status == 2


def test_the_data_of_the_manual_is_sound():
    assert blocks("docs/braking.md", "toml") == [STOP.read_text()]
    assert load_text(*blocks("docs/braking.md", "etcs")).definitions


def test_the_example_drive_ends_in_an_intervention():
    done = subprocess.run([sys.executable, EXAMPLES / "drive.py"], capture_output=True, text=True)
    statuses = [line.split()[3] for line in done.stdout.splitlines()]
    assert statuses == ["normal", "indication", "overspeed", "warning", "intervention"]


def steps(*edges):
    return [{"above_kmh": edge, "ms2": 1} for edge in edges]


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (
            simple(LAMBDA | {"brake_percentage": 29}),
            "`brake_percentage` = 29 is outside the conversion model's range of 30 to 250 "
            "(3.13.3.2.1)",
        ),
        (
            simple(LAMBDA | {"max_speed_kmh": 205}),
            "`max_speed_kmh` = 205 is outside the conversion model's range of 0 to 200 "
            "(3.13.3.2.1)",
        ),
        (
            simple(LAMBDA | {"length_m": 901}),
            "`length_m` = 901 is outside the conversion model's range of 0 to 900 (3.13.3.2.1)",
        ),
        (
            simple(LAMBDA | {"T_brake_basic_sb_s": 9}),
            "`T_brake_basic_sb_s` = 9 is above 4.6 s (A.3.9.6)",
        ),
        (
            simple(gradient=[{"from_m": 0, "permille": -110}]),
            "the brakes cannot hold the train at 10000 m: A_safe (3.13.6.2.1.3) is -0.058 m/s2 "
            "above 0 km/h, on a gradient of -110 permille",
        ),
        (
            simple(gradient=[{"from_m": 0, "permille": -60}]),
            "the brakes cannot hold the train at 10000 m: A_expected (3.13.6.3.1.3) is -0.077 "
            "m/s2 above 0 km/h, on a gradient of -60 permille",
        ),
        (
            simple(gradient=[{"from_m": 0, "permille": math.nan}]),
            "`track.gradient[0].permille` = nan: it must be a finite number (3.11.12)",
        ),
        (
            simple(gradient=[{"from_m": n, "permille": 0} for n in (9, 5)]),
            "`track.gradient`: from_m = 5 follows 9, but the steps must rise (3.11.12)",
        ),
        (
            simple({"length_m": -3}),
            "`train.length_m` = -3: it must be greater than or equal to 0 (A.3.11)",
        ),
        (
            simple({"length_m": "long"}),
            "`train.length_m` = 'long': it must be a valid number (A.3.11)",
        ),
        (simple({"length_m": True}), "`train.length_m` = True: it must be a valid number (A.3.11)"),
        (
            simple({"brake_model": model(A_brake_service=steps(0, 80, 40))}),
            "`train.brake_model.A_brake_service`: above_kmh = 40 follows 80, but the steps must "
            "rise (3.13.2.2.3.1)",
        ),
        (
            simple({"brake_model": model(A_brake_service=steps(10))}),
            "`train.brake_model.A_brake_service`: the first step must have above_kmh = 0 "
            "(3.13.2.2.3.1)",
        ),
        (
            simple({"brake_model": model(T_brake_service_react_s=5)}),
            "`T_brake_service_react_s` = 5 is not within 0 to the build-up time of 4 s "
            "(3.13.2.2.3.2.4)",
        ),
        (
            simple({"brake_percentage": 100}),
            "give either `brake_percentage` or `brake_model`, or a `type` (3.13.2.2.1.3)",
        ),
        (
            simple({"special_brakes": {"magnetic_shoe": "both_models"}}),
            "the magnetic_shoe brake cannot be `both_models` (3.13.2.2.6.1, Table 3)",
        ),
        (
            simple({"special_brakes": {"ep": "both_models"}, "inactive_brakes": ["ep"]}),
            "the Train Data has no braking model without ep (3.13.2.2.1.3, 3.13.2.2.6.2)",
        ),
        (
            simple({"brake_models": [model(without=["ep"])]}),
            "`special_brakes` must say what the ep brake affects (3.13.2.2.6.1)",
        ),
        (
            simple({"inactive_brakes": ["regenerative"]}),
            "`special_brakes` must say what the regenerative brake affects (3.13.2.2.6.1)",
        ),
        (
            simple(special_brake_inhibited_from_m=9900),
            "an inhibition needs `train.brake_model_inhibited` (3.13.5.1)",
        ),
        (
            simple(national={"Q_NVGUIPERM": True}),
            "guidance curves need `train.A_brake_normal_service` (3.13.6.4.2)",
        ),
        (
            simple(national={"Kv_int_passenger_b": flat(1, "value")}),
            "`Kv_int_passenger_b` needs `Kv_int_passenger_a`, and `A_NVP12_ms2` no higher than "
            "`A_NVP23_ms2` (3.13.6.2.1.8.1)",
        ),
        (
            simple(national={"A_NVMAXREDADH1_ms2": -1}),
            "`national_values.A_NVMAXREDADH1_ms2` = -1: it must be greater than or equal to 0 "
            "(3.13.2.3.7)",
        ),
        (
            simple(target={"location_m": 900, "svl_location_m": 800}),
            "`svl_location_m` = 800, but an SvL lies at or beyond an EOA (3.8.1.1)",
        ),
        (
            simple(target={"location_m": 9, "release_speed_mode": "onboard"}),
            "a calculated release speed needs `level` and `reference_balise_m` (3.13.9.4.8.2)",
        ),
        (
            simple(reduced_adhesion=[{"from_m": 5, "to_m": 4}]),
            "`track.reduced_adhesion[0]`: to_m = 4 is not beyond from_m = 5 (3.13.5.3)",
        ),
        (
            simple(target=None),
            "there is no target: give `track.target`, or a speed decrease (3.13.8.2.1)",
        ),
    ],
)
def test_an_error_names_the_value_and_the_clause(cli, file, tmp_path, case, message):
    run = cli("curves", file(case), "--format", "json", "--out", "out")
    first = run.err.splitlines()[0]
    assert (run.status, run.out, (tmp_path / "out").exists()) == (2, "", False)
    assert re.sub(r".*case\.json:\d+:\d+: ", "", first) == f"error: {message} [braking]"


@pytest.mark.parametrize(
    ("old", "new", "lines"),
    [
        (
            "length_m",
            "lenght_m",
            [
                "1:2: error: `train.length_m` is missing (A.3.11) [braking]",
                "4:1: error: unknown key `train.lenght_m` [braking]",
                "did you mean `length_m`?",
            ],
        ),
        (
            "svl_location_m",
            "svl_m",
            [
                "9:1: error: unknown key `track.target.svl_m` [braking]",
                "expected one of type, location_m, speed_kmh, svl_location_m, release_speed_mode, "
                "release_speed_kmh",
            ],
        ),
        (
            "= 400",
            "= 4 00",
            [
                "4:14: error: this is not valid TOML: expected newline or end of document after a "
                "statement [syntax]"
            ],
        ),
        (
            "= 120",
            "= 20",
            [
                "3:1: error: `brake_percentage` = 20 is outside the conversion model's range of "
                "30 to 250 (3.13.3.2.1) [braking]",
                "such a train needs a `brake_model`",
            ],
        ),
        (
            "[train]",
            "format = 2\n[train]",
            ["1:1: error: unknown format 2 [braking]", "this release reads format 1"],
        ),
    ],
)
def test_a_mistake_is_shown_on_its_line(cli, tmp_path, old, new, lines):
    (path := tmp_path / "stop.toml").write_text(STOP.read_text().replace(old, new))
    run = cli("curves", path)
    assert (run.status, re.findall(r"(?:stop\.toml:|hint: )(.*)", run.err)) == (2, lines)


@pytest.mark.parametrize(
    "options",
    ["--speeds 10,x", "--speeds nan", "--speeds=-5", "--speeds 0:600:0", "--explain 700",
     "--train frieght", "--sweep length", "--sweep train.lenght_m=1,2", "--srs nowhere",
     "--sweep track.gradient[3].permille=1", "--sweep train.brake_percentage=0:100:1"],
)  # fmt: skip
def test_a_bad_option_is_refused(cli, options):
    run = cli("curves", STOP, *options.split())
    assert (run.status, run.out, "error: " in run.err) == (2, "", True)


def test_a_spec_without_braking_generates_none_and_gives_no_curves():
    tiny = load_text("enum E { a, b }\nmachine m : E = a @1\n    from a\n        -> b when true\n")
    assert not [name for name in generate(tiny) if name.startswith("braking")]
    with pytest.raises(InputError, match="no speed and distance monitoring"):
        Curves(simple(), tiny)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("display", "formula overruns", "formula passes_end", "also needs the formula `overruns`"),
        ("deceleration", "A_brake + A_gradient(grad)\n", "V_est / 1 s\n", "without the present"),
        ("deceleration", "A_service_given(V, brakes)", "V / 9 s", "not a step function"),
        ("limits", "V_est * T_warning", "V_est * T_warning / (V_est / V_est - 1)", "no finite W"),
    ],
)
def test_an_edit_that_the_engine_cannot_follow_gives_no_number(copy, file, old, new, words):
    edit(copy / f"braking/{file}.etcs", old, new)
    with pytest.raises(InputError, match=words):
        Curves(simple(), load(copy)).limits([72])
