"""An edited spec is refused, with everything that it lacks, before the on-board runs on it."""

import json
import re
from pathlib import Path

import pytest

import etcs
from etcs.onboard import OnBoard, standard_of

from helpers.files import edit

VARIABLES = "messages/variables.etcs"


def rename(folder, old, new):
    for path in folder.rglob("*.etcs"):
        path.write_text(re.sub(rf"\b{old}\b", new, path.read_text("utf-8")), "utf-8")


def refusals(folder):
    """Each message with its file. Every one has a line."""
    with pytest.raises(etcs.InputError) as raised:
        standard_of(folder)
    errors = raised.value.diagnostics
    assert all(error.place.line for error in errors)
    return {e.message: Path(e.place.file).relative_to(folder).as_posix() for e in errors}


def lacks(name, kind):
    return f"the spec lacks `{name}`, {kind} that the on-board needs"


def test_every_kind_of_missing_name_is_listed_with_the_file_that_should_declare_it(copy):
    names = "T_ACK override_permitted extent_of Sequel by_device filter_orders desk_open"
    for name in (*names.split(), "Linking", "GeneralMessage", "D_TSR", "Kt_int", "lambda_max"):
        rename(copy, name, f"{name}X")
    edit(copy / "messages/packets-to-train.etcs", " V_TSR", "")
    assert refusals(copy) == {
        lacks("T_ACK", "a constant"): "modes/values.etcs",
        lacks("override_permitted", "a definition"): "procedures/requests.etcs",
        lacks("extent_of", "a table"): "information/situations.etcs",
        "the braking engine also needs the constant `lambda_max`": "braking/inputs.etcs",
        "the on-board needs `sequel_of(Situation) : Sequel`, "
        "not `sequel_of(Situation) : SequelX`": ("information/situations.etcs"),
        lacks("Sequel", "an enumeration"): "information/situations.etcs",
        lacks("Integrity.by_device", "a member"): "radio/statuses.etcs",
        lacks("Q_INTEGRITY.by_device", "a coded value"): VARIABLES,
        lacks("filter_orders", "a step"): "information/reception.etcs",
        lacks("desk_open", "an input"): "modes/signals.etcs",
        lacks("Linking", "a packet"): "messages/packets-to-train.etcs",
        lacks("GeneralMessage", "a message"): "messages/messages.etcs",
        lacks("D_TSR", "a variable"): VARIABLES,
        lacks("TemporarySpeedRestriction.D_TSR", "a field"): "messages/packets-to-train.etcs",
        lacks("TemporarySpeedRestriction.V_TSR", "a field"): "messages/packets-to-train.etcs",
        lacks("Kt_int", "a braking value"): "braking/values.etcs",
    }


def test_a_changed_type_unit_or_arity_is_shown_on_its_line(copy):
    rename(copy, "T_horn", "T_horn_X")
    edit(copy / VARIABLES, "0..255 step 24 h", "0..255 step 1 days")
    with (copy / "cycle.etcs").open("a") as file:
        file.write('constant T_horn : length = 4 m "a distance" @A.3.1\n')
    edit(copy / VARIABLES, '0 stop "stop"\n    1 go "go"', '0 halt "stop"\n    1 go "go"')
    assert refusals(copy) == {
        "the on-board needs `T_horn : time`, not `T_horn : length`": "cycle.etcs",
        "the on-board needs `T_VBC` to hold an amount in h, not an amount in days": VARIABLES,
        lacks("Q_ASPECT.stop", "a coded value"): VARIABLES,
    }


def test_a_definition_that_gains_a_parameter_is_refused(copy):
    for path in copy.rglob("*.etcs"):
        text = re.sub(r"(define override_permitted)\b", r"\1(m: Mode)", path.read_text("utf-8"))
        path.write_text(re.sub(r"\boverride_permitted\b(?!\()", "override_permitted(mode)", text))
    assert list(refusals(copy)) == [
        "the on-board needs `override_permitted : bool`, not `override_permitted(Mode) : bool`"
    ]


def test_a_value_that_the_on_board_sends_cannot_be_made_spare(copy):
    edit(copy / VARIABLES, '    127 standstill "standstill"\n', "")
    assert refusals(copy) == {lacks("V_TRAIN.standstill", "a coded value"): VARIABLES}


def test_an_edit_may_drop_or_rename_what_the_on_board_does_not_need(copy):
    rename(copy, "on_authority", "has_authority")
    edit(copy / VARIABLES, '    2 sound_horn "sound the horn"\n', "")
    assert OnBoard(standard=standard_of(copy)).signals.mode == OnBoard().signals.mode


def test_check_warns_of_a_copy_that_could_not_run(cli, copy):
    assert cli("check", copy).err == ""
    line = (copy / "modes/values.etcs").read_text().partition("constant V_NVSTFF")[0].count("\n")
    rename(copy, "V_NVSTFF +: speed", "V_STAFF : speed")
    status, _, err = cli("check", copy)
    assert (status, err) == (
        0,
        f"{copy}/modes/values.etcs:{line + 1}: warning: {lacks('V_NVSTFF', 'a constant')} "
        "[unsuitable]\n  hint: 4.0.0 declares it as `constant V_NVSTFF : speed = 40 km/h`\n",
    )
    (warning,) = json.loads(cli("check", copy, "--format", "json").out)["warnings"]
    assert warning["message"] == lacks("V_NVSTFF", "a constant")
