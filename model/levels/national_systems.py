"""National systems behind an STM (3.15.6). The speeds follow SUBSET-035 10.12."""

import math

from etcs.model.braking.track import Restriction
from etcs.model.contract import Data, Information, Origin, Sensed, Task, packets
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.desk import StmData, StmSpeed
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import InformationItem, Message, MessageNotes
from etcs.model.kernel.plan import Plan
from etcs.model.levels.transitions import LevelTransitions


class NationalSystems(Function):
    """Supervises the speed limits that STMs give, and forwards trackside data to them."""

    def __init__(self, kernel: Kernel, levels: LevelTransitions) -> None:
        super().__init__(kernel)
        self._levels = levels
        self._stms = self.equipment.stms
        self._speeds: dict[Data, StmSpeed] = {}
        self._forwarded: list[StmData] = []
        self._states: dict[int, str] = {}

    def _ordered(self) -> int | None:
        order = self._levels.order
        return order.choice.nid_ntc if order else None

    def update(self) -> None:
        if not self._stms:
            return
        state = self.state
        if state.inputs.national_systems != self._states:
            self._states = dict(state.inputs.national_systems)
            self.planner.replan()
        for report in state.inputs.stm_speeds:
            if report.nid_ntc in self._stms:
                self.inbox.append(self._message(report))

    def _message(self, report: StmSpeed) -> Message:
        plain = report.distance is None
        kind = Information.stm_max_speed if plain else Information.stm_system_speed
        return Message(
            medium="stm",
            origin=Origin.non_infill,
            time=self.state.time,
            notes=MessageNotes(stm_speed=report),
            items=[InformationItem(kind, None)],
        )

    def describe(self, message: Message, sensed: Sensed) -> None:
        if speed := message.notes.stm_speed:
            sender = speed.nid_ntc
            sensed.stm_in_charge = sender == self._levels.nid_ntc
            sensed.order_names_stm = sender == self._ordered()

    def sense(self, sensed: Sensed) -> None:
        if not self._stms:
            return
        # When level NTC is left, these still speak of the system that was in charge.
        operated = self._levels.former_nid_ntc
        sensed.stm_interface = operated in self._stms
        sensed.national_trip = sensed.stm_interface and self._states.get(operated or 0) == "tripped"
        sensed.expires.update(d for d, speed in self._speeds.items() if not self._applies(d, speed))

    def _applies(self, data: Data, speed: StmSpeed) -> bool:
        """Whether an STM's speed still applies.

        The max speed outlasts the level border until the STM has taken over or failed.
        """
        system = speed.nid_ntc
        waiting = (
            system == self._levels.nid_ntc and self._states.get(system, "standby") == "standby"
        )
        return system == self._ordered() or (data == Data.stm_max_speed and waiting)

    def take(self, message: Message) -> None:
        if message.notes.stm_speed and message.passed:
            self._speeds[Data(str(message.passed[0].kind))] = message.notes.stm_speed
        elif self._stms and message.origin != Origin.infill and message.medium in ("balise", "rbc"):
            for packet in message.taken(packets.OutsideData):  # 3.15.6.5
                if packet.NID_NTC is not None and packet.NID_NTC in self._stms:
                    self._forwarded.append(StmData(packet.NID_NTC, packet.OTHER_DATA))

    def forget(self, data: Data) -> None:
        self._speeds.pop(data, None)

    def plan(self, plan: Plan) -> None:
        """Add the STM speeds to the MRSP (3.11.2.2). A failed STM's max speed is zero."""
        state, border, ordered = self.state, self._levels.border, self._ordered()
        most, system = map(self._speeds.get, (Data.stm_max_speed, Data.stm_system_speed))
        if state.active(Task.mrsp_stm_max):
            if border and ordered in self._stms and self._states.get(ordered or 0) == "failed":
                plan.restrictions.append(Restriction(border.max, math.inf, 0.0))
            if most and self._applies(Data.stm_max_speed, most):
                ahead = border and most.nid_ntc != self._levels.nid_ntc
                start = border.max if border and ahead else -math.inf
                plan.restrictions.append(Restriction(start, math.inf, most.speed))
        if system and border and system.nid_ntc == ordered and state.active(Task.mrsp_stm_system):
            start = border.max - (system.distance or 0.0)
            plan.restrictions.append(Restriction(start, border.min, system.speed))

    def show(self, outputs: Outputs) -> None:
        if self._forwarded:
            outputs.stm_data, self._forwarded = tuple(self._forwarded), []
