"""Nothing that track, radio, train or driver can do raises, breaks a claim, or parts two copies."""

from collections import Counter

import pytest

from etcs.model.contract import Mode
from etcs.onboard import OnBoard

from helpers.chaos import STATES, Chaos


@pytest.fixture(scope="module")
def air(spec):
    return lambda: spec.layouts


def journeys(air, seeds, length):
    seen = Counter()
    for seed in seeds:
        try:
            seen += Chaos(air, seed).run(length).seen
        except Exception as error:
            error.add_note(f"in the journey of seed {seed}")
            raise
    return seen


def test_a_short_journey_from_every_mode_and_level(air):
    assert {mode for mode, _ in STATES} == set(Mode)
    seen = journeys(air, range(0, 2 * len(STATES), 2), 15)
    assert min(seen[each] for each in ("damaged", "inconsistent", "accepted", "compared")) > 20


def test_some_journeys_under_way(air):
    seen = journeys(air, range(1, 25, 4), 50)
    assert min(seen[each] for each in ("ma", "ssp", "sent", "TR")) > 0


def test_a_copy_that_loses_state_is_found(air, monkeypatch):
    monkeypatch.setattr(OnBoard, "__deepcopy__", lambda *_: OnBoard(), raising=False)
    monkeypatch.setattr(OnBoard, "__reduce__", lambda _: (OnBoard, ()), raising=False)
    chaos = Chaos(air, 1)
    chaos.clone()
    with pytest.raises(AssertionError):
        chaos.step()


@pytest.mark.exhaustive
@pytest.mark.parametrize("first", (0, 200))
def test_many_long_journeys(air, first):
    seen = journeys(air, range(first, first + 200), 150)
    assert min(seen[each] for each in ("ma", "linking", "buffered", "sm_ma", "level")) > 0
