"""The on-board: the functions of chapter 3 around the generated cycle."""

from collections.abc import Callable
from dataclasses import replace

from etcs.model import (
    authority,
    balises,
    conditions,
    data,
    modes,
    position,
    profiles,
    radio,
    supervision,
)
from etcs.model.contract import (
    BrakeReason,
    Data,
    Mission,
    Mode,
    Request,
    Signals,
    Standard,
    Status,
    Trip,
)
from etcs.model.onboard.board import Board
from etcs.model.onboard.interface import Cab, Inputs, Outputs
from etcs.model.onboard.logic import Logic
from etcs.model.onboard.measurements import Totals, checked
from etcs.model.onboard.start import Equipment, Start

# Each may use what those before it have worked out in the same cycle.
_FOLDERS = (data, position, modes, balises, radio, profiles, authority, conditions, supervision)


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
        self._measured = checked(inputs, Totals(start.time, 0.0, 0.0))
        self._board = board = Board(standard or Standard(), equipment or Equipment(), inputs)
        _set_up(board, start)
        board.install(kind for folder in _FOLDERS for kind in folder.FUNCTIONS)
        board.call("start", start)
        board.signals_changed()
        self._logic = Logic(board)
        self._cab: Cab | None = None
        self._note_commands()

    def step(self, inputs: Inputs) -> Outputs:
        """One cycle. A measurement that cannot be true raises ValueError and changes nothing."""
        board = self._board
        self._measured = checked(inputs, self._measured)
        board.inputs, board.time = self._one_desk_at_a_time(inputs), inputs.time
        board.moves.clear()
        for update in board.hooks["update"]:
            update()
        if self._logic.run():
            board.call("react")
            self._note_commands()
        signals = board.signals
        outputs = Outputs(
            mode=signals.mode,
            level=signals.level,
            emergency_brake=self._emergency_brake,
            service_brake=self._service_brake,
            requests=self._requests,
            events=(),
        )
        for show in board.hooks["show"]:
            show(outputs)
        if board.events:
            outputs.events, board.events = tuple(board.events), []
        return outputs

    @property
    def busy(self) -> bool:
        """Whether another step at the same time and place could still change something."""
        return bool(self._board.inbox or self._board.situations) or not self._logic.at_rest

    @property
    def signals(self) -> Signals:
        """The spec's inputs and states as the last cycle left them, to be read only."""
        return self._board.signals

    def witness(self, call: Callable[[Signals], None] | None) -> None:
        """Have the signals shown to a function whenever the mode is about to be decided."""
        self._logic.witness = call

    def _one_desk_at_a_time(self, inputs: Inputs) -> Inputs:
        """One desk closes a cycle before the other opens (5.12.2.3, 5.12.2.4)."""
        if self._cab and inputs.cab and inputs.cab != self._cab:
            inputs = replace(inputs, cab=None)
        self._cab = inputs.cab
        return inputs

    def _note_commands(self) -> None:
        signals, rules = self._board.signals, self._board.standard.rules
        self._emergency_brake = rules.emergency_brake(signals)
        self._service_brake = rules.service_brake(signals)
        self._requests = tuple(request for request in Request if request in signals.requested)


def _set_up(board: Board, start: Start) -> None:
    """The spec's own states. Each function then sets the status of the data that it holds."""
    signals, off = board.signals, start.mode == Mode.NP
    signals.mode, signals.level = start.mode, start.level
    signals.status[Data.operated_level] = start.level_status or (
        Status.unknown if off else Status.valid
    )
    if start.mode not in (Mode.NP, Mode.SB, Mode.SH, Mode.PS, Mode.SL, Mode.SF, Mode.IS):
        signals.mission = Mission.ongoing
    if start.mode == Mode.TR:
        signals.braking.add(BrakeReason.tripped)
    if start.mode == Mode.PT:
        signals.trip, signals.trip_exit_recognised = Trip.S140, True
