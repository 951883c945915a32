"""The distances and speeds that the on-board reports are those that it supervises."""

import pytest

import etcs

from helpers.authorities import in_level_1, kmh, ma, track


@pytest.mark.clause("3.6.7.3")
def test_the_sr_distance_counts_from_the_estimated_front_end_whatever_its_doubt():
    group = {"nid_c": 1, "nid_bg": 4, "packets": []}
    entry = {"driver": "enter_sr_limits", "values": {"speed_kmh": 15, "distance_m": 300}}
    steps = [
        {"at_m": 50, "balise_group": group},
        {"at_m": 100, **entry, "expect": {"to_end_m": 300}},
        {"at_m": 395, "speed_kmh": 10, "expect": {"to_end_m": 5}},
    ]
    record = etcs.run({"initial": {"mode": "SR", "level": "L1"}, "steps": steps})
    assert (record.failures, record.expectations) == ([], 2)


@pytest.mark.clause("3.13.9.4.3")
def test_a_release_speed_is_reported_long_before_it_is_displayed():
    rig = in_level_1(ma(3000, dp=(100, 25)), *track())
    far = rig.move(100, 100)
    assert (kmh(far.limits.release_speed), far.speed.release_speed) == (25, None)
    assert in_level_1(ma(3000), *track()).move(100, 100).limits.release_speed is None
