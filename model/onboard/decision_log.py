"""Records each decision of the spec's cycle, with its reason and its clause (3.20)."""

from collections.abc import Callable, Mapping
from typing import Any

from etcs.model.contract import (
    Answer,
    AreaEntry,
    BrakeReason,
    Data,
    DataAction,
    LevelAck,
    Mode,
    Move,
    Signals,
    Stage,
    Status,
)
from etcs.model.kernel.function import Component, Kernel

_OVERDUE = (AreaEntry.overdue, LevelAck.overdue)
_GONE = (DataAction.delete, DataAction.reset)


def cell_of(answer: Answer[Any]) -> str:
    """Describe the table cell that gave an answer. The event itself names the row and clause."""
    text = f"{answer.cell or 'blank'} for {' / '.join(answer.keys[1:] or answer.keys)}"
    return f"{text}; exception {answer.exception}: {answer.reason}" if answer.exception else text


class DecisionLog(Component):
    """Logs moves, changes of level, deletions, brake reasons and broken claims."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._status = dict(self.state.signals.status)
        self._level = self.state.level
        self._braking: set[BrakeReason] = set()
        self._broken: set[str] = set()

    def begin(self) -> None:
        """Check the spec's assumptions, before its steps run."""
        self._monitor("assumption", self.standard.claims.ASSUMPTIONS)

    def end(self) -> None:
        """Log the changes of brake reasons and check the invariants, after the steps have run."""
        self._note_brakes()
        self._monitor("invariant", self.standard.claims.INVARIANTS)

    def after(self, stage: str, move: Move[Any] | None) -> list[Data]:
        """Log what a step or a state machine has just done, and give the data that it deleted.

        That includes data which a table deletes although none of it was stored.
        """
        signals = self.state.signals
        if move is None and signals.level == self._level and signals.status == self._status:
            return []
        if move is not None:
            self._note_move(stage, move)
        cells = self._cells(entered=stage == Stage.mode and move is not None)
        if signals.level != self._level:
            self._note_level()
        lost = [d for d, was in self._status.items() if was != signals.status[d] == Status.unknown]
        for data in lost:
            self._note_deletion(data, stage, cells.get(data))
        self._status = dict(signals.status)
        return list(dict.fromkeys([*lost, *cells]))

    def _cells(self, entered: bool) -> dict[Data, Answer[DataAction]]:
        signals, tables = self.state.signals, self.standard.tables
        cells = []
        if signals.level != self._level:
            cells += [
                (d, tables.data_on_level_entry(signals, d, signals.level)) for d in self._status
            ]
        if entered:
            cells += [(d, tables.data_on_entry(signals, d, signals.mode)) for d in self._status]
        return {data: cell for data, cell in cells if cell.result in _GONE}

    def _note_move(self, machine: str, move: Move[Any]) -> None:
        ends = {"source": str(move.source), "target": str(move.target)}
        if machine == Stage.mode:
            labels = [condition.label for condition in move.conditions]
            self.log("mode", str(move), move.clause, **ends, conditions=labels)
        else:
            text = f"{machine}: {move.source} -> {move.target}"
            self.log("procedure", text, move.clause, **ends, procedure=machine)

    def _note_level(self) -> None:
        state = self.state
        ordered = state.signals.level_by_order or state.signals.previous_mode == Mode.NP
        why, clause = (
            ("a trackside order", "5.10.1.5") if ordered else ("the driver", "5.10.3.15.1")
        )
        text = f"{self._level} -> {state.level} by {why}"
        self.log("level", text, clause, source=str(self._level), target=str(state.level))
        self._level = state.level
        self.planner.replan()

    def _note_deletion(self, data: Data, stage: str, cell: Answer[DataAction] | None) -> None:
        clause = cell.clause if cell else self.standard.clauses[stage]
        why = cell_of(cell) if cell else self.standard.descriptions[stage]
        self.log("deleted", f"{data}: {why}", clause, data=str(data))

    def _note_brakes(self) -> None:
        state = self.state
        braking = state.signals.braking
        for reason in sorted(braking - self._braking):
            why, clause = self.brakes.triggered.get(reason) or self._procedure_behind(reason)
            self.log("brake", f"{reason}: {why}", clause, reason=str(reason))
        for reason in sorted(self._braking - braking):
            why, clause = "its release condition is met", "3.14.1"
            if Stage.mode in state.moves and reason not in self.brakes.released:
                why, clause = f"{state.signals.mode} is entered", "4.12"
            self.log("release", f"{reason}: {why}", clause, reason=str(reason))
        self._braking = set(braking)

    def _procedure_behind(self, reason: BrakeReason) -> tuple[str, str]:
        if reason == BrakeReason.tripped:
            return "the train is tripped", "4.4.13.1.2"
        overdue = (move.clause for move in self.state.moves.values() if move.target in _OVERDUE)
        return "the acknowledgement is overdue", next(overdue, "4.12")

    def _monitor(self, kind: str, claims: Mapping[str, Callable[[Signals], bool]]) -> None:
        """Log each claim when it begins to fail. One that the proofs refute counts as a finding."""
        for name, holds in claims.items():
            if holds(self.state.signals):
                self._broken.discard(name)
            elif name not in self._broken:
                self._broken.add(name)
                known = self.standard.claims.REFUTED.get(name)
                text = f"the {kind} {name} does not hold"
                text += f", as the known finding {known} foresees" if known else ""
                clause = self.standard.clauses[name]
                self.log("finding" if known else "violation", text, clause, claim=name)
