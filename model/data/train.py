"""Train Data (3.18.3)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from etcs.model.braking.train_data import Consist, Train
from etcs.model.contract import Data, Dmi, Mission, Mode, Sensed, Status
from etcs.model.data import checks
from etcs.model.modes.desk import Desk
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Outputs
from etcs.model.onboard.places import Place
from etcs.model.onboard.start import Start

ROUTE_ITEMS = ("NC_CDTRAIN", "NC_TRAIN", "M_AXLELOADCAT", "M_LOADINGGAUGE", "traction")


class TrainData(Function):
    """`board.train`. `data` is in use; the other attributes of that name repeat its items."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        board.train = self
        self.consist: Consist | None = None
        self.manoeuvring = False
        """From the first SM authorisation until the mission ends or goes on in Non Leading."""
        self.changes = 0
        """Counts the validations, and the changes of valid Train Data."""
        self.known_from: Place | None = None
        """In rear of it the track description counts as unknown."""
        self.stored = board.equipment.train
        """What was acquired last. It is pre-configured at first."""
        self.offered: Mapping[str, Any] = {}
        """What another source has changed, for the driver to validate."""
        self.length = self.stored.length
        self._valid = False
        self._shown: Train | None = None
        self._use(self.stored)

    def start(self, start: Start) -> None:
        board = self.board
        if fault := checks.fault(board.standard, self.stored, board.equipment.brakes):
            raise ValueError(f"the Train Data cannot be used: {fault}")
        if start.train_data_valid:
            board.signals.status[Data.train_data] = Status.valid
        self._valid, self.manoeuvring = start.train_data_valid, start.mode == Mode.SM
        board[Desk].handle("enter_train_data", self._enter)

    def _use(self, data: Train) -> None:
        self.data, self.max_speed, self.traction = data, data.max_speed, data.traction
        self.NC_CDTRAIN, self.NC_TRAIN = data.NC_CDTRAIN, data.NC_TRAIN
        self.M_AXLELOADCAT, self.M_LOADINGGAUGE = data.M_AXLELOADCAT, data.M_LOADINGGAUGE
        self.M_AIRTIGHT, self.N_AXLE = data.M_AIRTIGHT, data.N_AXLE

    # The driver, and other sources

    def _enter(self, entered: Mapping[str, Any]) -> str | None:
        """The driver enters, modifies or revalidates it (3.18.3.2, 3.18.3.3), but not with
        vehicles in front of the engine (3.18.3.5).
        """
        board = self.board
        if self.consist and self.consist.front_max > 0:
            return "there are vehicles in front of the engine (3.18.3.5)"
        if fault := checks.entry_fault(board.standard, entered):
            return fault
        new = replace(self.stored, **{**self.offered, **entered})
        if fault := checks.fault(board.standard, new, board.equipment.brakes):
            return fault
        self.offered = {}
        self.change(new, validated=True)
        return None

    def change(self, new: Train, validated: bool = False) -> None:
        """Other categories, gauge or traction end the authority at standstill (3.18.3.7)."""
        board, former, self.stored = self.board, self.stored, new
        other_route = any(getattr(new, name) != getattr(former, name) for name in ROUTE_ITEMS)
        if self._valid and other_route and board.position.standstill:
            board.log("train", "the train's categories, gauge or traction change", "3.18.3.7")
            board.shorten("j")
        self.changes += self._valid or validated
        self._refresh()

    # Length

    def update(self) -> None:
        given = self.board.inputs.consist
        if given != self.consist:
            self._follow_consist(given)

    def _follow_consist(self, given: Consist | None) -> None:
        """In a mission it stays when its source fails (3.18.3.2.5, 3.18.3.2.5.1)."""
        if given is None and self.board.signals.mission == Mission.ongoing:
            return
        self.consist, former = given, self.length
        self._refresh()
        if self._valid and self.length != former:
            self.changes += 1
            self.board.log("notice", "Train data changed", "5.17.2.2")

    def _length(self) -> float:
        """3.18.3.2.4"""
        if self.consist is None:
            return self.data.length
        return self.consist.rear_max + (0.0 if self._valid else self.consist.front_max)

    def _refresh(self) -> None:
        # 3.18.3.9
        self._use(self.board.equipment.train if self.manoeuvring else self.stored)
        former, self.length = self.length, self._length()
        if self.length > former and self.board.stored(Data.ssp):
            self._note_longer(former)
        self.board.replan()

    def _note_longer(self, former: float) -> None:
        """The track is unknown in rear of the former min safe rear end (3.18.3.8)."""
        rear = self.board.position.here().at(-former)
        if self.known_from is None or rear.min > self.known_from.min:
            self.known_from = rear

    def sense(self, sensed: Sensed) -> None:
        if (given := self.board.inputs.consist) is None:
            sensed.consist_length_known = False
        else:
            # 3.18.3.5. Stand By has no transition by [83], which thus fires once it is left.
            sensed.consist_in_front = given.front_max > 0 and self.board.mode != Mode.SB

    def react(self) -> None:
        board = self.board
        goes_on = board.signals.mission == Mission.ongoing and board.mode != Mode.NL
        manoeuvring = board.mode == Mode.SM or (self.manoeuvring and goes_on)
        state = board.stored(Data.train_data), manoeuvring
        if state != (self._valid, self.manoeuvring):
            self._valid, self.manoeuvring = state
            self._refresh()
        shown = self._valid and board.offered(Dmi.show_train_data)
        self._shown = self.data if shown else None

    def forget(self, data: Data) -> None:
        if data == Data.train_data:
            self.stored, self.offered = self.board.equipment.train, {}
            self._refresh()
        elif data == Data.ssp:
            self.known_from = None

    def show(self, outputs: Outputs) -> None:
        if self._shown is not None:
            outputs.train_data = self.data
