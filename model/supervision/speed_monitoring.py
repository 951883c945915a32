"""Speed and distance monitoring of the running train (3.13)."""

from etcs.model.braking.commands import Commands
from etcs.model.braking.contract import BrakingError
from etcs.model.braking.monitor import RouteMonitor, SpeedDisplay
from etcs.model.braking.route import TOP_SPEED
from etcs.model.braking.track import End
from etcs.model.contract import BrakeReason, Mode, Sensed, Task
from etcs.model.data.national_values import NationalValues
from etcs.model.data.train_data import TrainData
from etcs.model.dmi.desk import Desk
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.speeds import Planning
from etcs.model.kernel.function import Function, Kernel
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.position.train_position import TrainPosition
from etcs.model.supervision.command_causes import cause_of_brake, cause_of_cut_off
from etcs.model.supervision.curve_keeper import CurveKeeper
from etcs.model.supervision.speed_display import SpeedOutputs
from etcs.model.supervision.supervised_track import TrackBuilder
from etcs.model.units import to_kmh

_REASON = BrakeReason.speed_and_distance
_CURVE_ERRORS = (BrakingError, ArithmeticError, ValueError)
_IDLE = (False, False, False, False)


class SpeedMonitoring(Function):
    """Supervises the train against what all functions plan, and commands traction and brakes.

    It runs after the functions that plan, and again if the spec's decisions have changed the plan.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        train: TrainData,
        national: NationalValues,
        levels: LevelTransitions,
        desk: Desk,
    ) -> None:
        super().__init__(kernel)
        self._position, self._builder = position, TrackBuilder(kernel, position, national)
        self.ends: tuple[End | None, list[End]] = None, []
        """The end of the authority, and the temporary EOAs."""
        self._curves = CurveKeeper(kernel, position, train, national, levels)
        self._outputs = SpeedOutputs(kernel, desk)
        self.ma_request_due = False
        """Whether the train is within T_MAR of the perturbation location (3.13.11.8)."""
        self.T_MAR: float | None = None
        self._inactive_brakes = 0
        self._commands = _IDLE
        """Traction cut-off, service brake, emergency brake in its place, and emergency brake."""
        self._monitoring = ""
        self._target: tuple[str, float] | None = None
        """The kind and location of the most relevant displayed target."""
        self._fault = ""
        self._doubt = 0.0

    @property
    def monitor(self) -> RouteMonitor | None:
        """The engine's monitor of the present route, or None while speed is not monitored."""
        return self._curves.monitor

    @property
    def planning(self) -> Planning | None:
        """The content of the planning area, or None while it is not shown."""
        return self._outputs.planning

    # Each cycle

    def is_watching(self) -> bool:
        return True

    def update(self) -> None:
        if self.planner.outdated or self.state.inputs.inactive_brakes != self._inactive_brakes:
            self._replan()
        self._supervise()

    def react(self) -> None:
        if self.planner.outdated:
            self._replan()
            self._supervise()

    def _replan(self) -> None:
        """Evaluate the targets anew, as something that they rest on has changed (3.13.8.2.2)."""
        state, plan = self.state, self.planner.renew()
        self._inactive_brakes, self._fault = state.inputs.inactive_brakes, ""
        supervised, self.ends = self._builder.build(plan), (plan.end, plan.temporary_ends)
        # The whole plan is supervised in each mode that has one (4.4.9.1.5, 4.4.10.1.2,
        # 4.4.10.1.3, 4.4.12.1.3, 4.4.19.1.3, 4.4.21.1.8).
        try:
            self._curves.follow(
                supervised.track, state.active(Task.monitor_mrsp), self._relocation()
            )
        except _CURVE_ERRORS as error:
            self._give_up(error)
        monitor = self._curves.monitor
        if monitor:
            monitor.reversing, monitor.automatic = state.mode == Mode.RV, state.mode == Mode.AD
        self._outputs.follow(supervised, monitor.route.mrsp if monitor else None)

    def _relocation(self) -> float:
        """Say how far the balise group that has just been read may have moved a target."""
        if not self.inbox.holds("balise"):
            return 0.0
        return self._doubt + self._position.front_max - self._position.front_min

    def _give_up(self, error: Exception) -> None:
        self._fault = f"no braking curve exists: {error}"
        self._curves.stop()

    def _supervise(self) -> None:
        if (monitor := self._curves.monitor) is not None:
            try:
                return self._monitor(monitor)
            except _CURVE_ERRORS as error:
                self._give_up(error)
        self._monitoring, self._target = "", None
        self.ma_request_due = False
        self._outputs.clear()
        if self._fault or self._commands != _IDLE:
            self._command(Commands(emergency=bool(self._fault)), None)
        return None

    def _monitor(self, monitor: RouteMonitor) -> None:
        state, now = self.state, monitor.now
        self._curves.measure()
        if (pressure := state.inputs.brake_pressure) is not None:
            monitor.feedback.read(now, state.time, pressure)
        display = monitor.step()
        self._doubt = now.d_maxsafefront - now.d_minsafefront
        if monitor.commands.any or self._commands != _IDLE:
            self._command(monitor.commands, monitor)
        if monitor.monitoring != self._monitoring or display.target or self._target:
            self._note_target(monitor, display)
        # 3.13.11.8
        time = self.T_MAR
        self.ma_request_due = time is not None and monitor.route.request_is_due(now, time)
        self._outputs.update(monitor, display)

    def _note_target(self, monitor: RouteMonitor, display: SpeedDisplay) -> None:
        """Log each new type of monitoring and most relevant displayed target (3.13.10.4.5)."""
        aim, kind = display.target if monitor.monitoring != "CSM" else None, monitor.monitoring
        if kind != self._monitoring and (self._monitoring or kind != "CSM"):
            self.log("supervision", f"{kind} is entered", "3.13.10.6.1", monitoring=kind)
        if aim and (self._target is None or monitor.target_is_new):
            text = f"the target is the {aim.kind}, at {to_kmh(aim.speed):.0f} km/h"
            self.log("supervision", text, "3.13.10.4.5", target=aim.kind)
        self._monitoring, self._target = kind, (aim.kind, aim.location) if aim else None

    def _command(self, commands: Commands, monitor: RouteMonitor | None) -> None:
        """Hand the commands to the train, and say which conditions gave each (3.13.10.2.2)."""
        before = self._commands
        cut_off = commands.traction_cut_off and self.equipment.brakes.traction_cut_off
        self._commands = (cut_off, commands.service, commands.substitute, commands.emergency)
        emergency, was_emergency = any(self._commands[2:]), any(before[2:])
        if cut_off and not before[0] and monitor:
            self.log("supervision", *cause_of_cut_off(monitor))
        held = _REASON in self.state.signals.braking or _REASON in self.brakes.triggered
        if commands.braking and (not held or (emergency and not was_emergency)):
            why, clause = cause_of_brake(monitor) if monitor else (self._fault, "3.13.8.1.3")
            if held:
                self.log("brake", f"{_REASON}: {why}", clause, reason=str(_REASON))
            self.brakes.trigger(_REASON, why, clause, emergency)
        elif held and not commands.braking:
            self.brakes.release(_REASON, even_if_triggered=True)
        elif was_emergency and not emergency:
            self.brakes.use_emergency_brake(_REASON, False)

    def sense(self, sensed: Sensed) -> None:
        sensed.release_speed_applies = self._monitoring == "RSM"

    def show(self, outputs: Outputs) -> None:
        outputs.traction_cut_off = self._commands[0]
        self._outputs.show(outputs)

    # For other functions

    def watch_perturbation(self, T_MAR: float | None) -> None:
        """Set how many seconds before the perturbation location an MA request is due, if ever."""
        self.T_MAR = T_MAR

    def lowest_speed(self, start: float, end: float) -> float:
        """Give the lowest speed of the most restrictive speed profile between two locations."""
        monitor = self._curves.monitor
        return monitor.route.mrsp.least(start, end) if monitor else TOP_SPEED

    def displays(self, end: End) -> bool:
        """Whether the EOA or the SvL of an end is the most relevant displayed target."""
        return self._target in (("EOA", end.location), ("SvL", end.svl))

    def in_rear_of_indication(self, end: End) -> bool:
        """Whether the train is in rear of the indication limit that an end would have (3.8.6.1)."""
        self._curves.measure()
        try:
            return not self._curves.route_to(end).is_indicated(self._curves.now)
        except _CURVE_ERRORS:
            return False

    def crossing_reached(self, end: End, speed: float) -> float | None:
        """Locate the permitted speed limit for a level crossing's speed (3.13.9.3.5.11).

        The result is None until the train has reached that location.
        """
        self._curves.measure()
        try:
            location, front = self._curves.route_to(end).crossing_limit(self._curves.now, speed)
        except _CURVE_ERRORS:
            return None
        return location if front >= location else None
