"""Speed and distance monitoring of a moving train, cycle by cycle."""

import math
from dataclasses import dataclass

from etcs.model.braking.contract import BrakingError, with_declared
from etcs.model.braking.monitor import RouteMonitor, SpeedDisplay
from etcs.model.units import from_kmh, to_kmh
from etcs.simulation.braking.documents import Source, document_of
from etcs.simulation.braking.setting import BrakingCode, Setting
from etcs.simulation.braking.track import refusal, refusals
from etcs.simulation.braking.unused_keys import unused_keys
from etcs.support.diagnostics import InputError, input_error


@dataclass(slots=True)
class Supervision:
    """What one cycle commands and displays. None stands for not displayed."""

    monitoring: str
    status: str
    traction_cut_off: bool
    service_brake: bool
    emergency_brake: bool
    overrun: bool
    permitted_speed_kmh: float
    sbi_speed_kmh: float | None
    release_speed_kmh: float | None
    target_speed_kmh: float | None
    target_distance_m: float | None
    indication_distance_m: float | None
    time_to_indication_s: float | None


class CaseMonitor:
    """Supervises the train of a case, by the braking code that is handed in (3.13.10)."""

    def __init__(self, case: Source, code: BrakingCode) -> None:
        if "supervision" not in code.rules.PARTS:
            message = f"{code.name} has no supervision statuses or commands (3.13.10)"
            raise input_error("srs", "no-braking", message)
        self._setting = setting = Setting(code, document_of(case))
        self._now = with_declared(code.rules.Moment, setting.fixed_values())
        with refusals(setting.document):
            self._monitor = RouteMonitor(setting.route, self._now)

    @property
    def warnings(self) -> list[str]:
        """A sentence for each key of the case that has no effect, with its file and line."""
        return unused_keys(self._setting, monitoring=True)

    def update(self, case: Source) -> None:
        """Take a new authority, track description or train. Statuses and commands carry over."""
        setting = Setting(self._setting.code, document_of(case))
        with refusals(setting.document):
            self._monitor.follow(setting.route)
        self._setting = setting
        for name, value in setting.fixed_values().items():
            setattr(self._now, name, value)

    def step(
        self,
        front_m: float,
        speed_kmh: float,
        acceleration_ms2: float = 0.0,
        *,
        position_inaccuracy_m: float | None = None,
        time_s: float | None = None,
        pressure_kpa: float | None = None,
    ) -> Supervision:
        """One cycle. `time_s` and `pressure_kpa` go together, for service brake feedback."""
        now, engine, setting = self._now, self._monitor, self._setting
        doubt = position_inaccuracy_m
        if doubt is None:
            doubt = setting.case.assumptions.position_inaccuracy_m
        finite = math.isfinite(front_m + doubt) and -10 <= acceleration_ms2 <= 10
        if not (finite and 0 <= speed_kmh <= 600 and doubt >= 0):
            raise _unusable(front_m, speed_kmh, acceleration_ms2, doubt)
        now.V_est = speed = from_kmh(speed_kmh)
        now.V_ura, now.A_est = setting.under_reading(speed, setting.train.f41), acceleration_ms2
        now.d_estfront = front_m
        now.d_minsafefront, now.d_maxsafefront = front_m - doubt, front_m + doubt
        if pressure_kpa is not None:
            if time_s is None or not (math.isfinite(time_s) and 0 <= pressure_kpa <= 2000):
                message = (
                    f"pressure_kpa = {pressure_kpa:g} must be 0 to 2000, with a time_s (A.3.10.4)"
                )
                raise input_error("step", "braking", message)
            engine.feedback.read(now, time_s, pressure_kpa)
        try:
            return self._outcome(engine.step())
        except (BrakingError, ArithmeticError, ValueError) as error:
            raise refusal(setting.document, error) from None

    def _outcome(self, shown: SpeedDisplay) -> Supervision:
        engine = self._monitor
        commands = engine.commands
        return Supervision(
            engine.monitoring,
            engine.status,
            commands.traction_cut_off and engine.train.traction_cut_off_interface,
            commands.service,
            commands.emergency or commands.substitute,
            engine.overrun(),
            to_kmh(shown.permitted_speed),
            shown.sbi_speed and to_kmh(shown.sbi_speed),
            shown.release_speed and to_kmh(shown.release_speed),
            to_kmh(shown.target.speed) if shown.target else None,
            shown.target_distance,
            shown.indication_distance,
            shown.time_to_indication,
        )

    def trips_at_balise(self, first_location_m: float) -> bool:
        """Whether a linked balise group, received now, trips the train (3.13.10.2.6 b)."""
        if not math.isfinite(first_location_m):
            message = f"{first_location_m:g} is not a location (3.13.10.2.6)"
            raise input_error("first_location_m", "braking", message)
        route = self._setting.route
        applies = self._monitor.monitoring == "RSM" and "balise_trip" in route.rules.PARTS
        eoas = (aim.location for aim in route.ends if applies and aim.kind == "EOA")
        return any(route.train.trips_at_balise(self._now, first_location_m, eoa) for eoa in eoas)

    def ma_request_due(self, t_mar_s: float) -> bool:
        """Whether the last step had passed where a new authority is asked for (3.13.11.8)."""
        if not 0 <= t_mar_s < math.inf:
            raise input_error("t_mar_s", "braking", f"{t_mar_s:g} is not a time (3.13.11.8)")
        route, now = self._setting.route, self._now
        if "perturbation" not in route.rules.PARTS:
            raise input_error(
                "srs", "no-braking", "this spec has no perturbation location (3.13.11)"
            )
        with refusals(self._setting.document):
            return route.request_is_due(now, t_mar_s)


def _unusable(front: float, speed: float, acceleration: float, doubt: float) -> InputError:
    if not 0 <= speed <= 600:
        message = f"speed_kmh = {speed:g} is not within 0 to 600 (A.3.11)"
    elif not -10 <= acceleration <= 10:
        message = f"acceleration_ms2 = {acceleration:g} is not within -10 to 10 (3.13.9.3.2.8)"
    elif not math.isfinite(front):
        message = f"front_m = {front:g} is not a location (3.13.1.4)"
    else:
        message = f"position_inaccuracy_m = {doubt:g} is not a distance (3.13.7.2)"
    return input_error("step", "braking", message)
