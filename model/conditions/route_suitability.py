"""Checks that the train suits the route's loading gauge, traction and axle load (3.12.2)."""

from typing import NamedTuple

from etcs.model.braking.track import End
from etcs.model.contract import Data, Dmi, Sensed, Task, codes, packets
from etcs.model.data.train_data import TrainData
from etcs.model.interface.cycle import Outputs
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Anchor, Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.position.train_position import TrainPosition


class Demand(NamedTuple):
    """A demand that a train must meet to go beyond a location, and whether this train meets it.

    `kind` is the meaning of Q_SUITABILITY in words, as the driver is shown it.
    """

    kind: str
    place: Place
    met: bool


class RouteSuitability(Function):
    """Stores the route's demands, and stops the train in rear of the first that it does not meet.

    While nothing is stored, the route suits every train (3.12.2.10).
    """

    def __init__(self, kernel: Kernel, position: TrainPosition, train: TrainData) -> None:
        super().__init__(kernel)
        self._position, self._train = position, train
        self._demands: list[Demand] = []

    def take(self, message: Message) -> None:
        standard, anchor = self.standard, message.anchor
        for packet in message.taken(packets.RouteSuitability):
            if anchor and standard.read.Q_TRACKINIT(packet):  # 3.7.3.2
                self._delete_from(anchor.at(standard.read.D_TRACKINIT(packet)).min)
            elif anchor:
                self._replace(self._read(anchor, packet))

    def _read(self, anchor: Anchor, packet: packets.RouteSuitability) -> list[Demand]:
        standard, distance, demands = self.standard, 0.0, []
        for change in packet.changes:
            distance += standard.read.D_SUITABILITY(change, packet)
            kind = standard.read.Q_SUITABILITY(change).replace("_", " ")
            demands.append(Demand(kind, anchor.at(distance), self._is_met(change)))
        return demands

    def _is_met(self, change: packets.RouteSuitability.Change) -> bool:
        """Compare what the route demands with the Train Data (3.12.2.3)."""
        train, read = self._train.data, self.standard.read
        if change.M_LINEGAUGE is not None:
            return read.M_LOADINGGAUGE(train) in set(map(str, read.M_LINEGAUGE(change)))
        if change.M_LINEAXLELOADCAT is not None:
            return read.M_AXLELOADCAT(train) in set(map(str, read.M_LINEAXLELOADCAT(change)))
        self_powered = self.standard.encode.M_VOLTAGE(codes.M_VOLTAGE.not_electrified)
        if any(voltage == self_powered for voltage, _ in train.traction):  # 3.12.2.3.1
            return True
        return (change.M_VOLTAGE, change.NID_CTRACTION) in train.traction

    def _replace(self, new: list[Demand]) -> None:
        """Store new demands, which replace all the stored ones of the same kind (3.7.3.1)."""
        kinds = {demand.kind for demand in new}
        self._demands = [demand for demand in self._demands if demand.kind not in kinds] + new
        for kind, place, _ in self._unmet(new):
            text = f"unsuitable {kind} in {place.est - self._position.front:.0f} m"
            self.log("condition", text, "3.12.2.3", unsuitable=kind)

    def _delete_from(self, location: float) -> None:
        self._demands = [demand for demand in self._demands if demand.place.max < location]

    def forget(self, data: Data) -> None:
        if data == Data.route_suitability:
            self._demands = []

    def cut(self, data: Data, beyond: Place | None) -> None:
        """What lies beyond the new end of the authority is deleted (A.3.4.1.3)."""
        if beyond is None:
            self.forget(data)
        elif data == Data.route_suitability:
            self._demands = [each for each in self._demands if each.place.max <= beyond.max]

    def is_watching(self) -> bool:
        return bool(self._demands)

    def update(self) -> None:
        if self._demands:  # A.3.6.1.1
            front = self._position.front_min
            self._demands = [d for d in self._demands if not d.met or d.place.min > front]

    def sense(self, sensed: Sensed) -> None:
        if not self._demands:
            sensed.expires.add(Data.route_suitability)

    def plan(self, plan: Plan) -> None:
        """The closest unsuitability is a temporary EOA and SvL (3.12.2.4)."""
        places = [demand.place for demand in self._unmet(self._demands)]
        if places and self.state.active(Task.monitor_ma):
            plan.temporary_ends.append(
                End(
                    "EOA",
                    min(place.est for place in places),
                    svl=min(place.max for place in places),
                    passed_at=min(place.min for place in places),
                )
            )

    def show(self, outputs: Outputs) -> None:
        """The driver is told of every unsuitability (3.12.2.4)."""
        if self._demands and self.state.offered(Dmi.show_route_unsuitability):
            kinds = dict.fromkeys(demand.kind for demand in self._unmet(self._demands))
            outputs.texts += [f"Route unsuitable: {kind}" for kind in kinds]

    @staticmethod
    def _unmet(demands: list[Demand]) -> list[Demand]:
        return [demand for demand in demands if not demand.met]
