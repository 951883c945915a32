"""Finds the keys of a braking file that can have no effect beside its other keys."""

from collections.abc import Iterator
from typing import Any

from etcs.simulation.braking.documents import TRAINS
from etcs.simulation.braking.schema import CaseKeys
from etcs.simulation.braking.setting import Setting
from etcs.support.documents import KeyPath

# Whether the rule applies, the keys that are then unused, and why.
Rules = Iterator[tuple[object, str, str]]

_CONVERSION_FACTORS = "Kt_int Kr_int Kv_int_freight"
_PASSENGER_FACTORS = "Kv_int_passenger_a Kv_int_passenger_b"
_PIVOTS = "A_NVP12_ms2 A_NVP23_ms2"
_MODELS = "brake_model brake_models brake_model_inhibited"
_INHIBITIONS = "brake_inhibitions special_brake_inhibited_from_m"
_ADHESION_LIMITS = ("A_NVMAXREDADH1_ms2", "A_NVMAXREDADH2_ms2", "A_NVMAXREDADH3_ms2")
_TRIP_LOCATION = "reference_balise_m location_accuracy_m Q_NVLOCACC_m consist_length_doubt_m"


def unused_keys(setting: Setting, monitoring: bool) -> list[str]:
    """List a warning for each key that the curves, or else the monitor, cannot use."""
    document, case = setting.document, setting.case
    rules = [*_of_train(case), *_of_brakes(case), *_of_track(case), *_of_measurements(setting)]
    rules += _of_use(case, monitoring)
    written, reasons = _written(setting), dict[KeyPath, str]()
    for applies, keys, reason in rules:
        for key in keys.split() if applies else ():
            if key in written:
                reasons.setdefault(written[key], reason)
    reasons |= _repeats(case)
    found = setting.baseline_warnings() + document.unread_keys(CaseKeys)
    return found + [
        document.warning(path, f"{document.key_name(path)} has no effect: {reason}")
        for path, reason in reasons.items()
    ]


def _written(setting: Setting) -> dict[str, KeyPath]:
    """The keys that the user gave a value other than the default. An example train has none."""
    case, source = setting.case, setting.document.train_from
    tables: dict[KeyPath, Any] = {(name,): table for name, table in case}
    if source and source.name.startswith(str(TRAINS)):
        del tables["train",]
    elif case.train.brake_model:
        tables["train", "brake_model"] = case.train.brake_model
    return {
        key: (*path, key)
        for path, table in tables.items()
        for key in table.model_fields_set
        if getattr(table, key) != type(table).model_fields[key].default
    }


def _is_lambda(case: CaseKeys) -> bool:
    return case.train.type == "lambda" or case.train.brake_model is None


def _of_train(case: CaseKeys) -> Rules:
    train, national, is_lambda = case.train, case.national_values, _is_lambda(case)
    passenger = train.brake_position == "passenger_P"
    yield (
        is_lambda,
        f"{_MODELS} M_NVAVADH M_NVEBCL_percent",
        "this is a lambda train (3.13.6.2.1.4)",
    )
    yield (
        not is_lambda,
        f"brake_percentage T_brake_basic_sb_s {_CONVERSION_FACTORS} {_PASSENGER_FACTORS} {_PIVOTS}",
        "this is a gamma train (3.13.6.2.1.4)",
    )
    yield passenger, "Kv_int_freight", "this is a passenger train (3.13.6.2.1.8)"
    yield not passenger, f"{_PASSENGER_FACTORS} {_PIVOTS}", "this is a freight train (3.13.6.2.1.8)"
    yield (
        national.Kv_int_passenger_b in (None, national.Kv_int_passenger_a),
        _PIVOTS,
        "there are no two sets of `Kv_int_passenger` to choose between (3.13.6.2.1.8.1)",
    )
    yield (
        not any(model.Kdry_rst_by_confidence for _, model in _models(case)),
        "M_NVEBCL_percent",
        "the train has one `Kdry_rst` for every confidence level",
    )
    yield (
        not national.Q_NVGUIPERM,
        "A_brake_normal_service normal_service_set Kn_plus Kn_minus",
        "only guidance curves use it, and they need `Q_NVGUIPERM = true`",
    )
    yield (
        not train.T_traction_cut_off_s,
        "traction_cut_off_interface",
        "`T_traction_cut_off_s` is 0",
    )
    yield (
        not train.service_brake_interface,
        "Q_NVSBTSMPERM Q_NVSBFBPERM service_brake_feedback",
        "the train has no service brake interface",
    )


def _of_brakes(case: CaseKeys) -> Rules:
    train, track = case.train, case.track
    inhibited = track.brake_inhibitions or track.special_brake_inhibited_from_m is not None
    modelled = not _is_lambda(case) and (train.brake_models or train.brake_model_inhibited)
    yield _is_lambda(case), _INHIBITIONS, "a lambda train has no model of its special brakes"
    yield not modelled, _INHIBITIONS, "the train has no brake model that lacks a special brake"
    yield (
        train.brake_model_inhibited,
        "without",
        "beside `brake_model_inhibited`, this model is the one with all brakes",
    )
    yield (
        not (inhibited or train.inactive_brakes),
        "brake_models brake_model_inhibited special_brakes",
        "no special brake is inhibited or inactive",
    )
    yield (
        _is_lambda(case)
        and not (train.T_brake_basic_sb_s or train.special_brake_independent_of_adhesion),
        "special_brakes inactive_brakes",
        "the conversion model does not count special brakes (3.13.2.2.6.3)",
    )
    yield (
        not train.special_brake_independent_of_adhesion
        and all(
            train.special_brakes.get(b) in (None, "no_interface") for b in train.inactive_brakes
        ),
        "inactive_brakes",
        "no interface reports their status (3.13.2.2.6.2)",
    )


def _of_track(case: CaseKeys) -> Rules:
    train, track = case.train, case.track
    sloped = track.gradient or track.tsr_gradient_permille or track.braking_distances
    yield not sloped, "rotating_mass_percent Kn_plus Kn_minus", "the line is level"
    yield not track.gradient, "gradient_end_m", "there is no `gradient`"
    yield (
        not any(each.temporary for each in track.speed_restrictions),
        "tsr_gradient_permille",
        "no speed restriction is temporary",
    )
    yield track.slippery_rail, "reduced_adhesion", "`slippery_rail` covers the whole line"
    yield (
        not (track.slippery_rail or track.reduced_adhesion),
        " ".join([*_ADHESION_LIMITS, "special_brake_independent_of_adhesion"]),
        "adhesion is nowhere reduced",
    )
    passenger = train.brake_position == "passenger_P"
    free = train.special_brake_independent_of_adhesion
    free &= "magnetic_shoe" not in train.inactive_brakes
    used = _ADHESION_LIMITS[2 if not passenger else 0 if free else 1]
    others = [key for key in _ADHESION_LIMITS if key != used]
    others += ["special_brake_independent_of_adhesion"] * (not passenger or not free)
    yield True, " ".join(others), f"this train takes `{used}` (3.13.6.2.1.6)"
    yield (
        not track.target or track.target.release_speed_mode != "national",
        "V_NVREL_kmh",
        'the target does not have `release_speed_mode = "national"`',
    )
    yield track.location_accuracy_m is not None, "Q_NVLOCACC_m", "`location_accuracy_m` is given"


def _of_measurements(setting: Setting) -> Rules:
    national, assumed = setting.case.national_values, setting.case.assumptions
    yield (
        assumed.V_ura == "not_compensated" and national.Q_NVINHSMICPERM is False,
        "Q_NVINHSMICPERM",
        '`V_ura = "not_compensated"` overrides it',
    )
    yield (
        national.Q_NVINHSMICPERM and not isinstance(assumed.V_ura, str),
        "V_ura",
        "`Q_NVINHSMICPERM` inhibits the compensation",
    )
    yield not national.Q_NVSBFBPERM, "service_brake_feedback", "it needs `Q_NVSBFBPERM = true`"
    yield (
        not assumed.service_brake_feedback,
        "Q_NVSBFBPERM brake_cylinder_k1",
        "it needs `service_brake_feedback = true`",
    )
    yield (
        not hasattr(setting.train, "T_emergency_react_given"),
        "T_brake_emergency_react_s T_brake_service_react_s train_front",
        f"{setting.code.name} does not reduce build-up times (A.3.12)",
    )


def _of_use(case: CaseKeys, monitoring: bool) -> Rules:
    target = case.track.target
    released = target and (target.release_speed_mode or target.release_speed_kmh is not None)
    yield not released, _TRIP_LOCATION, "there is no release speed"
    if monitoring:
        yield True, "acceleration_ms2 train_front", "each step of the monitor gives its own"
        return
    yield True, "Q_NVEMRRLS brake_cylinder_k1", "only `Monitor` uses it"
    track = case.track
    varies = track.gradient or track.reduced_adhesion or track.brake_inhibitions
    yield (
        not (released or varies or track.special_brake_inhibited_from_m is not None),
        "train_front",
        "the decelerations are the same everywhere (A.3.12)",
    )
    yield not released, "level", "there is no release speed"
    yield (
        not (case.track.braking_distances or (released and case.track.level == 1)),
        "antenna_to_front_m",
        "only a release speed in level 1 and a permitted braking distance depend on it",
    )


def _models(case: CaseKeys) -> list[tuple[KeyPath, Any]]:
    train = case.train
    models: list[tuple[KeyPath, Any]] = [(("train", "brake_model"), train.brake_model)]
    models += [(("train", "brake_models", n), each) for n, each in enumerate(train.brake_models)]
    models.append((("train", "brake_model_inhibited"), train.brake_model_inhibited))
    return [(path, model) for path, model in models if model]


def _repeats(case: CaseKeys) -> dict[KeyPath, str]:
    """Of two models for the same brakes, or two factors for the same confidence, one is used."""
    found, combinations = {}, []
    for path, model in _models(case):
        if path[-1] == "brake_model_inhibited":
            if model.without:
                found[*path, "without"] = "this model serves for any inhibition"
        elif set(model.without) in combinations:
            found[path] = "an earlier model lacks the same brakes"
        combinations.append(set(model.without))
        levels = [level.percent for level in model.Kdry_rst_by_confidence]
        for n in (n for n, level in enumerate(levels) if level in levels[:n]):
            found[*path, "Kdry_rst_by_confidence", n] = "an earlier entry has the same `percent`"
    return found
