"""Each cell of 4.6.2 is taken by each of its conditions, in runs from power-on."""

import pytest

from etcs.model.contract import Level
from etcs.model.generated.v4_0_0 import Signals, tables
from etcs.model.generated.v4_0_0.machines.mode import EXITS

from helpers.causes import CAUSES
from helpers.journeys import reach

CELLS = [(t.source, t.target, c.label) for row in EXITS.values() for t in row for c in t.conditions]


def levels_of(mode):
    cells = {str(level): tables.used_in_level(Signals(), mode, level) for level in Level}
    return [level for level, cell in cells.items() if cell.result == "used"]


def cases():
    """A cause runs in each level that it suits. All but the highest are left to `make verify`."""
    for source, target, label in CELLS:
        for cause in (c for c in CAUSES[label] if not c.modes or source in c.modes):
            levels = [level for level in levels_of(source) if level in cause.levels]
            for level in levels:
                name = "-".join(filter(None, (source, target, label, level, cause.name)))
                marks = () if level == levels[-1] else pytest.mark.exhaustive
                yield pytest.param(source, target, label, level, cause, id=name, marks=marks)


def test_every_condition_of_every_cell_has_a_run(spec):
    table = spec.machines["mode"].transitions
    asked = {(t.source, t.target, label) for t in table for label in t.conditions}
    assert asked == {case.values[:3] for case in cases() if not case.marks}


@pytest.mark.clause("4.6.2", "4.6.3")
@pytest.mark.parametrize(("source", "target", "label", "level", "cause"), list(cases()))
def test_the_transition_is_taken(source, target, label, level, cause):
    """It is the only move, and no other condition of its cell holds."""
    train = reach(cause.route or str(source), level)
    assert (train.out.mode, train.out.level) == (source, level)
    before = len(train.logged("mode"))
    cause.act(train)
    moves = [event.details for event in train.logged("mode")[before:]]
    assert moves == [{"source": source, "target": target, "conditions": [label]}]
    assert [e.text for e in train.events if e.kind in ("violation", "finding", "refused")] == []
