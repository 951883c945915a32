"""The frame of the on-board: its cycle, its record, and copying it."""

import copy
import pickle

import pytest

from etcs.model.onboard.interface import Inputs
from etcs.model.onboard.names import Level, Mode, packets
from etcs.model.onboard.onboard import OnBoard
from etcs.model.onboard.start import Start
from etcs.simulation.rig import Rig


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
