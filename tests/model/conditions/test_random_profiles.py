"""Random profiles, replaced and shortened at random, under a train that goes to and fro."""

import pickle

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from etcs.telegrams import packets

from helpers.lineside import NOMINAL, conditions, resume, shorter_authority, train

metres = st.sampled_from([0, 1, 12, 50, 200, 600])
area = st.builds(lambda k, d, n: (k, d, d + n), st.integers(0, 10), metres, metres)
ANY = {"M_MODETEXTDISPLAY": 15, "M_LEVELTEXTDISPLAY": 4, "M_LEVELTEXTDISPLAY_end": 4}


def packet(layout, fixed, **drawn):
    return st.fixed_dictionaries(drawn).map(lambda values: layout.of(NOMINAL | fixed | values))


told = st.one_of(
    st.lists(area, min_size=1, max_size=5).map(
        lambda a: conditions(*sorted(a, key=lambda x: x[1]))
    ),
    st.builds(resume, st.sampled_from([packets.TrackCondition, packets.RouteSuitability]), metres),
    st.builds(shorter_authority, st.sampled_from([300, 4000])),
    packet(packets.TractionChange, {"M_VOLTAGE": 0}, D_TRACTION=metres),
    packet(
        packets.LevelCrossing,
        {"Q_LXSTATUS": 1, "Q_STOPLX": 0},
        NID_LX=st.integers(0, 1),
        D_LX=metres,
        L_LX=metres,
        V_LX=st.sampled_from([0, 8]),
    ),
    packet(
        packets.FixedText,
        ANY | {"Q_TEXTCLASS": 0, "Q_TEXTREPORT": 0, "Q_TEXT": 0, "T_TEXTDISPLAY": 20},
        Q_TEXTDISPLAY=st.integers(0, 1),
        D_TEXTDISPLAY=metres,
        L_TEXTDISPLAY=metres,
        M_MODETEXTDISPLAY_end=st.sampled_from([0, 7, 15]),
        Q_TEXTCONFIRM=st.integers(1, 3),
        Q_CONFTEXTDISPLAY=st.integers(0, 1),
    ),
)
actions = st.sampled_from(["ack_fixed_text", "toggle_tunnel_stopping", "ack_trip"])
steps = st.tuples(told, st.sampled_from([-30, 5, 60, 300]), st.sampled_from([20, 150]), actions)


@settings(max_examples=10, phases=[Phase.generate])
@given(st.lists(steps, min_size=3, max_size=6))
def test_no_claim_breaks_and_no_track_condition_outlives_its_area(steps):
    rig = train()
    for each, way, kmh, action in steps:
        rig.group(each)
        rig.move(rig.inputs.odometer + way, kmh)
        rig.driver(action)
    rig.onboard = pickle.loads(pickle.dumps(rig.onboard))
    assert rig.move(rig.inputs.odometer + 2000, 150).conditions == ((), (), None)
    assert not rig.logged("violation")
