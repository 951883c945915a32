"""The frame of the on-board: its cycle, its record, and copying it."""

import copy
import math
import pickle

import pytest

from etcs.model.contract import Level, Mode
from etcs.model.interface.cycle import Balise, Inputs
from etcs.model.interface.setup import Start
from etcs.model.onboard.onboard import OnBoard
from etcs.simulation.rig import Rig
from etcs.telegrams import packets


@pytest.mark.clause("3.20.1.2")
def test_power_leads_to_stand_by_and_says_why():
    rig = Rig()
    assert rig.out.emergency_brake
    assert rig.set(powered=True).mode == "SB"
    assert [(e.clause, e.details["conditions"]) for e in rig.logged("mode")] == [("4.6.2", ["4"])]


def test_a_rejected_packet_names_its_cell():
    rig = Rig(Start(mode=Mode.UN, train_data_valid=True))
    rig.group(packets.StopIfInStaffResponsible(Q_DIR=1, Q_SRSTOP=0))
    [event] = rig.logged("rejected")
    assert (event.clause, event.details["information"]) == ("4.8.3", "stop_if_in_sr")


def test_a_deletion_names_its_cell():
    rig = Rig(Start(mode=Mode.SR, level=Level.L1, train_data_valid=True))
    rig.set(powered=False)
    assert ("4.10", "train_data") in [(e.clause, e.details["data"]) for e in rig.logged("deleted")]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_goes_its_own_way(clone):
    onboard = OnBoard(Start(mode=Mode.SR, level=Level.L1, train_data_valid=True))
    twin = clone(onboard)
    assert twin.step(Inputs(time=1, cab=None)).mode == "SB"
    assert onboard.step(Inputs(time=1)).mode == "SR"


def test_time_cannot_run_backwards():
    with pytest.raises(ValueError, match="goes back"):
        OnBoard(Start(time=5)).step(Inputs(time=4))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"speed": math.nan}, "`speed` is nan"),
        ({"speed": -50}, "`speed` is -50"),
        ({"speed_error": -1}, "`speed_error` is -1"),
        ({"odometer": math.nan}, "`odometer` is nan"),
        ({"acceleration": -math.inf}, "`acceleration` is -inf"),
        ({"brake_pressure": math.nan}, "`brake_pressure` is nan"),
        ({"time": math.inf}, "`time` is inf"),
        ({"over_reading": 1}, "`over_reading` goes back from 2 to 1"),
        ({"balises": (Balise(None, math.nan),)}, "a balise's `odometer` is nan"),
    ],
)
def test_an_impossible_measurement_is_refused_and_changes_nothing(given, cause):
    onboard = OnBoard(Start(mode=Mode.SR, level=Level.L1, train_data_valid=True))
    usual = {"time": 2, "over_reading": 2}
    assert not onboard.step(Inputs(time=1, over_reading=2)).emergency_brake
    with pytest.raises(ValueError, match=cause):
        onboard.step(Inputs(**usual | {"time": 3} | given))
    assert onboard.step(Inputs(**usual, speed=50)).emergency_brake
