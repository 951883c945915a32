"""The lowest supervised speed within the MA (4.4.19.1.4)."""

import pytest

from etcs.telegrams import packets

from helpers.authorities import kmh, tsr
from helpers.cabs import area, authority, order, train

clause = pytest.mark.clause
MARKER = packets.GenericLsMarker(Q_DIR=1)
OFF = packets.LssmaToggle(Q_DIR=1, Q_LSSMA=0)


def on(delay):
    return packets.LssmaToggle(Q_DIR=1, Q_LSSMA=1, T_LSSMA=delay)


def limited(target=60, speed=None):
    return authority(area("LS", 0, 2000, speed=speed), loa=(target, 1023))


def entered(*content, **options):
    """The group's first balise is passed at 0 s, and its second 0.54 s later."""
    rig = train("SR")
    rig.group(*limited(**options), *content)
    rig.driver("ack_ls")
    return rig


def shown(rig, at=None):
    out = rig.out if at is None else rig.wait(at - rig.inputs.time)
    return kmh(out.lssma)


@clause("4.4.19.1.4")
def test_it_is_the_lower_of_the_mrsp_ahead_and_the_target_speed():
    rig = entered(tsr(100, 50, 40), tsr(2100, 50, 10, identity=2))
    assert shown(rig) == 40
    rig.move(151, 30)
    assert shown(rig) == 60
    assert shown(entered(target=0)) == 0


@clause("4.4.19.1.4.7")
@pytest.mark.parametrize(
    ("target", "speed", "expected"), [(95, None, 95), (100, None, None), (100, 110, 100)]
)
def test_without_the_marker_it_needs_a_target_below_the_modes_speed(target, speed, expected):
    assert shown(entered(on(100), target=target, speed=speed)) == expected


@clause("4.4.19.1.4.2", "4.4.19.1.4.3")
def test_with_the_marker_it_waits_for_the_delay_from_the_first_balise():
    assert shown(entered(MARKER), 20) is None
    rig = entered(MARKER, on(10))
    assert (shown(rig, 9.9), shown(rig, 10.1)) == (None, 60)


@clause("4.4.19.1.4.2")
def test_the_delay_of_a_buffered_order_begins_at_the_border():
    rig = train("UN")
    rig.group(order(100, "L1"), *limited(), MARKER, on(10))
    rig.move(100, 36)
    border = rig.inputs.time
    rig.driver("ack_ls")
    assert (shown(rig, border + 9.9), shown(rig, border + 10.1)) == (None, 60)


@clause("4.4.19.1.4.4")
@pytest.mark.parametrize("then", [OFF, on(100)])
def test_an_order_deletes_one_that_waits(then):
    rig = entered(MARKER, on(10))
    rig.group(then)
    assert shown(rig, 20) is None


@clause("4.4.19.1.4.5")
@pytest.mark.parametrize(("then", "expected"), [(OFF, None), (on(5), None), (on(0), 60)])
def test_an_order_toggles_it_off_unless_it_is_due_at_once(then, expected):
    rig = entered(MARKER, on(0))
    assert shown(rig) == 60
    assert kmh(rig.group(then).lssma) == expected


@clause("4.4.19.1.4.6")
def test_entering_the_mode_again_finds_it_off():
    rig = entered(MARKER, on(0))
    assert rig.group(*authority()).lssma is None
    out = rig.group(*limited(), MARKER)
    assert (out.mode, out.lssma) == ("LS", None)


@clause("4.4.19.1.4.8")
@pytest.mark.parametrize(("content", "expected"), [([MARKER], None), ([], 60)])
def test_a_profile_without_the_marker_deletes_it(content, expected):
    rig = entered(MARKER)
    assert kmh(rig.group(*limited(), *content).lssma) == expected
