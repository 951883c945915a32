"""The on-board's state in the present cycle, which every function may read."""

from typing import Any

from etcs.model.contract import Activity, Data, Dmi, Level, Mode, Move, Standard, Status, Task
from etcs.model.interface.cycle import Inputs


class CycleState:
    """The inputs of this cycle, and what the spec has decided so far.

    Functions only read it. The cycle writes the inputs, and the spec's steps write `signals`.
    """

    def __init__(self, standard: Standard, inputs: Inputs) -> None:
        self._standard = standard
        self.signals = standard.Signals()
        """The spec's inputs and states."""
        self.moves: dict[str, Move[Any]] = {}
        """The spec's state machines that have moved in this cycle, by name."""
        self.eventful = True
        """Whether anything has happened in this cycle that a resting function must hear of."""
        self.time = inputs.time
        self.mode = self.signals.mode
        """The current mode, or the one that it is like. `signals.mode` is the mode itself."""
        self._answers: dict[str, bool] = {}
        self.begin(inputs)

    def begin(self, inputs: Inputs) -> None:
        """Begin a cycle with these inputs."""
        self.inputs, self.elapsed, self.time = inputs, inputs.time - self.time, inputs.time
        self.speed, self.standstill = inputs.speed, inputs.speed == 0
        self.moves.clear()

    @property
    def level(self) -> Level:
        """The current level."""
        return self.signals.level

    def stored(self, data: Data) -> bool:
        """Whether this kind of data is stored and valid."""
        return self.signals.status[data] == Status.valid

    def active(self, task: Task) -> bool:
        """Whether a row of 4.5.2 is active in the current mode, if only for the ceiling speed."""
        if (answer := self._answers.get(task)) is None:
            signals = self.signals
            cell = self._standard.tables.active_in_mode(signals, task, signals.mode).result
            answer = self._answers[task] = cell in (Activity.active, Activity.ceiling_only)
        return answer

    def offered(self, item: Dmi) -> bool:
        """Whether the DMI has this input or output in the current mode (4.7.2)."""
        if (answer := self._answers.get(item)) is None:
            answer = self._answers[item] = self._standard.rules.offered(self.signals, item)
        return answer

    def authorised_direction(self) -> int:
        """The direction in which the mode lets the train move (3.14.3.1, 4.4.14.1.3.1, 4.4.18.1.8).

        It is +1 along the train orientation, -1 against it, and 0 if either is allowed.
        """
        if not self.active(Task.direction_protection):
            return 0
        return -1 if self.mode in (Mode.PT, Mode.RV) else 1

    def signals_changed(self) -> None:
        """Take over the mode, and drop the remembered answers of `active` and `offered`."""
        self.mode = self._standard.usual_mode(self.signals.mode)
        self._answers.clear()
        self.eventful = True

    def wake_all(self) -> None:
        """Have every function called, because something has changed that others may read.

        Logging, braking, shortening and replanning do this by themselves.
        """
        self.eventful = True
