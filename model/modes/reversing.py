"""The two modes in which a train may back: Post Trip (4.4.14) and Reversing (3.15.4, 4.4.18)."""

import math

from etcs.model.contract import BrakeReason, Data, Dmi, Mode, Sensed, Stage, packets
from etcs.model.data.national_values import NationalValues
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.modes.mode_speed import supervise_ceiling
from etcs.model.position.train_position import TrainPosition


class PostTrip(Function):
    """Supervises the distance that the train may move backwards in Post Trip."""

    def __init__(self, kernel: Kernel, position: TrainPosition, national: NationalValues) -> None:
        super().__init__(kernel)
        self._position, self._national = position, national
        self._backed: float | None = None
        """How far the train is in rear of where Post Trip began. None in other modes."""
        self._exceeded = False

    def start(self, start: Start) -> None:
        self.on_action(Dmi.ack_pt_distance, self._acknowledge)
        self._backed = 0.0 if start.mode == Mode.PT else None

    def _acknowledge(self, values: Entered) -> None:
        self.brakes.release(BrakeReason.pt_distance)  # 3.14.1.7.4

    def is_watching(self) -> bool:
        return self._backed is not None

    def update(self) -> None:
        """Brake when the train has backed further than D_NVPOTRP (4.4.14.1.3).

        After the brake is released, any further movement backwards brakes again (4.4.14.1.3.2).
        """
        if self._backed is not None:
            moved = self._position.moved
            self._backed -= moved
            self._exceeded |= self._backed > self._national.D_NVPOTRP
            if moved < 0 and self._exceeded:
                why = "the distance for reversing in Post Trip is exceeded"
                self.brakes.trigger(BrakeReason.pt_distance, why, "4.4.14.1.3")

    def react(self) -> None:
        if Stage.mode in self.state.moves:
            self._backed = 0.0 if self.state.mode == Mode.PT else None
            self._exceeded = False


class ReversingArea(Function):
    """Stores the reversing area, and supervises the distance and the speed of Reversing.

    Its locations are compared with the estimated front end.
    """

    def __init__(self, kernel: Kernel, position: TrainPosition) -> None:
        super().__init__(kernel)
        self._position = position
        self._area: tuple[Place, Place] | None = None
        self._reference: Place | None = None
        self._distance = math.inf
        self._speed: float | None = None
        self._beyond = self._extended = self._cut_away = False

    def start(self, start: Start) -> None:
        self.on_action(Dmi.ack_rv_distance, self._acknowledge)

    def _acknowledge(self, values: Entered) -> None:
        self.brakes.release(BrakeReason.rv_distance)  # 3.14.1.7.1

    @property
    def _remaining(self) -> float:
        """How far the train may still back."""
        reference = self._reference
        return self._position.front - (reference.est - self._distance) if reference else 0.0

    def take(self, message: Message) -> None:
        standard, before = self.standard, self._remaining
        for area in message.taken(packets.ReversingArea):
            if message.anchor:  # 3.15.4.1.1, 3.15.4.2.1, 5.13.1.7
                distance = standard.read.D_STARTREVERSE(area)
                start = message.anchor.at(distance)
                end = start + standard.read.L_REVERSEAREA(area)
                self._area, self._reference, self._cut_away = (start, end), end, False
        for limits in message.taken(packets.ReversingSupervision):  # 3.15.4.3, 5.13.1.6
            most = standard.read.D_REVERSE(limits)
            self._distance = math.inf if most is None else most
            self._speed = standard.read.V_REVERSE(limits)
        self._extended |= before < 0 <= self._remaining

    def is_watching(self) -> bool:
        return bool(self._area or self._reference)

    def update(self) -> None:
        """Brake when the train has backed further than permitted (3.15.4.5, 3.15.4.8, 4.4.18.1.3).

        After the brake is released, any further movement backwards brakes again (4.4.18.1.4).
        """
        if self._reference and self.state.mode == Mode.RV:
            beyond = self._remaining < 0
            if beyond and (self._position.moved < 0 or not self._beyond):
                why = "the distance for reversing is exceeded"
                self.brakes.trigger(BrakeReason.rv_distance, why, "3.15.4.8", emergency=True)
            elif self._extended and not beyond:
                self.brakes.release(BrakeReason.rv_distance)  # 3.14.1.7.1
            self._beyond, self._extended = beyond, False

    def sense(self, sensed: Sensed) -> None:
        """Tell the spec whether the train is in the area and the driver wants to reverse.

        An area counts only with its distance and its speed (3.15.4.4, 5.13.1.3, 5.13.1.4).
        """
        if self._area and self._speed is not None:
            start, end = self._area
            sensed.in_reversing_area = start.est <= self._position.front <= end.est
            sensed.wants_to_reverse = self.state.inputs.controller == "backward"
        elif self._cut_away:
            sensed.expires.add(Data.reversing_area)

    def cut(self, data: Data, beyond: Place | None) -> None:
        """Shorten the area. The reference for the reversing distance stays put (3.15.4.2.1)."""
        if data == Data.reversing_area and self._area:
            start, end = self._area
            if beyond is None or start.est > beyond.max:
                self._area, self._cut_away = None, True
            elif end.est > beyond.max:
                self._area = start, beyond + (beyond.max - beyond.est)
        elif data == Data.reversing_supervision:
            self.forget(data)

    def forget(self, data: Data) -> None:
        if data == Data.reversing_area:
            self._area, self._cut_away = None, False
        elif data == Data.reversing_supervision:
            self._reference, self._speed, self._beyond = None, None, False

    def plan(self, plan: Plan) -> None:
        if self.state.mode == Mode.RV:  # 4.4.18.1.3
            supervise_ceiling(self.state, plan, self._speed)

    def show(self, outputs: Outputs) -> None:
        if self._reference and self.state.mode == Mode.RV and self._distance < math.inf:
            outputs.reversing_distance = max(0.0, self._remaining)  # 4.4.18.1.5
