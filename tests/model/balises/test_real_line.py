"""The groups of Amsterdam - Utrecht, with the linking of its first MA."""

import json

import pytest

from etcs.model.codec import decoder
from etcs.model.codec.bits import Bits
from etcs.telegrams import packets

from helpers.files import shared
from helpers.groups import Train
from helpers.inside import Inside


def bits(text):
    return Bits(int(text, 16), 4 * len(text))


def drive(linking_from, last):
    """From group 354 on, in level 2. The run ends after the group `last`."""
    line = json.loads(shared("trackside/line-amsterdam-utrecht.json").read_text())
    train = Train("FS", "L2", eoa=9000, odometer=2790, system_version="1.0")
    message = next(each for each in line["radio_messages"] if each["id"] == "nl-010")
    reading = decoder.read_message(train.standard.language, bits(message[linking_from]), "1.0")
    for group in line["balise_groups"][2:]:
        balises = sorted(group["balises"], key=lambda each: each["position_m"])
        train.balises([bits(b["hex"]) for b in balises], [b["position_m"] for b in balises])
        Inside(train).national.T_NVCONTACT = float("inf")  # No RBC keeps the link alive.
        if group["nid_bg"] == 354:
            train.from_rbc(
                354, *[p for p in reading.packets if type(p) is packets.Linking], nid_c=426
            )
        if group["nid_bg"] == last:
            return train
    raise AssertionError(f"the line has no group {last}")


@pytest.mark.clause("3.6.3.1.3")
def test_an_order_for_the_other_direction_is_not_obeyed():
    """https://github.com/openETCS/modeling/issues/731"""
    train = drive("repaired_hex", 356)
    assert (train.out.mode, train.out.level, train.lrbg) == ("FS", "L2", 356)
    assert "packet 41" in train.logged("ignored")[-1].text


@pytest.mark.clause("3.4.4.4.7")
@pytest.mark.parametrize(("version", "conditions"), [("hex", ["66"]), ("repaired_hex", [])])
def test_the_published_linking_trips_the_train_at_group_360(version, conditions):
    """https://github.com/openETCS/modeling/issues/796"""
    train = drive(version, 360)
    assert train.conditions == conditions
    assert [event.text for event in train.logged("inconsistent")] == [
        "balise group 426/360 is passed the wrong way"
    ] * len(conditions)
