"""One braking case, checked and built: its train, its route and the moments that it assumes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from etcs.model.braking.contract import Moment, Rules, with_declared
from etcs.model.braking.decelerations import Brakes
from etcs.model.braking.route import Route
from etcs.model.braking.targets import Aim
from etcs.model.braking.train_model import brakes_of, engine_train
from etcs.model.units import from_kmh
from etcs.simulation.braking.documents import BrakingDocument
from etcs.simulation.braking.rolling_stock import RollingStock, national_values, rolling_stock
from etcs.simulation.braking.track import refusals, track_of


@dataclass(frozen=True)
class Intermediate:
    """One formula's value. `target` is EOA, SvL, LOA, MRSP or SR_end; `name` shows arguments."""

    target: str
    name: str
    value: float | bool | str
    unit: str
    description: str
    clauses: tuple[str, ...]


@dataclass(frozen=True)
class BrakingCode:
    """A spec's generated braking module and its class `TargetArrays`, as `etcs.braking` loads them.

    `explain` lists the values on the way to a target's limits, for which it needs the spec itself.
    """

    name: str
    rules: Rules
    arrays: Any
    explain: Callable[[Aim, Moment], Iterable[Intermediate]]


class Setting:
    """The train and the route of a braking file, ready for the formulas of one spec."""

    def __init__(self, code: BrakingCode, document: BrakingDocument) -> None:
        self.code, self.document = code, document.resolved()
        self.case = self.document.case()
        with refusals(self.document):
            stock = rolling_stock(self.document, code.rules, self.case.train)
            brakes = self._brakes(stock)
            self.train = brakes.train
            track = track_of(self.document, self.case, stock, self.train.V_NVREL)
            self.route = Route(code.rules, brakes, track)

    def _brakes(self, stock: RollingStock) -> Brakes:
        rules, assumed = self.code.rules, self.case.assumptions
        national = national_values(self.case.national_values)
        self._check_national_values(national, stock)
        if assumed.V_ura == "not_compensated":
            national["Q_NVINHSMICPERM"] = True
        interfaces = replace(stock.interfaces, feedback=assumed.service_brake_feedback)
        antenna = self.case.train.antenna_to_front_m
        built = engine_train(rules, stock.train, interfaces, national, stock.inactive, antenna)
        return brakes_of(built, stock.train, national)

    def _check_national_values(self, national: dict[str, Any], stock: RollingStock) -> None:
        """Refuse national values that the file sets, but that could have no proper effect."""
        weak, strong = national.get("Kv_int_passenger_a"), national.get("Kv_int_passenger_b")
        low, high = national.get("A_NVP12"), national.get("A_NVP23")
        if weak != strong and (weak is None or low is None or high is None or low > high):
            message = (
                "`Kv_int_passenger_b` needs `Kv_int_passenger_a`, and `A_NVP12_ms2` no higher "
                "than `A_NVP23_ms2` (3.13.6.2.1.8.1)"
            )
            raise self.document.error(("national_values", "Kv_int_passenger_b"), message)
        guided = national.get("Q_NVGUIPERM", self.code.rules.Train().Q_NVGUIPERM)
        if guided and stock.train.normal_service is None:
            message = "guidance curves need `train.A_brake_normal_service` (3.13.6.4.2)"
            raise self.document.error(("national_values", "Q_NVGUIPERM"), message)

    def baseline_warnings(self) -> list[str]:
        """Warn if the file names another baseline than the one whose formulas are used."""
        named = self.document.data.get("baseline")
        if named in (None, self.code.name):
            return []
        message = f"the file names baseline {named!r:.60}, but the figures are those of "
        return [self.document.warning(("baseline",), message + self.code.name)]

    def fixed_values(self) -> dict[str, Any]:
        """The values of a Moment that the file sets once and for all."""
        track = self.case.track
        accuracy = track.location_accuracy_m
        return {
            "trips_by_antenna": track.level == 1,
            "L_train_doubt": self.case.train.consist_length_doubt_m,
            "d_reference": track.reference_balise_m or 0.0,
            "Q_locacc_refBG": self.train.Q_NVLOCACC if accuracy is None else accuracy,
        }

    def under_reading(self, speed: Any, f41: Callable[[Any], Any]) -> Any:
        """Give V_ura, the under-reading of the speed, for one speed or an array of them."""
        given = self.case.assumptions.V_ura
        return f41(speed) if isinstance(given, str) else from_kmh(given)

    def moment(self, speed: Any, front: Any, under_reading: Any) -> Moment:
        """Give the inputs for a train at a speed and location, which may be numbers or arrays."""
        assumed = self.case.assumptions
        values = {
            "V_est": speed,
            "V_ura": under_reading,
            "A_est": assumed.acceleration_ms2,
            "d_estfront": front,
            "d_maxsafefront": front + assumed.position_inaccuracy_m,
            "d_minsafefront": front - assumed.position_inaccuracy_m,
        }
        return with_declared(self.code.rules.Moment, values | self.fixed_values())
