"""One case, checked and built: its train, its route and the moments that it assumes."""

from collections.abc import Callable
from typing import Any

from etcs.model.braking.contract import Moment
from etcs.model.braking.route import Route
from etcs.simulation.braking.documents import Document
from etcs.simulation.braking.engines import Engine
from etcs.simulation.braking.line import refusals, track_of
from etcs.simulation.braking.rolling_stock import RollingStock, from_kmh, make


class Setting:
    def __init__(self, engine: Engine, document: Document) -> None:
        self.engine, self.document = engine, document.resolved()
        self.case = self.document.case()
        with refusals(self.document):
            stock = RollingStock(engine.rules, self.document, self.case)
            self.train = stock.brakes.train
            self.route = Route(engine.rules, stock.brakes, track_of(stock))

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
        """V_ura for a speed or an array of them."""
        given = self.case.assumptions.V_ura
        return f41(speed) if isinstance(given, str) else from_kmh(given)

    def moment(self, speed: Any, front: Any, under_reading: Any) -> Moment:
        """Numbers or arrays, as the generated code takes both."""
        assumed = self.case.assumptions
        values = {
            "V_est": speed,
            "V_ura": under_reading,
            "A_est": assumed.acceleration_ms2,
            "d_estfront": front,
            "d_maxsafefront": front + assumed.position_inaccuracy_m,
            "d_minsafefront": front - assumed.position_inaccuracy_m,
        }
        return make(self.engine.rules.Moment, values | self.fixed_values())
