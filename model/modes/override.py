"""Override: how long it lasts, its speed, and the former EOA (5.8)."""

import math

from etcs.model.authority.authority import Authority
from etcs.model.braking.track import Restriction
from etcs.model.contract import Data, Dmi, Level, Mode, Sensed, Task, packets
from etcs.model.data.national_values import NationalValues
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.modes.staff_responsible import StaffResponsible, says_stop_if_in_sr
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.stored_profile import ROUNDING


class OverrideFunction(Function):
    """Supervises Override, with which the driver may pass an EOA without being tripped.

    Passing the former EOA is reported to the spec in one cycle only. If that ends Override, no trip
    follows.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        national: NationalValues,
        authority: Authority,
        staff_responsible: StaffResponsible,
    ) -> None:
        super().__init__(kernel)
        self._position, self._national, self._authority = position, national, authority
        self._staff_responsible = staff_responsible
        self.active = False
        self._since, self._way = 0.0, 0.0
        self._selected_in = Level.L0
        self._former_eoa: Place | None = None
        self._former_sr_end: Place | None = None
        self._beyond = self._passes = False

    def start(self, start: Start) -> None:
        self.on_action(Dmi.select_override, self._select)

    @property
    def shown(self) -> bool:
        """Whether the driver is shown that Override is active (5.8.3.7, 5.8.3.7.2)."""
        return self.active and (self.state.level != Level.NTC or self._selected_in == Level.NTC)

    def _select(self, values: Entered) -> None:
        """Begin Override. Each selection starts its time and its distance anew (5.8.3.9)."""
        state, staff = self.state, self._staff_responsible
        self._since, self._way, self._selected_in = state.time, 0.0, state.level
        self._former_sr_end = staff.end if state.mode == Mode.SR else None
        staff.override()
        if state.mode != Mode.SR:
            self._former_eoa = eoa = self._eoa_to_pass()
            self._beyond = eoa is not None and self._position.antenna_min > eoa.min + ROUNDING

    def _eoa_to_pass(self) -> Place | None:
        """Give the location that becomes the former EOA (5.8.3.1.1). Only its "min" item is used.

        If the train position is not valid, it is a virtual position (4.4.11.1.8).
        """
        state, position = self.state, self._position
        if state.mode in (Mode.SB, Mode.PT):
            known = state.stored(Data.train_position)
            return self._place(position.front) if known else position.virtual().at(0)
        if (ma := self._authority.ma) is None or not state.active(Task.monitor_ma):
            return None
        plan = self.planner.preview()
        ends = (end.trip_location for end in plan.temporary_ends)
        if (temporary := min(ends, default=math.inf)) < ma.passed_at:
            return self._place(temporary)  # 5.8.1.9
        return ma.end + (ma.passed_at - ma.end.min)

    def _place(self, location: float) -> Place:
        here = self._position.here()
        return here.at(location - here.min)

    def is_watching(self) -> bool:
        return self.active or self._former_eoa is not None

    def update(self) -> None:
        if self.active and self.state.time > self._since:
            self._way += self._position.moved  # 3.6.7.2
        if self._former_eoa:
            self._follow_antenna(self._former_eoa)

    def _follow_antenna(self, eoa: Place) -> None:
        """Note when the min safe antenna position passes the former EOA.

        A balise group that was read in rear of it is dealt with first (A.3.5.2).
        """
        inputs, self._passes = self.state.inputs, False
        if self.inbox.balise_group_waits():
            return
        since = abs(inputs.odometer - inputs.balises[-1].odometer) if inputs.balises else 0.0
        beyond = self._position.antenna_min - since > eoa.min + ROUNDING
        self._passes = beyond and not self._beyond
        self._beyond = beyond or (self._beyond and since > 0)

    def sense(self, sensed: Sensed) -> None:
        """Tell the spec of the times and the locations that end Override (5.8.4.1)."""
        sensed.passes_former_eoa = self._passes
        if self.active:
            national = self._national
            late = self.state.time - self._since >= national.T_NVOVTRP
            sensed.override_expires = late or abs(self._way) > national.D_NVOVTRP
            if self._former_sr_end:
                sensed.passes_sr_distance |= self._position.front > self._former_sr_end.est

    def take(self, message: Message) -> None:
        if says_stop_if_in_sr(self.standard, message.taken(packets.StopIfInStaffResponsible)):
            self._delete_former_eoa()

    def react(self) -> None:
        state = self.state
        self.active = self.standard.rules.override_active(state.signals)
        if state.mode != Mode.SR:
            self._delete_former_eoa()
            self._former_sr_end = None

    def _delete_former_eoa(self) -> None:
        """Delete the former EOA, on "stop if in SR" or when SR is left (5.8.3.1.3)."""
        self._former_eoa, self._passes = None, False

    def plan(self, plan: Plan) -> None:
        """Add the speed limit of Override to the MRSP while it is active (3.11.10.1, 5.8.3.6)."""
        state = self.state
        active = self.standard.rules.override_active(state.signals)
        if active and state.level != Level.NTC and state.active(Task.mrsp_override):
            plan.restrictions.append(Restriction(-math.inf, math.inf, self._national.V_NVSUPOVTRP))
