"""Random MAs, profiles and infill, however badly engineered."""

import random

import pytest

from etcs.model.profiles.track_description import TrackDescription
from etcs.telegrams import packets

from helpers.authorities import (
    CALCULATED,
    FOR_EVER,
    gradient,
    in_level_1,
    linking,
    ma,
    plan_of,
    ssp,
    track,
    tsr,
)
from helpers.inside import Inside


def some_packets(chance):
    def metres():
        return chance.choice([0, 5, 60, 200, 700, 1500])

    def seconds():
        return chance.choice([0, 5, 40, FOR_EVER])

    def perhaps(*values):
        return values if chance.random() < 0.4 else None

    def changes(values):
        places = sorted(metres() for _ in range(chance.randint(1, 3)))
        return [(place, chance.choice(values)) for place in [0, *places][chance.random() < 0.2 :]]

    lengths = [metres() + 150 for _ in range(chance.randint(1, 2))]
    authority = ma(
        *lengths,
        loa=perhaps(60, seconds()) or (0, 0),
        timers=[perhaps(seconds(), metres()) for _ in lengths],
        end=perhaps(seconds(), metres()),
        dp=perhaps(metres(), CALCULATED),
        overlap=perhaps(metres(), 20, seconds(), metres()),
    )
    return authority, ssp(*changes([40, 80, 120, None])), gradient(*changes([-5, 0, 5, None]))


@pytest.mark.parametrize("seed", range(12))
def test_an_accepted_ma_is_described_up_to_its_svl(seed):
    chance = random.Random(seed)
    rig = in_level_1(ma(1000), *track(), accuracy=5)
    infill = packets.InfillLocationReference(Q_DIR=1, Q_NEWCOUNTRY=0, NID_BG=7)
    for _ in range(6):
        accepted = len(rig.logged("authority"))
        rig.move(rig.inputs.odometer + 30, 60)
        if chance.random() < 0.3:
            rig.group(linking((150, 7)), NID_BG=8)
            rig.group(infill, *some_packets(chance), Q_LINK=0)
            rig.move(rig.inputs.odometer + 144)
            rig.group(NID_BG=7)
        else:
            rig.group(*some_packets(chance))
        rig.wait(chance.choice([0, 6]))
        inside, end = Inside(rig), plan_of(rig).end
        is_new = len(rig.logged("authority")) > accepted
        if is_new and end and end.svl and end.location >= inside.position.front:
            for profile in inside[TrackDescription].ssp, inside[TrackDescription].gradient:
                assert profile.known_until(inside.position.front) >= end.svl
    assert not rig.logged("violation")


def test_what_is_stored_does_not_grow_with_the_line():
    rig = in_level_1(ma(3000), *track())
    counts = []
    for kilometre in range(1, 9):
        rig.move(1000 * kilometre, 115)
        rig.group(ma(3000), ssp((0, 120), (500, 125)), gradient((0, 0)), tsr(0, 50, 120, 255))
        counts.append(len(plan_of(rig).restrictions) + len(plan_of(rig).gradients))
    assert counts[2] == counts[-1]
