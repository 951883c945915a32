"""The adhesion factor, which says where the rail is slippery (3.18.4.6)."""

from etcs.model.contract import Data, Dmi, codes, packets
from etcs.model.data.national_values import NationalValues
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.position.train_position import TrainPosition

_EVERYWHERE = (-float("inf"), float("inf"))


class Adhesion(Function):
    """Stores where the rail is slippery, so that the braking curves allow for it.

    The rail is not slippery unless trackside or the driver says so (3.18.4.6.4).
    """

    def __init__(self, kernel: Kernel, position: TrainPosition, national: NationalValues) -> None:
        super().__init__(kernel)
        self._position, self._national = position, national
        self._areas: list[tuple[Place, Place]] = []
        self._by_driver = False

    def start(self, start: Start) -> None:
        self.on_action("enter_adhesion", self._enter)

    def _enter(self, values: Entered) -> str | None:
        """Take the driver's choice (3.18.4.6.3), if the national value allows it (3.18.4.6.2.1)."""
        if not self._national.Q_NVDRIVER_ADHES:
            return "the national values do not let the driver set the adhesion (3.18.4.6.2.1)"
        if values.keys() != {"slippery"} or not isinstance(values["slippery"], bool):
            return "`slippery` must be true or false (3.18.4.6.3)"
        self._by_driver = values["slippery"]
        self.planner.replan()
        return None

    def is_watching(self) -> bool:
        return bool(self._areas)

    def update(self) -> None:
        # 3.18.4.6.2.1
        if self._by_driver and not self._national.Q_NVDRIVER_ADHES:
            self.log("deleted", "the driver may no longer set the adhesion", "3.18.4.6.2.1")
            self.forget(Data.driver_adhesion)
            self.planner.replan()
        # A.3.6.2.1
        if self._areas:
            kept_from = self._position.rear_min - self.standard.values.D_keep
            if self._areas[0][1].min < kept_from:
                del self._areas[0]

    def take(self, message: Message) -> None:
        """Store the adhesion from trackside, which may change on the move (3.18.4.6.2)."""
        for packet in message.taken(packets.AdhesionFactor):
            if message.anchor:
                start = message.anchor.at(self.standard.read.D_ADHESION(packet))
                end = start + self.standard.read.L_ADHESION(packet)
                slippery = self.standard.read.M_ADHESION(packet) == codes.M_ADHESION.slippery
                self._replace(start, end, slippery)

    def _replace(self, start: Place, end: Place, slippery: bool) -> None:
        """Replace all that is stored from the start of a new area on (3.7.3.1, 3.18.4.6.2.1)."""
        kept = [
            (a, b if b.min <= start.min else start) for a, b in self._areas if a.max < start.max
        ]
        self._areas = [*kept, (start, end)] if slippery else kept

    def forget(self, data: Data) -> None:
        if data == Data.trackside_adhesion:
            self._areas = []
        elif data == Data.driver_adhesion:
            self._by_driver = False

    def cut(self, data: Data, beyond: Place | None) -> None:
        if beyond is None:
            self.forget(data)

    def plan(self, plan: Plan) -> None:
        """Add where trackside or the driver says the rail is slippery (3.13.2.3.5.1, 3.13.5.5).

        The driver's choice applies everywhere (3.13.5.4).
        """
        plan.reduced_adhesion += [(start.max, end.min) for start, end in self._areas]
        if self._by_driver:
            plan.reduced_adhesion.append(_EVERYWHERE)

    def show(self, outputs: Outputs) -> None:
        """Show slippery rail if the driver has set it or the train may be on it (3.18.4.6.2.3)."""
        if (self._areas or self._by_driver) and self.state.offered(Dmi.show_slippery_rail):
            outputs.slippery_rail = self._by_driver or self._under_train()

    def _under_train(self) -> bool:
        front, rear = self._position.front_max, self._position.rear_min
        return any(start.max <= front and rear <= end.min for start, end in self._areas)
