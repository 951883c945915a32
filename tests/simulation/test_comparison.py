"""Two runs that have the same events can still differ in what the on-board puts out."""

from copy import copy
from dataclasses import replace

import pytest

import etcs
from etcs.simulation.comparison import first_difference


@pytest.fixture(scope="module")
def record():
    return etcs.run({"initial": {"mode": "SR", "level": "L1"}, "steps": [{"wait_s": 3}]})


def test_a_run_is_the_same_as_itself(record):
    assert first_difference(record, copy(record), ()) is None


def test_an_output_that_differs_is_named(record):
    *earlier, last = record.samples
    changed = last._replace(outputs=replace(last.outputs, set_speed=2.5))
    found = first_difference(record, replace(record, samples=[*earlier, changed]), ())
    assert found == (last.time, last.position, "set_speed", "none", "2.5")


def test_a_brake_command_between_two_samples_is_found(record):
    first, *later = record.samples
    braking = replace(first.outputs, service_brake=True)
    extra = first._replace(time=(first.time + later[0].time) / 2, outputs=braking)
    found = first_difference(record, replace(record, samples=[first, extra, *later]), ())
    assert found == (extra.time, extra.position, "service_brake", "false", "true")
