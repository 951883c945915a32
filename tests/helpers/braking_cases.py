"""Cases for the braking tests: a train that can be worked out by hand, and random ones."""

from hypothesis import strategies as st


def flat(value, key="ms2"):
    return [{"above_kmh": 0, key: value}]


def model(emergency=1.0, service=0.5, **more):
    """Constant decelerations, 2 s and 4 s to build up, and no ramp."""
    return {
        "A_brake_emergency": flat(emergency),
        "A_brake_service": flat(service),
        "Kdry_rst": flat(1, "value"),
        "Kwet_rst": flat(1, "value"),
        "T_brake_emergency_s": 2,
        "T_brake_service_s": 4,
    } | more


def simple(train=None, national=None, assumptions=None, **track):
    """Such a train, 100 m long and with exact odometry, on a line for 144 km/h (40 m/s)."""
    return {
        "train": {
            "brake_position": "passenger_P",
            "length_m": 100,
            "max_speed_kmh": 144,
            "traction_cut_off_interface": True,
            "brake_model": model(),
        }
        | (train or {}),
        "national_values": national or {},
        "assumptions": {"V_ura": "not_compensated"} | (assumptions or {}),
        "track": {"target": {"location_m": 10_000}} | track,
    }


def tenths(low, high):
    return st.integers(round(low * 10), round(high * 10)).map(lambda n: n / 10)


@st.composite
def steps(draw, key, low, high):
    edges = draw(st.lists(st.sampled_from(range(10, 200, 10)), unique=True, max_size=4))
    return [{"above_kmh": edge, key: draw(tenths(low, high))} for edge in [0, *sorted(edges)]]


@st.composite
def gamma_models(draw):
    return model(
        A_brake_emergency=draw(steps("ms2", 0.6, 1.4)),
        A_brake_service=draw(steps("ms2", 0.4, 1.1)),
        Kdry_rst=draw(steps("value", 0.7, 1)),
        Kwet_rst=draw(steps("value", 0.8, 1)),
        T_brake_emergency_s=draw(tenths(2, 9)),
        T_brake_service_s=draw(tenths(2, 12)),
        T_brake_emergency_react_s=draw(tenths(0, 2)),
        T_brake_service_react_s=draw(tenths(0, 2)),
    )


@st.composite
def trains(draw):
    brakes = st.one_of(
        st.fixed_dictionaries({"brake_percentage": st.integers(70, 250)}),
        st.fixed_dictionaries({"brake_model": gamma_models()}),
    )
    return draw(brakes) | {
        "brake_position": draw(st.sampled_from(["passenger_P", "freight_P", "freight_G"])),
        "length_m": draw(st.integers(20, 900)),
        "max_speed_kmh": 160,
        "rotating_mass_percent": draw(st.none() | st.integers(0, 20)),
        "T_traction_cut_off_s": draw(tenths(0, 6)),
        "traction_cut_off_interface": draw(st.booleans()),
        "service_brake_interface": draw(st.booleans()),
        "A_brake_normal_service": draw(steps("ms2", 0.3, 0.6)),
    }


def places():
    return st.lists(st.integers(0, 120).map(lambda n: n * 100), unique=True, max_size=8).map(sorted)


@st.composite
def cases(draw, route=False):
    """Any train on a hilly line that ends at 10 km. A route has speed steps too."""
    eoa = {"location_m": 10_000, "svl_location_m": 10_000 + draw(st.integers(0, 300))}
    releases = [{}, {"release_speed_kmh": 20}, {"release_speed_mode": "onboard"}]
    loa = {"type": "LOA_MRSP", "location_m": 10_000, "speed_kmh": draw(st.integers(0, 20)) * 5}
    wet = draw(st.integers(5000, 10_000))
    track = {
        "gradient": [
            {"from_m": at, "permille": draw(st.integers(-15, 15))} for at in draw(places())
        ],
        "target": draw(st.sampled_from([loa, *(eoa | release for release in releases)])),
        "reduced_adhesion": draw(st.sampled_from([[], [{"from_m": wet, "to_m": wet + 500}]])),
        "level": draw(st.integers(1, 2)),
        "reference_balise_m": 9700,
    }
    if route:
        speeds = st.integers(4, 16).map(lambda n: n * 10)
        track["mrsp"] = [{"from_m": at, "speed_kmh": draw(speeds)} for at in draw(places())]
    national = {
        "Q_NVGUIPERM": draw(st.booleans()),
        "Q_NVSBFBPERM": True,
        "A_NVMAXREDADH2_ms2": draw(st.sampled_from([0.5, "show_target", "show_time"])),
    }
    assumptions = {
        "acceleration_ms2": draw(st.sampled_from([0, 0, -0.5, 0.2, 0.9])),
        "position_inaccuracy_m": draw(st.sampled_from([0, 25])),
        "service_brake_feedback": draw(st.sampled_from([False, False, True])),
    }
    train = draw(trains())
    return {"train": train, "track": track, "national_values": national, "assumptions": assumptions}
