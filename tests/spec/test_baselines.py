"""The older baselines against the tables of their own text."""

import pytest

from etcs.proofs.evidence import Evidence
from etcs.proofs.machine.guards import IsolatedMachine
from etcs.proofs.machine.priority import check_priorities
from etcs.spec.baselines import load
from etcs.spec.language.interpreter import Interpreter

from helpers.files import shared

OLDER = ["3.6.0", "3.3.0"]
TABLES = [
    "4.6.2-transitions",
    "4.8.3-accept-by-level",
    "4.8.3.2-accept-from-stm",
    "4.8.4-accept-by-mode",
    "4.10-data-on-mode-entry",
]


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("baseline", OLDER)
def test_table_equals_the_standard(cli, baseline, table):
    expected = shared(f"tables/{baseline}/{table}.tsv").read_text("utf-8")
    run = cli("table", table.split("-")[0], "--srs", baseline, "--format", "tsv")
    assert run.out.splitlines() == expected.splitlines()


@pytest.mark.parametrize("baseline", OLDER)
def test_modes_levels_and_conditions(baseline):
    spec = load(baseline)
    assert len(spec.enums["Mode"].names) == 17
    assert spec.enums["Level"].names == ("L0", "NTC", "L1", "L2", "L3")
    absent = {9, 11, 24, 33, 48, 53, 55, 57, 64}
    assert set(spec.machines["mode"].conditions) == {
        str(n) for n in range(1, 75) if n not in absent
    }


def after(baseline, state, inputs):
    interpreter = Interpreter(load(baseline))
    return interpreter.run(interpreter.initial | state, inputs).end


@pytest.mark.parametrize("baseline", OLDER)
def test_an_ma_at_a_level_3_border_gives_full_supervision(baseline):
    message = {f"received({i})": True for i in ("level_order", "ma", "ssp", "gradient")}
    order = {"received_from": "rbc", "ordered_level": "L3", "order_is_immediate": True}
    end = after(baseline, {"mode": "UN"}, message | order)
    assert (end["mode"], end["level"]) == ("FS", "L3")


@pytest.mark.parametrize("baseline", OLDER)
@pytest.mark.parametrize(("mode", "status"), [("SH", "valid"), ("FS", "unknown")])
def test_only_shunting_hands_a_level_order_on_to_stand_by(baseline, mode, status):
    state = {"mode": mode, "level": "L1", "status(level_announcement)": "valid"}
    end = after(baseline, state, {"desk_open": False})
    assert (end["mode"], end["status(level_announcement)"]) == ("SB", status)


@pytest.mark.parametrize(("baseline", "mode"), [("3.3.0", "SR"), ("3.6.0", "TR")])
def test_a_former_loa_trips_only_from_3_6_0_on(baseline, mode):
    inputs = {"passes_former_eoa": True, "former_end_was_loa": True}
    assert after(baseline, {"mode": "SR", "level": "L1"}, inputs)["mode"] == mode


@pytest.mark.parametrize("baseline", OLDER)
def test_on_sight_lasts_from_its_acknowledgement_to_the_end_of_the_area(baseline):
    stored = {f"status({data})": "valid" for data in ("ma", "ssp", "gradient", "mode_profile")}
    state = {"mode": "OS", "level": "L2", **stored}
    places = [{"in_ack_area(OS)": True}, {"overlaps(OS)": True, "front_past_area": True}, {}]
    assert [after(baseline, state, place)["mode"] for place in places] == ["OS", "OS", "FS"]


@pytest.mark.exhaustive
@pytest.mark.parametrize("baseline", OLDER)
def test_it_passes_the_proof(cli, baseline):
    assert cli("prove", "--srs", baseline).status == 0


@pytest.mark.parametrize("baseline", OLDER)
def test_its_known_findings_cover_the_ties_of_the_mode_table(baseline):
    spec = load(baseline)
    checks = check_priorities(IsolatedMachine(spec, spec.machines["mode"], Evidence()))
    refuted = {check.name: check.known for check in checks if check.verdict == "refuted"}
    assert refuted["priority FS OS/UN"] == "level_border"
    assert "priority OS FS/UN" not in refuted  # [31] and [32] ask for level 1, 2 or 3
    assert all(refuted.values())
