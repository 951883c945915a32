"""Train Data and the safe consist length (3.18.3)."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from etcs.model.braking.train_data import Consist, Train
from etcs.model.contract import Data, Dmi, Mission, Mode, Sensed, Situation, Status
from etcs.model.data.train_data_checks import entry_fault, train_fault
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel


def route_items(train: Train) -> tuple[object, ...]:
    """Give the items of Train Data on which a route may depend (3.18.3.7)."""
    return (
        train.NC_CDTRAIN,
        train.NC_TRAIN,
        train.M_AXLELOADCAT,
        train.M_LOADINGGAUGE,
        train.traction,
    )


class TrainData(Function):
    """Keeps the Train Data and the safe consist length.

    `data` is the Train Data in use. It is `stored`, except in a Supervised Manoeuvre, which uses
    the default Train Data. `length` is the train length that is supervised.
    """

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self.consist: Consist | None = None
        self.manoeuvring = False
        """True from the first SM authorisation until the mission ends or goes on in Non Leading."""
        self.changes = 0
        """How often Train Data has been validated, or has changed while it was valid."""
        self._length_observers: list[Callable[[float], None]] = []
        self.stored = self.equipment.train
        """The Train Data that was acquired last. At first it is the pre-configured data."""
        self.offered: Mapping[str, Any] = {}
        """What another source has changed, for the driver to validate."""
        self.length = self.stored.length
        self._valid = False
        self._shown: Train | None = None
        self.data = self.stored

    def start(self, start: Start) -> None:
        if fault := train_fault(self.standard, self.stored, self.equipment.brakes):
            raise ValueError(f"the Train Data cannot be used: {fault}")
        if start.train_data_valid:
            self.state.signals.status[Data.train_data] = Status.valid
        self._valid, self.manoeuvring = start.train_data_valid, start.mode == Mode.SM
        self.on_action(Dmi.enter_train_data, self._enter)

    def when_longer(self, observer: Callable[[float], None]) -> None:
        """Have an observer told the former length whenever the train becomes longer."""
        self._length_observers.append(observer)

    # The driver, and other sources

    def _enter(self, entered: Entered) -> str | None:
        """Store the Train Data that the driver enters, modifies or revalidates.

        The driver may do so (3.18.3.2, 3.18.3.3) unless vehicles are ahead of the engine
        (3.18.3.5).
        """
        if self.consist and self.consist.front_max > 0:
            return "there are vehicles in front of the engine (3.18.3.5)"
        if fault := entry_fault(self.standard, entered):
            return fault
        new = replace(self.stored, **{**self.offered, **entered})
        if fault := train_fault(self.standard, new, self.equipment.brakes):
            return fault
        self.offered = {}
        self.change(new, validated=True)
        return None

    def offer(self, items: Mapping[str, Any]) -> None:
        """Hold the items that another source has changed, until the driver validates them."""
        self.offered = items

    def change(self, new: Train, validated: bool = False) -> None:
        """Store new Train Data.

        At standstill, a change of category, gauge or traction shortens the authority (3.18.3.7).
        """
        former, self.stored = self.stored, new
        other_route = route_items(new) != route_items(former)
        if self._valid and other_route and self.state.standstill:
            self.log("train", "the train's categories, gauge or traction change", "3.18.3.7")
            self.shortenings.report(Situation.train_data_change)
        self.changes += self._valid or validated
        self._refresh()

    # Length

    def update(self) -> None:
        given = self.state.inputs.consist
        if given != self.consist:
            self._follow_consist(given)

    def _follow_consist(self, given: Consist | None) -> None:
        """Take a new consist length. A mission keeps the last if its source fails (3.18.3.2.5,
        3.18.3.2.5.1).
        """
        if given is None and self.state.signals.mission == Mission.ongoing:
            return
        self.consist, former = given, self.length
        self._refresh()
        if self._valid and self.length != former:
            self.changes += 1
            self.log("notice", "Train data changed", "5.17.2.2")

    def _length(self) -> float:
        """Give the train length, from the safe consist length if that is known (3.18.3.2.4)."""
        if self.consist is None:
            return self.data.length
        return self.consist.rear_max + (0.0 if self._valid else self.consist.front_max)

    def _refresh(self) -> None:
        # 3.18.3.9
        self.data = self.equipment.train if self.manoeuvring else self.stored
        former, self.length = self.length, self._length()
        for observer in self._length_observers if self.length > former else ():
            observer(former)
        self.planner.replan()

    def sense(self, sensed: Sensed) -> None:
        if (given := self.state.inputs.consist) is None:
            sensed.consist_length_known = False
        else:
            # 3.18.3.5. Stand By has no transition by [83], which thus fires once it is left.
            sensed.consist_in_front = given.front_max > 0 and self.state.mode != Mode.SB

    def react(self) -> None:
        state = self.state
        goes_on = state.signals.mission == Mission.ongoing and state.mode != Mode.NL
        manoeuvring = state.mode == Mode.SM or (self.manoeuvring and goes_on)
        now = state.stored(Data.train_data), manoeuvring
        if now != (self._valid, self.manoeuvring):
            self._valid, self.manoeuvring = now
            self._refresh()
        shown = self._valid and state.offered(Dmi.show_train_data)
        self._shown = self.data if shown else None

    def forget(self, data: Data) -> None:
        if data == Data.train_data:
            self.stored, self.offered = self.equipment.train, {}
            self._refresh()

    def show(self, outputs: Outputs) -> None:
        if self._shown is not None:
            outputs.train_data = self.data
