"""Staff Responsible: its speed, its distance and its list of balise groups (4.4.11)."""

import math

from etcs.model.braking.track import End
from etcs.model.contract import (
    BrakeReason,
    Data,
    Dmi,
    Mode,
    Sensed,
    Stage,
    Standard,
    Status,
    Task,
    codes,
    messages,
    or_infinite,
    packets,
)
from etcs.model.data.national_values import NationalValues
from etcs.model.data.system_version import OperatedVersion
from etcs.model.dmi.desk import Desk
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.locations import Anchor, GroupId, Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.modes.mode_speed import supervise_ceiling
from etcs.model.position.passed_groups import named_groups
from etcs.model.position.train_position import TrainPosition


def says_stop_if_in_sr(standard: Standard, orders: list[packets.StopIfInStaffResponsible]) -> bool:
    """Whether any of these packets orders a train in Staff Responsible to stop."""
    return any(standard.read.Q_SRSTOP(order) == codes.Q_SRSTOP.stop for order in orders)


def _on_scale(value: object, step: float, most: float) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return 0 <= value <= most + 1e-6 and abs(value / step - round(value / step)) < 1e-3


class StaffResponsible(Function):
    """Keeps and supervises the speed, the distance and the balise list of Staff Responsible.

    A speed or distance of None stands for the national value of the moment (3.6.7.5).
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        national: NationalValues,
        version: OperatedVersion,
        desk: Desk,
    ) -> None:
        super().__init__(kernel)
        self._position, self._national, self._version = position, national, version
        self._desk = desk
        self._clear()

    def _clear(self) -> None:
        self._speed: float | None = None
        self._distance: float | None = None
        self._origin: Anchor | None = None
        self._groups: frozenset[GroupId] | None = None
        self._main_signal: GroupId | None = None
        """The group that ends the loop whose distance was last taken."""
        self._passed_signal: GroupId | None = None

    def start(self, start: Start) -> None:
        self.on_action(Dmi.enter_sr_limits, self._enter)
        if start.mode == Mode.SR:
            self._restart(None)
        if start.sr_balise_list is not None:
            self._groups = frozenset(GroupId(*group) for group in start.sr_balise_list)
            self.state.signals.sr_list_stored = True
            self.state.signals.status[Data.sr_authority] = Status.valid

    @property
    def end(self) -> Place | None:
        """The end of the SR distance, if that is finite."""
        distance = self._national.D_NVSTFF if self._distance is None else self._distance
        return self._origin.at(distance) if self._origin and distance < math.inf else None

    def _restart(self, distance: float | None, origin: Anchor | None = None) -> None:
        """Supervise a new SR distance.

        The last one given counts (4.4.11.1.6.4), from where it is given (4.4.11.1.3.1).
        """
        self._distance, self._origin = distance, origin or self._position.virtual()
        self.planner.replan()

    def override(self) -> None:
        """Go back to the national speed and distance, as Override is selected (4.4.11.1.6.5)."""
        self._speed = None
        self._restart(None)

    def _enter(self, values: Entered) -> str | None:
        """Store the SR speed or distance that the driver enters (4.4.11.1.5, 4.4.11.1.5.2)."""
        limits = self.standard.values
        speed, distance = values.get("speed"), values.get("distance")
        if speed is None and distance is None:
            return "neither `speed` nor `distance` is given"
        if speed is not None and not _on_scale(speed, limits.V_SR_step, limits.V_SR_max):
            return "`speed` is outside the range or the resolution of A.3.11"
        if distance is not None and not _on_scale(distance, limits.D_SR_step, limits.D_SR_max):
            return "`distance` is outside the range or the resolution of A.3.11"
        if speed is not None:
            self._speed = speed  # 4.4.11.1.6.3, 3.11.7.1.3
            self.planner.replan()
        if distance is not None:
            self._restart(distance)
        return None

    def is_watching(self) -> bool:
        return self.state.mode == Mode.SR

    def update(self) -> None:
        if self._desk.entry == "sr_limits" and not self.state.standstill:
            why = "the train moves while the SR limits are entered"
            self.brakes.trigger(BrakeReason.moved_in_sr_entry, why, "4.4.11.1.5.1")

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Tell the spec whether a group is listed, and whether it says to stop (4.4.11.1.3)."""
        sensed.has_balise_list |= message.has(packets.StaffResponsibleBalises)
        sensed.group_in_sr_list = self._groups is not None and message.group in self._groups
        if self.state.mode != Mode.SH:
            orders = message.find(packets.StopIfInStaffResponsible)
            sensed.says_stop = not orders or says_stop_if_in_sr(self.standard, orders)
            if orders and sensed.says_stop and self._version.x == 1:
                sensed.group_in_sr_list = False  # The list is no excuse (6.6.2.2.1, 6.6.2.2.2).

    def sense(self, sensed: Sensed) -> None:
        """Tell the spec when the SR distance is passed.

        While Override is active, `OverrideFunction` watches the distance that applied before it.
        """
        if self._origin and self.state.mode == Mode.SR and (end := self.end):
            overridden = self.standard.rules.override_active(self.state.signals)
            sensed.passes_sr_distance |= not overridden and self._position.front > end.est

    def take(self, message: Message) -> None:
        for header in message.taken(messages.StaffResponsibleAuthorisation):
            distance = self.standard.read.D_SR(header, header)
            self._restart(or_infinite(distance))
            lists = message.find(packets.StaffResponsibleBalises)  # 4.4.11.1.6.6
            self._groups = frozenset(named_groups(lists[0].groups, message)) if lists else None
        for packet in message.taken(packets.StaffResponsibleDistance):
            self._take_from_loop(packet, message)
        if message.medium == "balise" and message.group == self._main_signal:
            self._passed_signal = self._main_signal

    def _take_from_loop(self, packet: packets.StaffResponsibleDistance, message: Message) -> None:
        """Take the SR distance that a loop gives for the train's LRBG (4.4.11.1.3.1)."""
        lrbg = self._position.lrbg
        signal, *references = named_groups([packet, *packet.references], message)
        if signal == self._passed_signal:
            self.log("ignored", f"the SR distance of the loop before {signal}", "4.4.11.1.6.7")
        elif lrbg and lrbg in references and (anchor := self._position.anchor_of(lrbg)):
            distance = self.standard.read.D_SR(packet.references[references.index(lrbg)], packet)
            self._restart(or_infinite(distance), anchor)
            self._main_signal = signal

    def forget(self, data: Data) -> None:
        if data == Data.sr_authority:
            self._clear()

    def react(self) -> None:
        """Start the national SR distance on entry, unless the RBC has given one (4.4.11.1.6.2)."""
        state = self.state
        if Stage.mode in state.moves and state.mode == Mode.SR and self._distance is None:
            self._restart(None)

    def plan(self, plan: Plan) -> None:
        state = self.state
        if state.mode == Mode.SR:
            supervise_ceiling(state, plan, self._speed)
        if state.active(Task.monitor_sr_distance) and (end := self.end):  # 4.4.11.1.3
            plan.end = End("SR_end", end.max, estimated=end.est)
