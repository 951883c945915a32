"""The on-board that users step: the functions of chapter 3 around the generated cycle."""

from collections.abc import Callable
from dataclasses import replace

from etcs.model.contract import (
    BrakeReason,
    Data,
    Mission,
    Mode,
    Signals,
    Standard,
    Status,
    Trip,
)
from etcs.model.interface.cycle import Cab, Inputs, Outputs
from etcs.model.interface.setup import Equipment, Start
from etcs.model.kernel.function import Kernel
from etcs.model.kernel.schedule import Hooks, QuietSpell
from etcs.model.onboard.added_inputs import AddedInputs
from etcs.model.onboard.input_checks import checked, circumstances
from etcs.model.onboard.spec_cycle import SpecCycle
from etcs.model.onboard.wiring import wire

_WITHOUT_MISSION = (Mode.NP, Mode.SB, Mode.SH, Mode.PS, Mode.SL, Mode.SF, Mode.IS)


class OnBoard:
    """A deterministic ETCS on-board. It can be copied and pickled between any two steps."""

    def __init__(
        self,
        start: Start | None = None,
        equipment: Equipment | None = None,
        standard: Standard | None = None,
    ) -> None:
        start = start or Start()
        inputs = Inputs(time=start.time, odometer=start.odometer)
        self._measured = checked(inputs, (start.time, 0.0, 0.0))
        self._kernel = kernel = Kernel(standard or Standard(), equipment or Equipment(), inputs)
        start = _set_up(kernel.state.signals, start, kernel.standard)
        kernel.state.signals_changed()
        self._added, self._extended = AddedInputs(kernel), bool(kernel.standard.added_inputs)
        self._hooks = hooks = Hooks(wire(kernel) + [self._added] * self._extended)
        kernel.planner.contributors, kernel.shortenings.holders = hooks.plan, hooks.cut
        for function in hooks.functions:
            function.start(start)
        kernel.state.signals_changed()
        self._cycle = SpecCycle(kernel, hooks)
        self._quiet: QuietSpell | None = None
        self._circumstances: tuple[object, ...] | None = None
        self._cab: Cab | None = None
        self._note_commands()

    def step(self, inputs: Inputs) -> Outputs:
        """Run one cycle. An impossible input raises ValueError and changes nothing."""
        kernel, state = self._kernel, self._kernel.state
        measured = checked(inputs, self._measured)
        if self._extended or inputs.extensions:
            inputs = self._added.completed(inputs)
        self._measured = measured
        state.begin(self._one_desk_at_a_time(inputs))
        before, self._circumstances = self._circumstances, circumstances(state.inputs)
        news = before is None or before != self._circumstances or bool(kernel.inbox)
        quiet = None if news or state.eventful else self._quiet
        state.eventful = news
        if quiet is None:
            for update in self._hooks.update:
                update()
        outputs = quiet.outputs() if quiet and quiet.update() else self._decide_and_show()
        if kernel.log.events:
            outputs.events = kernel.log.drain()
        return outputs

    def _decide_and_show(self) -> Outputs:
        """Finish a cycle with all the functions. If nothing has happened, a quiet spell begins."""
        if self._cycle.run():
            for react in self._hooks.react:
                react()
            self._note_commands()
        outputs = self._commands()
        for show in self._hooks.show:
            show(outputs)
        self._quiet = None
        if not (self._kernel.state.eventful or self.busy):
            self._quiet = QuietSpell(self._kernel, self._hooks, self._commands())
        return outputs

    @property
    def busy(self) -> bool:
        """Whether another step at the same time and place could still change something."""
        return (
            bool(self._kernel.inbox or self._kernel.shortenings.pending) or not self._cycle.at_rest
        )

    @property
    def signals(self) -> Signals:
        """The spec's inputs and states as the last cycle left them, to be read only."""
        return self._kernel.state.signals

    def witness(self, call: Callable[[Signals], None] | None) -> None:
        """Have the signals shown to a function whenever the mode is about to be decided."""
        self._cycle.witness = call

    def _one_desk_at_a_time(self, inputs: Inputs) -> Inputs:
        """Close one desk a cycle before the other opens (5.12.2.3, 5.12.2.4)."""
        if self._cab and inputs.cab and inputs.cab != self._cab:
            inputs = replace(inputs, cab=None)
        self._cab = inputs.cab
        return inputs

    def _note_commands(self) -> None:
        signals, standard = self.signals, self._kernel.standard
        self._emergency_brake = standard.rules.emergency_brake(signals)
        self._service_brake = standard.rules.service_brake(signals)
        self._requests = tuple(each for each in standard.requests if each in signals.requested)

    def _commands(self) -> Outputs:
        """The outputs that come from the spec alone."""
        return Outputs(
            mode=self.signals.mode,
            level=self.signals.level,
            emergency_brake=self._emergency_brake,
            service_brake=self._service_brake,
            requests=self._requests,
            events=(),
        )


def _set_up(signals: Signals, start: Start, standard: Standard) -> Start:
    """Set the spec's own states, and give the start as the functions are to see it.

    Each function then sets the status of the data that it holds.
    """
    if start.mode not in standard.modes:
        raise ValueError(f"the spec has no mode `{start.mode}`")
    signals.mode, signals.level = standard.modes[standard.modes.index(start.mode)], start.level
    start = replace(start, mode=standard.usual_mode(signals.mode))
    signals.status[Data.operated_level] = start.level_status or (
        Status.unknown if start.mode == Mode.NP else Status.valid
    )
    if start.mode not in _WITHOUT_MISSION:
        signals.mission = Mission.ongoing
    if start.mode == Mode.TR:
        signals.braking.add(BrakeReason.tripped)
    if start.mode == Mode.PT:
        signals.trip, signals.trip_exit_recognised = Trip.S140, True
    return start
