"""Turns the `train` and `national_values` of a file into the generated Train."""

import dataclasses
import functools
import typing
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from etcs.model.braking.arrays import Floats
from etcs.model.braking.contract import Rules, Train
from etcs.model.braking.decelerations import Brakes
from etcs.simulation.braking import schema
from etcs.simulation.braking.documents import Document

T = TypeVar("T")
Speeds = TypeVar("Speeds", float, Floats)
BRAKES: tuple[schema.Brake, ...] = typing.get_args(schema.Brake)
# Besides a bit for each special brake: `brake_model_inhibited` applies.
INHIBITED = 1 << len(BRAKES)

Steps = Sequence[schema.DecelerationStep] | Sequence[schema.FactorStep]


def from_kmh(speed: Speeds) -> Speeds:
    """This order of operations rounds once, so equal speeds stay equal floats."""
    return speed * 5 / 18


def bits(brakes: Iterable[str]) -> int:
    return sum(1 << n for n, brake in enumerate(BRAKES) if brake in set(brakes))


def make(kind: Callable[..., T], values: Mapping[str, Any]) -> T:
    """A generated class, given the values that its spec declares. None leaves a default."""
    declared = {field.name for field in dataclasses.fields(typing.cast(Any, kind))}
    return kind(**{k: v for k, v in values.items() if v is not None and k in declared})


def _step_function(edges: list[float], values: list[float]) -> Callable[[float], float]:
    return lambda argument: values[bisect_left(edges, argument)]


class RollingStock:
    """`brakes` is the result. A step includes its upper end (3.13.2.2.3.1.3)."""

    def __init__(self, rules: Rules, document: Document, case: schema.Case) -> None:
        self.rules, self.document, self.case, self.given = rules, document, case, case.train
        self._edges: set[float] = set()
        self._defaults = rules.Train()
        self.is_lambda = self._is_lambda()
        unread = {b for b, how in self.given.special_brakes.items() if how == "no_interface"}
        self.inactive = bits([b for b in self.given.inactive_brakes if b not in unread])
        # Trackside inhibits a brake whether or not its status can be read (3.13.5.1).
        modelled = unread & {b for model in self.given.brake_models for b in model.without}
        self._effects = self.given.special_brakes | dict.fromkeys(modelled, "both_models")
        values = self._common() | self._national_values() | self._normal_service()
        train = make(rules.Train, values | ({} if self.is_lambda else self._gamma()))
        self._check_guidance(train)
        if self.is_lambda:
            self._check_conversion(train)
        self.brakes = Brakes(train, self._edges)

    def _fail(self, key: str, message: str, hint: str = "") -> Exception:
        return self.document.error(tuple(key.split(".")), message, hint)

    def _steps(self, steps: Steps | None) -> Callable[[float], float] | None:
        if steps is None:
            return None
        edges = [from_kmh(step.above_kmh) for step in steps[1:]]
        self._edges.update(edges)
        values = [s.ms2 if isinstance(s, schema.DecelerationStep) else s.value for s in steps]
        return _step_function(edges, values)

    def _is_lambda(self) -> bool:
        given = self.given
        if given.type is None and (given.brake_percentage is None) == (given.brake_model is None):
            message = "give either `brake_percentage` or `brake_model`, or a `type` (3.13.2.2.1.3)"
            raise self._fail("train", message)
        is_lambda = given.type == "lambda" if given.type else given.brake_model is None
        if getattr(given, needed := "brake_percentage" if is_lambda else "brake_model") is None:
            raise self._fail("train.type", f"a {given.type} train needs `{needed}` (3.13.2.2.1.3)")
        return is_lambda

    def _common(self) -> dict[str, Any]:
        given, mass = self.given, self.given.rotating_mass_percent
        if given.max_speed_kmh is None and not self.is_lambda:
            raise self._fail("train", "`train.max_speed_kmh` is missing (3.13.2.2.13.1)")
        top = from_kmh(given.max_speed_kmh) if given.max_speed_kmh else self.rules.V_conversion_max
        return {
            "brake_position": given.brake_position,
            "lambda_train": self.is_lambda,
            "brake_percentage": given.brake_percentage,
            "L_TRAIN": given.length_m,
            "V_MAXTRAIN": top,
            "M_rotating_known": mass is not None,
            "M_rotating_nom": (mass or 0) / 100,
            "L_antenna_front": given.antenna_to_front_m,
            "T_traction_cut_off": given.T_traction_cut_off_s,
            "traction_cut_off_interface": given.traction_cut_off_interface,
            "service_brake_interface": given.service_brake_interface,
            "feedback_interface": self.case.assumptions.service_brake_feedback,
            "k1_cylinder": given.brake_cylinder_k1,
            "adhesion_free_brake": given.special_brake_independent_of_adhesion,
            "T_basic_sb_own": given.T_brake_basic_sb_s,
            "Kn_plus": self._steps(given.Kn_plus),
            "Kn_minus": self._steps(given.Kn_minus),
        }

    def _national_values(self) -> dict[str, Any]:
        given = self.case.national_values
        values = {key.removesuffix("_ms2").removesuffix("_m"): value for key, value in given}
        if self.case.assumptions.V_ura == "not_compensated":
            values["Q_NVINHSMICPERM"] = True
        for number in (1, 2, 3):
            if isinstance(values[f"A_NVMAXREDADH{number}"], str):
                values[f"adhesion_rule_{number}"] = values.pop(f"A_NVMAXREDADH{number}")
        if given.V_NVREL_kmh is not None:
            values["V_NVREL"] = from_kmh(given.V_NVREL_kmh)
        if given.M_NVEBCL_percent is not None:
            values["M_NVEBCL"] = given.M_NVEBCL_percent / 100
        if steps := given.Kr_int:
            values["Kr_int"] = _step_function(
                [s.above_m for s in steps[1:]], [s.value for s in steps]
            )
        return values | self._kv()

    def _kv(self) -> dict[str, Any]:
        given = self.case.national_values
        weak = given.Kv_int_passenger_a
        strong = given.Kv_int_passenger_b or weak
        low, high = given.A_NVP12_ms2, given.A_NVP23_ms2
        if weak != strong and (weak is None or low is None or high is None or low > high):
            message = (
                "`Kv_int_passenger_b` needs `Kv_int_passenger_a`, and `A_NVP12_ms2` no higher "
                "than `A_NVP23_ms2` (3.13.6.2.1.8.1)"
            )
            raise self._fail("national_values.Kv_int_passenger_b", message)
        return {
            "Kv_int_freight": self._steps(given.Kv_int_freight),
            "Kv_int_passenger_a": self._steps(weak),
            "Kv_int_passenger_b": self._steps(strong),
        }

    def _normal_service(self) -> dict[str, Any]:
        single, several = self.given.A_brake_normal_service, self.given.normal_service_set
        if single and several:
            message = "give `A_brake_normal_service` or `normal_service_set`, not both (3.13.6.4.4)"
            raise self._fail("train.normal_service_set", message)
        if several and several.A_SB01_ms2 > several.A_SB12_ms2:
            message = f"A_SB01_ms2 = {several.A_SB01_ms2:g} is above A_SB12_ms2 (3.13.2.2.3.1.10)"
            raise self._fail("train.normal_service_set", message)
        models: list[Any] = [self._steps(m) for m in (several.models if several else [single] * 3)]
        return {
            "A_normal_given": models[0] and (lambda speed, number: models[int(number)](speed)),
            "A_SB01": several and several.A_SB01_ms2,
            "A_SB12": several and several.A_SB12_ms2,
        }

    def _gamma(self) -> dict[str, Any]:
        self._check_special_brakes()
        models = [
            self.given.brake_model,
            self.given.brake_model_inhibited,
            *self.given.brake_models,
        ]
        for model in filter(None, models):
            self._check_model(model)

        @functools.cache
        def function(key: str, brakes: float) -> Any:
            return self._steps(getattr(self._model(int(brakes), key != "A_brake_service"), key))

        @functools.cache
        def dry(confidence: float, brakes: float) -> Any:
            return self._steps(self._dry(self._model(int(brakes), True), confidence))

        emergency, service = (self._model(self.inactive, e, timing=True) for e in (True, False))
        react = emergency.T_brake_emergency_react_s, service.T_brake_service_react_s
        return {
            "A_emergency_given": lambda v, brakes: function("A_brake_emergency", brakes)(v),
            "A_service_given": lambda v, brakes: function("A_brake_service", brakes)(v),
            "Kwet_rst": lambda v, brakes: function("Kwet_rst", brakes)(v),
            "Kdry_rst": lambda v, confidence, brakes: dry(confidence, brakes)(v),
            "T_emergency_given": emergency.T_brake_emergency_s,
            "T_service_given": service.T_brake_service_s,
            # With no reaction time there is no ramp, so A.3.12 reduces nothing.
            "T_emergency_react_given": emergency.T_brake_emergency_s
            if react[0] is None
            else react[0],
            "T_service_react_given": service.T_brake_service_s if react[1] is None else react[1],
        }

    def _check_special_brakes(self) -> None:
        given = self.given
        for brake, interface in given.special_brakes.items():
            if not self._defaults.interface_allowed(brake, interface):
                message = f"the {brake} brake cannot be `{interface}` (3.13.2.2.6.1, Table 3)"
                raise self._fail(f"train.special_brakes.{brake}", message)
        if given.brake_model_inhibited and (given.brake_models or given.special_brakes):
            message = "give `brake_model_inhibited` or `special_brakes`, not both (3.13.2.2.3.1.7)"
            raise self._fail("train.brake_model_inhibited", message)
        named = [
            *given.inactive_brakes,
            *(b for model in given.brake_models for b in model.without),
        ]
        for brake in named:
            if brake not in given.special_brakes:
                message = f"`special_brakes` must say what the {brake} brake affects (3.13.2.2.6.1)"
                raise self._fail("train", message)

    def _check_model(self, model: schema.BrakeModel) -> None:
        by_confidence = [entry.steps for entry in model.Kdry_rst_by_confidence]
        if (model.Kdry_rst is None) == (not by_confidence):
            message = "give one of `Kdry_rst` and `Kdry_rst_by_confidence` (3.13.2.2.9.1.2)"
            raise self._fail("train.brake_model", message)
        for steps in (
            model.A_brake_emergency,
            model.A_brake_service,
            model.Kdry_rst,
            model.Kwet_rst,
            *by_confidence,
        ):
            self._steps(steps)
        for brake in ("emergency", "service"):
            react, full = (getattr(model, f"T_brake_{brake}{s}_s") for s in ("_react", ""))
            if react is not None and react > full:
                key = f"T_brake_{brake}_react_s"
                message = f"`{key}` = {react:g} is above the build-up time (3.13.2.2.3.2.4)"
                raise self._fail(f"train.{key}", message)

    def _dry(self, model: schema.BrakeModel, confidence: float) -> Steps:
        listed = model.Kdry_rst_by_confidence
        found = (entry.steps for entry in listed if abs(entry.percent / 100 - confidence) < 1e-12)
        if steps := model.Kdry_rst or next(found, None):
            return steps
        message = f"there is no Kdry_rst for M_NVEBCL = {confidence * 100:.12g} % (3.13.6.2.1.7)"
        raise self._fail("train.Kdry_rst_by_confidence", message)

    def _model(self, off: int, emergency: bool, timing: bool = False) -> schema.BrakeModel:
        """The model for a combination of special brakes, as Table 4 selects it (3.13.2.2.6.2)."""
        given = self.given
        assert given.brake_model is not None
        if off & INHIBITED:
            if given.brake_model_inhibited is None:
                message = "an inhibition needs `train.brake_model_inhibited` (3.13.5.1)"
                raise self._fail("track.special_brake_inhibited_from_m", message)
            return given.brake_model_inhibited
        selects = self._defaults.status_selects
        interfaces = self._effects.items()
        matter = bits(
            [brake for brake, how in interfaces if selects(brake, how, emergency, timing)]
        )
        for model in (given.brake_model, *given.brake_models):
            if bits(model.without) & matter == off & matter:
                return model
        names = ", ".join(f'"{brake}"' for brake in BRAKES if bits([brake]) & off & matter)
        message = f"no entry of `brake_models` has without = [{names}] (3.13.2.2.6.2)"
        raise self._fail("train.special_brakes", message)

    def _check_guidance(self, train: Train) -> None:
        if train.Q_NVGUIPERM and not (
            self.given.A_brake_normal_service or self.given.normal_service_set
        ):
            message = "guidance curves need `train.A_brake_normal_service` (3.13.6.4.2)"
            raise self._fail("national_values.Q_NVGUIPERM", message)

    def _check_conversion(self, train: Train) -> None:
        given, rules = self.given, self.rules
        ranges = {
            "brake_percentage": (rules.lambda_min, rules.lambda_max),
            "max_speed_kmh": (0, round(rules.V_conversion_max * 3.6, 9)),
            "length_m": (0, train.L_conversion_max),
        }
        for key, (low, high) in ranges.items():
            if (value := getattr(given, key)) is not None and not low <= value <= high:
                message = (
                    f"`{key}` = {value:g} is outside the conversion model's range "
                    f"of {low:g} to {high:g} (3.13.3.2.1)"
                )
                raise self._fail(f"train.{key}", message, "such a train needs a `brake_model`")
        if (own := given.T_brake_basic_sb_s or 0) > train.T_reference_sb:
            message = (
                f"`T_brake_basic_sb_s` = {own:g} is above {train.T_reference_sb:g} s (A.3.9.6)"
            )
            raise self._fail("train.T_brake_basic_sb_s", message)
