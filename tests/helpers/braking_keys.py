"""Braking cases in which every key counts, and another value for each key of the schema."""


def steps(value, key="ms2"):
    return [{"above_kmh": 0, key: value}]


def model(deceleration, **more):
    return {
        "A_brake_emergency": steps(deceleration),
        "A_brake_service": steps(deceleration * 0.8),
        "Kdry_rst": steps(0.8, "value"),
        "Kwet_rst": steps(0.9, "value"),
        "T_brake_emergency_s": 3,
        "T_brake_service_s": 4,
    } | more


LAMBDA = {"brake_position": "passenger_P", "brake_percentage": 250, "length_m": 400}
CASES = {
    "plain": {"train": LAMBDA, "track": {"target": {"location_m": 5000}}},
    "freight": {
        "train": LAMBDA | {"brake_position": "freight_G", "T_traction_cut_off_s": 3},
        "track": {
            "gradient": [{"from_m": 0, "permille": -5}],
            "level": 1,
            "reference_balise_m": 4700,
            "target": {"location_m": 5000, "svl_location_m": 5200, "release_speed_mode": "onboard"},
        },
    },
    "gamma": {
        "train": {
            "brake_position": "passenger_P",
            "length_m": 200,
            "max_speed_kmh": 250,
            "brake_model": model(1.2),
            "brake_models": [model(1.0, without=["regenerative"])],
            "special_brakes": {"regenerative": "both_models"},
            "A_brake_normal_service": steps(0.5),
        },
        "national_values": {"Q_NVGUIPERM": True},
        "track": {
            "gradient": [{"from_m": 0, "permille": -5}, {"from_m": 4500, "permille": 5}],
            "reduced_adhesion": [{"from_m": 4000, "to_m": 4300}],
            "brake_inhibitions": [{"from_m": 4800, "brake": "regenerative"}],
            "target": {"location_m": 5000, "speed_kmh": 40},
        },
    },
}
for each in CASES.values():  # Traction counts only above 0.4 m/s2 (3.13.9.3.2.9).
    each["assumptions"] = {"acceleration_ms2": 0.6}

_BY_TABLE = {
    ("train",): {
        "brake_position": "freight_P",
        "length_m": 850,
        "max_speed_kmh": 140,
        "rotating_mass_percent": 8,
        "antenna_to_front_m": 12,
        "consist_length_doubt_m": 20,
        "T_traction_cut_off_s": 2,
        "traction_cut_off_interface": True,
        "service_brake_interface": False,
        "special_brake_independent_of_adhesion": True,
        "brake_cylinder_k1": 2.5,
        "brake_percentage": 90,
        "T_brake_basic_sb_s": 1,
        "brake_model": model(1.1),
        "brake_model_inhibited": model(0.9),
        "brake_models": [model(0.7, without=["regenerative"])],
        "special_brakes": {"regenerative": "service_only"},
        "inactive_brakes": ["regenerative"],
        "A_brake_normal_service": steps(0.4),
        "normal_service_set": {"A_SB01_ms2": 0.5, "A_SB12_ms2": 1, "models": [steps(0.3)] * 3},
        "Kn_plus": steps(3),
        "Kn_minus": steps(3),
    },
    ("train", "brake_model"): model(0.9, T_brake_emergency_s=2, T_brake_service_s=6)
    | {
        "without": ["regenerative"],
        "Kdry_rst": steps(0.6, "value"),
        "Kwet_rst": steps(0.6, "value"),
        "Kdry_rst_by_confidence": [{"percent": 100, "steps": steps(0.6, "value")}],
        "T_brake_emergency_react_s": 0.5,
        "T_brake_service_react_s": 0.5,
    },
    ("national_values",): {
        "V_NVREL_kmh": 25,
        "Q_NVSBTSMPERM": False,
        "Q_NVEMRRLS": True,
        "Q_NVGUIPERM": True,
        "Q_NVSBFBPERM": True,
        "Q_NVINHSMICPERM": True,
        "Q_NVLOCACC_m": 30,
        "M_NVAVADH": 0.5,
        "M_NVEBCL_percent": 99,
        "Kt_int": 1.3,
        "Kr_int": [{"above_m": 0, "value": 0.7}],
        "Kv_int_freight": steps(0.6, "value"),
        "Kv_int_passenger_a": steps(0.6, "value"),
        "Kv_int_passenger_b": steps(0.5, "value"),
        "A_NVP12_ms2": 0.5,
        "A_NVP23_ms2": 1.5,
        "A_NVMAXREDADH1_ms2": 0.3,
        "A_NVMAXREDADH2_ms2": 0.3,
        "A_NVMAXREDADH3_ms2": 0.3,
    },
    ("track",): {
        "gradient": [{"from_m": 0, "permille": -9}],
        "gradient_end_m": 4700,
        "tsr_gradient_permille": -8,
        "mrsp": [{"from_m": 0, "speed_kmh": 100}],
        "speed_restrictions": [{"from_m": 1000, "to_m": 1500, "speed_kmh": 60}],
        "braking_distances": [{"from_m": 1000, "to_m": 1500, "distance_m": 400}],
        "target": {"location_m": 6000},
        "reduced_adhesion": [{"from_m": 0, "to_m": 6000}],
        "slippery_rail": True,
        "special_brake_inhibited_from_m": 4000,
        "brake_inhibitions": [{"from_m": 3000, "brake": "regenerative"}],
        "level": 2,
        "reference_balise_m": 4200,
        "location_accuracy_m": 30,
    },
    ("track", "target"): {
        "type": "SR_distance",
        "location_m": 4900,
        "speed_kmh": 30,
        "svl_location_m": 5100,
        "release_speed_mode": "national",
        "release_speed_kmh": 15,
    },
    ("assumptions",): {
        "V_ura": 9,
        "position_inaccuracy_m": 30,
        "acceleration_ms2": 0.3,
        "service_brake_feedback": True,
        "train_front": 4990,
    },
}
OTHER_VALUES = {(*path, key): v for path, table in _BY_TABLE.items() for key, v in table.items()}
