"""Coded values are known by name, also in a spec that gives only labels."""

import pytest

import etcs
from etcs.model.contract import codes
from etcs.onboard import standard_of
from etcs.spec.baselines import load
from etcs.spec.contract.coded_values import newest_variables, renamed_values, with_names

from helpers.files import ROOT, edit
from helpers.reworded_specs import drop_value_names, reword_labels

VARIABLES = "messages/variables.etcs"


@pytest.mark.parametrize("reworded", [False, True])
def test_values_without_names_take_those_of_the_baseline(spec, copy, reworded):
    drop_value_names(copy)
    if reworded:
        reword_labels(copy, "put otherwise: ")
    edited = newest_variables(load(copy))
    assert not any(code.name for variable in edited.values() for code in variable.codes)
    for name, old in newest_variables(spec).items():
        found = with_names(edited[name], old).codes
        assert [(c.raw, c.name, c.worth) for c in found] == [
            (c.raw, c.name, c.worth) for c in old.codes
        ]
    assert list(renamed_values(spec, load(copy))) == []


def test_a_name_follows_its_label_to_another_code(copy):
    drop_value_names(copy)
    edit(copy / VARIABLES, '0 "stop"\n    1 "go"', '0 "go"\n    1 "stop"')
    edit(copy / VARIABLES, '1 "90 %"', '1 "95 %"')
    edit(copy / VARIABLES, '0 "auxiliary"\n', '0 "auxiliary"\n    2 "urgent"\n')
    edit(copy / VARIABLES, '0 "left"\n    1 "right"', '0 "right"\n    1 "left"')
    edit(copy / VARIABLES, '1 "left"\n    2 "both"', '1 "left"\n    2 "either side"')
    standard = standard_of(copy)
    assert [standard.variables.Q_PLATFORM.usual_label(raw) for raw in (0, 2)] == ["right", "both"]
    decode = standard.decode
    assert (decode.Q_ASPECT(0), decode.Q_ASPECT(1)) == (codes.Q_ASPECT.go, codes.Q_ASPECT.stop)
    assert (decode.M_NVEBCL(1), decode.Q_TEXTCLASS(2)) == (0.95, "code_2")


def test_two_values_of_a_variable_cannot_share_a_name(copy):
    edit(copy / VARIABLES, '1 go "go"', '1 stop "go"')
    with pytest.raises(etcs.InputError) as raised:
        load(copy)
    assert raised.value.diagnostics[0].message == "an earlier row already has the name `stop`"


def test_a_difference_shows_a_changed_name_or_amount(spec, copy):
    edit(copy / VARIABLES, '1 go "go"', '1 proceed "go"')
    edit(copy / VARIABLES, '"90 %" is 90 %', '"90 %" is 95 %')
    assert list(renamed_values(spec, load(copy))) == [
        ("value 1 of M_NVEBCL up to 3.0", "percent_90 is 90 %", "percent_90 is 95 %"),
        ("value 1 of Q_ASPECT up to 3.0", "go", "proceed"),
    ]


@pytest.mark.parametrize("with_value_names", [True, False])
def test_a_telegram_file_keeps_its_meaning_when_the_labels_are_reworded(
    cli, copy, with_value_names
):
    if not with_value_names:
        drop_value_names(copy)
    reword_labels(copy, "put otherwise: ")
    for path in (ROOT / "examples/telegrams").glob("*.toml"):
        usual = cli("encode", path)
        assert (usual.status, cli("encode", path, "--srs", copy)) == (0, usual)
