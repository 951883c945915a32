"""Each invariant of 4.0.0 that holds is broken by some small edit of the spec."""

import json
import re

import pytest

from etcs.proofs.composed import claims
from etcs.proofs.composed.explorer import Explorer
from etcs.proofs.composed.system import System
from etcs.proofs.evidence import Evidence
from etcs.spec.baselines import load


def text(file, old, new):
    """Replace the first occurrence, however it is spaced."""

    def apply(folder):
        pattern = r"\s+".join(map(re.escape, old.split()))
        edited, count = re.subn(pattern, lambda _: new, (folder / file).read_text("utf-8"), count=1)
        assert count == 1
        (folder / file).write_text(edited, "utf-8")

    return apply


def cell(table, row, column, new):
    def apply(folder):
        grid = load().tables[table]
        excerpt = grid.entries[row, column][0].excerpt
        fields = excerpt.text.split("|")
        fields[2 + grid.columns.index(column)] = new
        text(excerpt.file, excerpt.text, "|".join(fields).strip())(folder)

    return apply


MODES, SIGNALS = "modes/transitions.etcs", "modes/signals.etcs"
STORING, CYCLE = "information/storing.etcs", "cycle.etcs"
START, TRIP = "procedures/start_of_mission.etcs", "procedures/trip.etcs"
MUTANTS = {
    "authority_needs_ma": cell("data_on_entry", "ma", "OS", "D"),
    "authority_needs_train_data": cell("data_on_entry", "train_data", "AD", "TBR"),
    "border_ends_authority": text(MODES, "p6 -> UN if [21]", ""),
    "shunting_area_is_obeyed": text(MODES, "[5] [6] [50] [51]", "[5] [6] [50]"),
    "running_needs_train_data": cell("data_on_entry", "train_data", "SR", "TBR"),
    "manoeuvre_needs_ma": cell("data_on_entry", "sm_ma", "SM", "D"),
    "reversing_needs_area": text("modes/conditions.etcs", "acknowledges(RV)", "wants_to_reverse"),
    "ma_has_track_otherwise": cell("accepted_in_mode", "ssp", "SB", "R"),
    "ma_has_train_data": cell("accepted_in_mode", "ma", "SB", "A [2]"),
    "profile_has_ma": cell("data_on_entry", "mode_profile", "SH", "U"),
    "no_ma_on_entry": cell("data_on_entry", "ma", "SB", "U"),
    "trip_has_no_ma": cell("accepted_in_mode", "ma", "TR", "A"),
    "shunting_has_no_ma": cell("accepted_in_mode", "ma", "SH", "A"),
    "slave_has_no_ma": cell("accepted_in_mode", "ma", "NL", "A"),
    "manoeuvre_has_one_ma": cell("data_on_entry", "ma", "SM", "U"),
    "unpowered_has_no_mission": cell("data_on_entry", "train_data", "NP", "U"),
    "no_announcement_in_shunting": cell("data_on_entry", "level_announcement", "SH", "U"),
    "level_fixed_in_shunting": text(
        "procedures/level_transitions.etcs", "{NP, SH, PS,", "{NP, PS,"
    ),
    "trip_brakes": text(
        STORING, "to true when mode == TR", "to true when mode == TR and standstill"
    ),
    "trip_left_at_standstill": text(
        SIGNALS, "acknowledges(train_trip) and standstill", "standstill"
    ),
    "trip_brake_ends": cell("brake_on_entry", "tripped", "NP", "M"),
    "trip_ack_at_standstill": text(TRIP, "from S010, S060", "from S010"),
    "stop_ends_authority": cell("data_on_entry", "unconditional_stop", "SB", "U"),
    "stop_trips_otherwise": text(MODES, "p4 -> TR if [20]", "p9 -> TR if [20]"),
    "no_ma_under_stop": text(
        "information/by_level.etcs", "if emergency_stop_pending", "if stored(conditional_stop)"
    ),
    "post_trip_needs_recognition": cell("accepted_in_mode", "ma", "PT", "A [4]"),
    "closed_desk_stops_driving": text(MODES, "p6 -> SB if [28] [83]", "p6 -> SB if [83]"),
    "on_sight_is_acknowledged": text(CYCLE, "on_sight != idle", "on_sight == proposed"),
    "limited_is_acknowledged": text(
        CYCLE, "limited_supervision != idle", "limited_supervision == proposed"
    ),
    "override_ends": text("procedures/requests.etcs", "{NP, TR, LS,", "{NP, LS,"),
    "continue_shunting_once": text(
        STORING, "continue_shunting to false", "continue_shunting to false when mode == NP"
    ),
    "mission_is_started": text(START, "{FS, LS, SR, OS, SM,", "{LS, SR, OS, SM,"),
    "start_of_mission_in_standby": text(START, "mode != SB or not desk_open", "not desk_open"),
    "start_needs_train_data": text(START, "selects_start and start_permitted", "selects_start"),
    "trip_procedure_in_trip": text(TRIP, "mode not in {TR, PT}", "mode == NP"),
    "area_requests_need_ma": text(
        SIGNALS, "stored(mode_profile) and overlaps(area)", "overlaps(area)"
    ),
    "start_requests_follow_start": text(
        CYCLE, "start_of_mission == S22", "start_of_mission in {S22, S23}"
    ),
    "start_or_shunting": text("procedures/buttons.etcs", "and shunting_request == idle", ""),
    "area_proposed_after_start": text(
        CYCLE, "(proposing_area and in_shunting_area)", "in_shunting_area"
    ),
    "reversing_proposed_in_area": text("procedures/areas.etcs", "and stored(reversing_area)", ""),
    "buffer_keeps_messages_apart": text(
        "information/reception.etcs",
        "(newest, each i) to in_message(i)",
        "(newest, each i) to buffered(newest, i) or in_message(i)",
    ),
}
SAMPLE = ("no_ma_on_entry", "trip_brakes", "shunting_has_no_ma")


def test_every_invariant_has_a_mutant_or_is_a_finding(spec):
    covered = {name for known in spec.known.values() for name in known.covers}
    holding = [
        c
        for c in spec.claims_of("invariant")
        if f"invariant {c.name} with ties chosen" not in covered
    ]
    assert {claim.name for claim in holding} == set(MUTANTS)
    assert len(holding) >= 25


def test_every_mutant_still_fits_the_spec(copy):
    files = {path: path.read_bytes() for path in copy.rglob("*.etcs")}
    for name, mutate in MUTANTS.items():
        mutate(copy)
        changed = [path for path, content in files.items() if path.read_bytes() != content]
        assert changed, name
        for path in changed:
            path.write_bytes(files[path])


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in SAMPLE else pytest.mark.exhaustive) for n in MUTANTS]
)
def test_the_mutant_breaks_it(copy, name):
    MUTANTS[name](copy)
    system = System(load(copy), open_ties=False)
    question = next(q for q in claims.invariants(system) if q.check.details["claim"] == name)
    findings = Explorer(system, name, [question.goal], Evidence()).explore()
    assert question.answered(findings[question.goal.name]).verdict == "refuted"


@pytest.mark.exhaustive
def test_an_ma_that_survives_entering_standby_fails_the_command(cli, copy):
    MUTANTS["no_ma_on_entry"](copy)
    run = cli("prove", "--srs", copy, "--format", "json")
    checks = {check["name"]: check for check in json.loads(run.out)["checks"]}
    check = checks["invariant no_ma_on_entry with ties chosen"]
    assert (run.status, check["verdict"], check["known"]) == (1, "refuted", False)
    assert check["trace"][-1]["changes"]["mode"] == "SB"
