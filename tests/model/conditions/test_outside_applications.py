"""Data for applications outside ETCS."""

from etcs.model.codec.bits import Bits
from etcs.telegrams import packets

from helpers.lineside import train


def test_data_for_another_system_is_passed_on_once():
    rig, passed = train(), []
    rig.watchers.append(lambda _, out: passed.extend(out.outside_data))
    rig.group(packets.OutsideData(Q_DIR=1, NID_XUSER=102, NID_NTC=20, OTHER_DATA=Bits(5, 3)))
    assert passed == [(102, 20, Bits(5, 3))]
