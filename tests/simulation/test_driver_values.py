"""What a driver enters in a scenario, and the states from which a scenario may start."""

import pytest

import etcs
from etcs.onboard import Mode
from etcs.support.diagnostics import InputError


@pytest.mark.parametrize(
    ("action", "values", "key", "said"),
    [
        ("enter_driver_id", {"id": True}, "id", " = True: it must be a text or a whole number"),
        (
            "enter_running_number",
            {"number": 1.5},
            "number",
            " = 1.5: it must be a text or a whole number",
        ),
        ("enter_language", {}, "language", " is missing"),
        ("enter_adhesion", {"slippery": "no"}, "slippery", " = 'no': it must be a valid boolean"),
        (
            "enter_sr_limits",
            {"speed_kmh": "fast"},
            "speed_kmh",
            " = 'fast': it must be a valid number (A.3.11)",
        ),
        (
            "enter_sr_limits",
            {"distance_m": float("nan")},
            "distance_m",
            " = nan: it must be a finite number",
        ),
        ("enter_rbc_contact", {"rbc": [1]}, "rbc", ": it must be a pair [NID_C, NID_RBC]"),
        ("enter_rbc_contact", {"short": "no"}, "short", " = 'no': it must be a valid boolean"),
        (
            "enter_radio_network",
            {"type": "LTE"},
            "type",
            " = 'LTE': it must be 'FRMCS', 'GSM-R' or 'FRMCS+GSM-R'",
        ),
        (
            "enter_train_data",
            {"length_m": True},
            "length_m",
            " = True: it must be a valid number (A.3.11)",
        ),
        (
            "enter_train_data",
            {"brake_position": "P"},
            "brake_position",
            " = 'P': it must be 'passenger_P', 'freight_P' or 'freight_G' (3.13.2.2.4.1)",
        ),
        ("enter_train_data", {"NC_TRAIN": 1.5}, "NC_TRAIN", " = 1.5: it must be a valid integer"),
        ("set_ato_selector", {"on": 1}, "on", " = 1: it must be a valid boolean"),
        ("set_vbc", {"nid_c": 1, "marker": 2}, "days", " is missing"),
        ("start", {"now": True}, "now", ": `start` has no such value"),
    ],
)
def test_a_wrongly_typed_value_is_refused_with_its_step_and_key(action, values, key, said):
    steps = [{"wait_s": 1}, {"driver": action, "values": values}]
    with pytest.raises(InputError) as refusal:
        etcs.run({"steps": steps})
    (diagnostic,) = refusal.value.diagnostics
    assert diagnostic.message == f"step 2: `values.{key}`{said}"


@pytest.mark.parametrize(("speed", "permitted", "refusals"), [(25, 25, 0), (23, 40, 1)])
def test_a_value_off_its_scale_is_left_to_the_on_board(speed, permitted, refusals):
    expect = {"permitted_kmh": permitted, "events": {"kind": "refused", "count": refusals}}
    step = {"driver": "enter_sr_limits", "values": {"speed_kmh": speed}, "expect": expect}
    assert etcs.run({"initial": {"mode": "SR"}, "steps": [step]}).failures == []


@pytest.mark.parametrize("mode", [str(mode) for mode in Mode])
def test_each_mode_is_an_initial_state_that_breaks_no_claim(mode):
    """With no mode profile, OS and LS end at once."""
    step = {"wait_s": 1, "expect": {"mode": "FS" if mode in ("OS", "LS") else mode}}
    assert etcs.run({"initial": {"mode": mode}, "steps": [step]}).failures == []
