"""`etcs run`"""

import functools
import io
import json
import re
import sys
from xml.etree import ElementTree

import pytest

import etcs
from etcs.simulation import world

from helpers import manual
from helpers.files import edit

STOP_IF_IN_SR = """\
initial = { mode = "SR" }

[[steps]]
at_m = 50

[[steps]]
balise_group.packets = [{ packet = 137, Q_SRSTOP = "stop" }]
expect = { mode = "TR" }
"""


@pytest.fixture
def run(cli, tmp_path):
    def run(text, *options, name="s.toml"):
        (tmp_path / name).write_text(text if isinstance(text, str) else json.dumps(text), "utf-8")
        return cli("run", name, *options)

    return run


def test_a_run_names_the_condition_and_clause_of_what_happens(run):
    done = run(STOP_IF_IN_SR)
    assert done.status == 0
    assert "SR -> TR (p4, 4.6.2) by [54]" in done.out
    assert "tripped: the train is tripped (4.4.13.1.2)" in done.out


def test_a_failed_expectation_names_the_signal_that_was_false(run):
    done = run(STOP_IF_IN_SR.replace('"stop"', '"go"'))
    assert done.status == 1
    assert "step 2, at 53 m" in done.out
    assert "expected mode TR, but it is SR" in done.out
    assert "[54] a balise says stop if in Staff Responsible, but says_stop is false\n" in done.out


def test_a_failed_expectation_gives_what_was_rejected(run):
    failure = etcs.run(
        {
            "initial": {"mode": "FS"},
            "steps": [
                {
                    "balise_group": {"packets": [{"packet": 137, "Q_SRSTOP": "stop"}]},
                    "expect": {"mode": "TR"},
                }
            ],
        }
    ).failures[0]
    assert failure.reasons[0].endswith("R for FS (4.8.4)")


def test_a_failed_expectation_gives_what_outranked_the_transition():
    step = {"desk": "closed", "inputs": {"safety_fault": True}, "expect": {"mode": "SB"}}
    (failure,) = etcs.run({"initial": {"mode": "FS"}, "steps": [step]}).failures
    assert any("[28]" in line and "SF (p3) outranked it" in line for line in failure.reasons)


def test_a_failed_expectation_says_if_there_is_no_such_transition():
    step = {"driver": "start", "expect": {"mode": "FS"}}
    (failure,) = etcs.run({"initial": {"mode": "SH"}, "steps": [step]}).failures
    assert "refused: select_start" in failure.reasons[0]
    assert failure.reasons[1].startswith("4.6.2 has no transition from SH to FS; a way leads over")


def test_steps_repeat_wait_and_end_early():
    steps = [
        {"repeat": 3, "steps": [{"by_m": 20, "wait_s": 1}]},
        {"expect": {"position_m": 60, "speed_kmh": 0}},
        {"speed_kmh": 36, "wait_s": 100, "until": {"position_m": [100, 1000]}},
        {"expect": {"position_m": [100, 101]}},
        {"wait_s": 1, "until": {"mode": "TR"}},
    ]
    (failure,) = etcs.run({"initial": {"mode": "UN"}, "steps": steps}).failures
    assert (failure.kind, failure.step) == ("until", 5)


def test_a_corrupt_telegram_gets_the_reaction_of_the_standard():
    expect = {"service_brake": True, "text": "Balise read error"}
    good = {"N_TOTAL": {"raw": 1}}
    for corrupt in ("unreadable", "A0127F8A"):
        step = {"balise_group": [good, corrupt]}
        steps = [step, {"by_m": 30, "expect": expect}]
        assert etcs.run({"initial": {"mode": "SR"}, "steps": steps}).failures == []


def test_a_message_that_finds_no_connection_fails_the_run():
    record = etcs.run({"initial": {"mode": "FS"}, "steps": [{"radio": {"message": 24}}]})
    assert [failure.kind for failure in record.failures] == ["undelivered"]


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("at_m", "att_m", 4, "step 1: unknown key `att_m`.*did you mean `at_m`"),
        ("= 50", '= "50 s"', 4, "step 1: `at_m` = '50 s': it is a time, not a distance"),
        ("= 50", "= nan", 4, "step 1: `at_m`"),
        ("= 50", "= 50\nby_m = 1", 5, "step 1: `by_m`: give `at_m` or `by_m`"),
        ("= 50", '= 50\ndriver = "strat"', 5, "step 1: `driver`.*did you mean `start`"),
        ("= 50", '= 50\nlevel = "L1"', 5, 'step 1: `level`: it needs driver = "enter_level"'),
        ("= 50", '= 50\nradio = "12XY"', 5, "step 1: `radio`: 'X', at digit 3"),
        ("= 50", "= 50\ninputs.safety_fault = 1", 5, "`inputs.safety_fault`: it must be a valid"),
        ("= 50", "= 50\ninputs.speed = 1", 5, "`inputs.speed`: there is no such key"),
        ("= 50", "= 50\nrepeat = 2\nsteps = [{}]", 4, "`at_m`: beside `repeat`"),
        ("= 50", "= 50\ninputs.consist = [5, 9, 9, 0, 0, 0]", 5, "0 <= min <= nominal <= max"),
        ('"TR"', '"RT"', 8, "step 2: `expect.mode` = 'RT'"),
        ('"stop"', '"halt"', 7, r"step 2: `balise_group.packets\[0\]`: Q_SRSTOP cannot be"),
        ("137", "999", 7, "step 2: .* has no packet 999"),
        ('"SR"', '"FS", eoa_m = -1', 1, "`initial.eoa_m`: it lies in rear"),
        ("initial", "format = 2\ninitial", 1, "unknown format 2"),
        ("initial", 'system_version = "9.9"\ninitial', 1, "unknown system version"),
        ("initial", 'train = "intercty"\ninitial', 1, "did you mean `intercity`"),
        ("initial", "line.signals = [{ position_m = 9 }]\ninitial", 1, "needs `speed_profile_kmh`"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_step_and_key(run, old, new, line, said):
    done = run(STOP_IF_IN_SR.replace(old, new, 1))
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith(f"s.toml:{line}:")
    assert re.search(said, done.err, re.DOTALL)


def test_in_json_the_line_of_a_mistake_is_that_of_its_own_step(run):
    steps = [{"wait_s": 1}, {"at_m": 5}, {"at_m": 6}, {"at_m": "far"}]
    text = json.dumps({"steps": steps}, indent=1)
    line = text[: text.index('"far"')].count("\n") + 1
    assert run(text, name="s.json").err.startswith(f"s.json:{line}:")


def test_a_bad_file_in_a_folder_is_reported_while_the_rest_run(cli, tmp_path):
    (folder := tmp_path / "all").mkdir()
    (folder / "a.toml").write_text("\nsteps = 3")
    (folder / "b.toml").write_text(STOP_IF_IN_SR)
    done = cli("run", "all", "--out", "out")
    assert done.status == 2
    assert re.match(r"all.a\.toml:2:1: error: `steps` = 3", done.err)
    assert re.match(r"ERROR +all.a\.toml: not run.*\nok +all.b\.toml: 1 of 1", done.out)
    assert "1 of 2 scenarios passed" in done.out
    results = json.loads((tmp_path / "out/results.json").read_text("utf-8"))
    bad, good = results["scenarios"]
    assert (results["ok"], bad["ok"], good["ok"], good["errors"]) == (False, False, True, [])
    assert [error["line"] for error in bad["errors"]] == [2]
    suite = ElementTree.parse(tmp_path / "out/results.xml").getroot()
    assert (suite.get("tests"), suite.get("errors"), suite.get("failures")) == ("2", "1", "0")
    assert [path.name for path in (tmp_path / "out").glob("*.html")] == ["b.html"]


def test_nothing_is_written_if_every_scenario_is_bad(run, tmp_path):
    assert run("steps = 3", "--out", "out")[:2] == (2, "")
    assert not (tmp_path / "out").exists()


def test_many_scenarios_run_in_parallel_and_give_junit(cli, tmp_path):
    for folder, text in {"a": STOP_IF_IN_SR, "b": STOP_IF_IN_SR.replace("TR", "OS")}.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "s.toml").write_text(f'title = "<b>&"\n{text}')
    done = cli("run", "a", "b", "--jobs", 2, "--format", "json", "--out", "out")
    assert done.status == 1
    assert [each["ok"] for each in json.loads(done.out)["scenarios"]] == [True, False]
    names = {"results.json", "results.xml", "s.html", "s.jsonl", "s-2.html", "s-2.jsonl"}
    assert {path.name for path in (tmp_path / "out").iterdir()} == {*names, ".etcs-outputs"}
    suite = ElementTree.parse(tmp_path / "out/results.xml").getroot()
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert "expected mode OS" in suite.find(".//failure").get("message")


def record_lines(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


@pytest.mark.clause("3.20.1.2")
def test_the_juridical_record_has_the_telegrams_and_what_followed(run, tmp_path):
    assert run(STOP_IF_IN_SR, "--out", "out").status == 0
    first, *lines, last = record_lines(tmp_path / "out/s.jsonl")
    assert (first["format"], first["kind"], last["kind"], last["ok"]) == (1, "begin", "end", True)
    assert [line["position_m"] for line in lines if line["kind"] == "telegram"] == [50, 53]
    (trip,) = (line for line in lines if line["kind"] == "mode")
    assert trip["details"]["conditions"] == ["54"]
    assert trip["emergency_brake"]


def test_an_interrupted_run_leaves_a_readable_record(run, tmp_path, monkeypatch):
    advance, seen = world.World.advance, []

    def interrupted(self, to, duration):
        if to > 80:
            seen.extend(record_lines(tmp_path / "out/s.jsonl"))
            raise KeyboardInterrupt
        advance(self, to, duration)

    monkeypatch.setattr(world.World, "advance", interrupted)
    assert run(STOP_IF_IN_SR + "[[steps]]\nat_m = 100", "--out", "out").status == 130
    kinds = [line["kind"] for line in seen]
    assert "mode" in kinds
    assert "end" not in kinds
    assert record_lines(tmp_path / "out/s.jsonl") == seen


def test_an_edited_cell_changes_the_run_and_a_broken_invariant_fails_it(run, copy):
    edit(copy / "modes/transitions.etcs", "[36] [54] [65]", "[36] [65]")
    edit(copy / "modes/transitions.etcs", "p6 -> LS if [72]\n", "p6 -> LS if [72] [54]\n")
    done = run(STOP_IF_IN_SR.replace('mode = "TR"', "emergency_brake = false"), "--srs", copy)
    assert "SR -> LS (p6, 4.6.2) by [54]" in done.out
    assert "1 of 1 expectations met" in done.out
    assert done.status == 1
    assert re.search(r"step 2, .*the invariant \w+ does not hold", done.out)


def test_an_edit_can_limit_the_default_distance_in_staff_responsible(run, copy):
    scenario = 'initial = { mode = "SR" }\n[[steps]]\nat_m = 400\nexpect = { mode = "TR" }\n'
    assert run(scenario).status == 1
    path = copy / "modes/values.etcs"
    text = re.sub(r"(D_NVSTFF_infinite +: bool = )true", r"\1false", path.read_text())
    path.write_text(text + 'constant D_NVSTFF : length = 300 m "a limit" @A.3.2\n')
    assert run(scenario, "--srs", copy).status == 0


def test_a_new_input_has_its_default(run, copy):
    path = copy / "modes/conditions.etcs"
    edit(path, "    accepted(stop_if_in_sr) and", "    foggy and accepted(stop_if_in_sr) and")
    path.write_text(path.read_text() + '\ninput foggy : bool "there is fog" @4.6.3\n')
    done = run(STOP_IF_IN_SR, "--srs", copy)
    assert (done.status, done.err) == (1, "")
    assert "foggy" in done.out


def stepped(cli, monkeypatch, *lines):
    text = "".join(f"{line if isinstance(line, str) else json.dumps(line)}\n" for line in lines)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    done = cli("run", "--stdio")
    return done.status, [json.loads(line) for line in done.out.splitlines()]


def test_another_simulator_steps_the_on_board(cli, monkeypatch):
    stop = {"data": "A000008A008022600C3FFF", "odometer": 0.5}
    status, (ready, moving, *rest) = stepped(
        cli,
        monkeypatch,
        {"format": 1, "start": {"mode": "SR", "level": "L1", "train_data_valid": True}},
        {"time": 0.1, "speed": 5, "odometer": 0.4},
        {"time": 0.2, "odometer": 0.9, "balises": [stop]},
        {"time": 0.3, "odometer": 1.4},
        {"time": 9, "speed": 0},
        {"time": 10, "driver": [{"name": "ack_trip"}]},
    )
    assert (status, ready["ready"]) == (0, True)
    assert moving["limits"]["permitted"] == pytest.approx(40 / 3.6)
    assert [answer["mode"] for answer in rest[1:]] == ["TR", "TR", "PT"]
    assert rest[1]["speed"]["speed"] == 5
    assert rest[2]["requests"] == ["train_trip"]


def test_a_faulty_line_is_answered_and_changes_nothing(cli, monkeypatch):
    faulty = {
        "": "{",
        "time": {"time": 0},
        "sped": {"time": 2, "sped": 1},
        "speed": {"time": 2, "speed": -1},
        "odometer": '{"time": 2, "odometer": NaN}',
        "balises": {"time": 2, "balises": [{"data": "XY", "odometer": 0}]},
        "start.mode": {"start": {"mode": "ZZ"}},
    }
    status, answers = stepped(cli, monkeypatch, {"time": 1}, *faulty.values(), {"time": 1})
    assert status == 2
    assert [answer["error"]["key"] for answer in answers[1:-1]] == list(faulty)
    assert (answers[-1]["mode"], answers[-1]["events"]) == ("SB", [])


def test_the_data_of_the_manual_runs(run, cli, monkeypatch):
    blocks = functools.partial(manual.blocks, "docs/running.md")
    for text in blocks("toml"):
        assert run(text).status == 0
    (shown,) = blocks("text")
    assert shown in run(blocks("toml")[0].replace('"stop"', '"go"')).out
    assert stepped(cli, monkeypatch, *blocks("json")[0].splitlines())[0] == 0
