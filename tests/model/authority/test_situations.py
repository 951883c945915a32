"""The table of A.3.4.1.3, and the situations that other functions report."""

import re

import pytest

from etcs.model.contract import Data, Extent, Level, Mode, Situation
from etcs.model.generated import v4_0_0 as srs
from etcs.model.interface.setup import Start
from etcs.simulation.rig import Rig

from helpers.authorities import end_of, gradients_of, in_level_1, linking, ma, track, tsr
from helpers.files import shared
from helpers.inside import Inside

# Rows of the standard that are several kinds of data here, or that share one.
ROWS = """national_values future_national_values linking ma+sm_ma gradient ssp axle_load_profile
stm_max_speed stm_system_speed level_announcement+immediate_level_order stop_sh_on_desk_opening
sh_balise_list ma_request_parameters position_report_parameters sr_authority tsr tsr_inhibition
default_gradient signalling_restriction route_suitability plain_text - fixed_text -
geographical_position mode_profile rbc_transition_order radio_infill_area eolm
track_conditions+stopping_conditions big_metal_masses unconditional_stop conditional_stop
train_position odometry_error train_data trackside_adhesion+driver_adhesion operated_level
supported_levels future_supported_levels driver_id radio_network radio_system rbc_contact
one_radio_mission train_running_number reversing_area reversing_supervision taf_request
level_crossing permitted_braking_distance radio_system_version operated_system_version language
virtual_balise_covers ls_function_marker lssma_on"""


@pytest.fixture(scope="module")
def appendix():
    text = shared("srs/4.0.0/chapter-3.txt").read_text("utf-8")
    return text[text.index("A.3.4.1.2 The") : text.index("[1]: beyond the new SvL")]


@pytest.mark.clause("A.3.4.1.3")
def test_every_cell_is_the_standard_s(appendix):
    cell = r"((?:U|D|R|TBR)(?: ?\[\d+\])*)"
    rows = re.findall(rf"(?:^| ){cell} {cell} {cell}$", appendix, re.MULTILINE)
    for names, cells in zip(ROWS.split(), rows, strict=True):
        for name in names.split("+") if names != "-" else ():
            ours = [srs.tables.data_in_situation(srs.Signals(), Data(name), e).cell for e in Extent]
            assert [c.replace(" ", "") for c in ours] == [c.replace(" ", "") for c in cells], name


def test_each_situation_has_its_column():
    columns = [srs.tables.extent_of(srs.Signals(), each).result for each in Situation]
    letters = {
        extent: "".join(n for n, c in zip("abcdefghijklmno", columns, strict=True) if c == extent)
        for extent in Extent
    }
    assert list(letters.values()) == ["abcdfn", "eghijlmo", "k"]


@pytest.mark.clause("A.3.4.1.3", "3.7.3.3")
@pytest.mark.parametrize("letter", "ghijlmo")
def test_a_shortening_to_the_train(letter):
    given = ma(2000, dp=(50, 15)), *track(), tsr(900, 100, 40), linking((1500, 7))
    rig = in_level_1(*given, accuracy=10)
    rig.move(300, 100)
    rig.wait(1)
    Inside(rig).kernel.shortenings.report(list(Situation)[ord(letter) - ord("a")])
    rig.settle()
    assert (end_of(rig), gradients_of(rig)) == ((300, 310, None), [(0, 0), (310, None)])
    assert [e.details["data"] for e in rig.logged("deleted")] == ["linking"]
    assert rig.move(309, 1).mode == "FS"
    assert rig.move(311, 1).mode == "TR"


@pytest.mark.clause("A.3.4.1.3")
def test_closing_the_desk_in_start_of_mission_puts_what_was_entered_in_doubt():
    rig = Rig(Start(mode=Mode.SB, level=Level.L1))
    rig.driver("enter_driver_id", id="a1")
    rig.driver("enter_level", level="L1")
    rig.driver("enter_train_data")
    rig.driver("enter_running_number", number=12)
    rig.group(tsr(500, 100, 40))
    watched = (Data.driver_id, Data.train_data, Data.train_running_number, Data.tsr)
    status = Inside(rig).signals.status
    assert {status[data] for data in watched} == {"valid"}
    rig.set(cab=None)
    assert [status[data] for data in watched] == ["invalid", "invalid", "invalid", "unknown"]
    assert status[Data.operated_level] == "valid"
