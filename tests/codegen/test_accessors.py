"""The generated accessors give what 7.5 says, and agree with the codec's own arithmetic."""

import math

import pytest

from etcs.model.contract import Standard, codes, held, is_a, packets
from etcs.spec.contract.needs import onboard_needs

STANDARD = Standard()
TO_SI = {"km/h": (5, 18), "permille": (1, 1000)}


def test_values_have_the_meaning_that_the_standard_gives_them():
    decode, encode = STANDARD.decode, STANDARD.encode
    assert [decode.D_TSR(25, scale) for scale in (0, 1, 2)] == [2.5, 25, 250]
    assert decode.D_REF(0xFFFF, 2) == -10
    assert (decode.V_STATIC(36), decode.V_STATIC(127)) == (50, None)
    assert decode.V_RELEASEDP(126) == codes.V_RELEASEDP.calculated_on_board
    assert decode.M_NVEBCL(2) == 0.99
    assert (encode.M_LEVEL(codes.M_LEVEL.L2), encode.V_TRAIN(codes.V_TRAIN.standstill)) == (3, 127)
    assert (math.inf, 2) == (STANDARD.national.D_NVSTFF, STANDARD.national.D_NVROLL)


def test_an_absent_or_spare_amount_is_an_error():
    with pytest.raises(ValueError, match=r"^V_TSR = 121 has no meaning$"):
        STANDARD.decode.V_TSR(121)
    with pytest.raises(ValueError, match=r"^V_TSR is absent$"):
        STANDARD.decode.V_TSR(None)


def test_a_record_is_read_with_its_own_scale_and_asked_for_what_it_may_lack():
    packet = packets.Repositioning(Q_DIR=1, Q_SCALE=2, L_SECTION=7)
    assert STANDARD.read.L_SECTION(packet, packet) == 70
    assert (held.Q_SCALE(packet), held.NID_C(packet)) == (2, None)
    assert (is_a(packet, packets.Repositioning), is_a(packet, packets.Linking)) == (True, False)


def _by_codec(variable, raw, scale):
    meaning = variable.meaning(variable.signed(raw), scale)
    times, per = TO_SI.get(meaning.unit, (1, 1))
    return None if meaning.value is None else float(meaning.value) * times / per


def _by_accessor(name, *arguments):
    try:
        found = getattr(STANDARD.decode, name)(*arguments)
    except ValueError:
        return None
    return found if isinstance(found, float) else None


def test_every_amount_is_exactly_that_of_the_codec_also_beyond_its_bits():
    variables = STANDARD.language.newest.variables
    scales = {(raw,): variables["Q_SCALE"].meaning(raw).value for raw in range(4)}
    amounts = [n for n in onboard_needs().variable if any(run.origin for run in variables[n].runs)]
    assert amounts
    for name in amounts:
        variable = variables[name]
        top = variable.mask
        raws = {*range(0, top, top // 200 + 1), top >> 1, (top >> 1) + 1, top - 1, top, top + 9}
        for q_scale, scale in (scales if variable.runs[0].scaled else {(): None}).items():
            found = [_by_accessor(name, raw, *q_scale) for raw in raws]
            assert found == [_by_codec(variable, raw, scale) for raw in raws], name
