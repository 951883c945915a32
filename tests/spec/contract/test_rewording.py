"""Rewording every label and description of the spec changes no run."""

import functools
import re

import pytest

import etcs
from etcs.onboard import standard_of
from etcs.simulation.files.scenarios import read_scenario
from etcs.simulation.player import play

from helpers.files import ROOT
from helpers.reworded_specs import drop_value_names, reword_descriptions, reword_labels

PREFIX = "put otherwise: "
SCENARIOS = sorted((ROOT / "examples/scenarios").glob("*.toml"))


def story(record):
    """Everything that happened. Where a text quotes the spec, the rewording is taken out."""
    outputs = [
        (*sample[:3], sample.outputs.limits, sample.outputs.radio) for sample in record.samples
    ]
    entries = [e._replace(text=re.sub(PREFIX, "", e.text, flags=re.I)) for e in record.entries]
    return record.modes, record.failures, record.cycles, entries, outputs


@functools.cache
def usual(path):
    return story(etcs.run(path))


@pytest.mark.parametrize("with_names", [True, False])
def test_the_examples_run_alike_on_a_reworded_copy(copy, with_names):
    if not with_names:
        drop_value_names(copy)
    reword_labels(copy, PREFIX)
    reword_descriptions(copy, PREFIX)
    standard = standard_of(copy)
    assert all(text.startswith(PREFIX) for text in standard.descriptions.values() if text)
    for path in SCENARIOS:
        assert story(play(read_scenario(path, standard), standard)) == usual(path), path.name
