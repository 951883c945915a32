"""Notices what the spec's cycle does, and says why (3.20)."""

from collections.abc import Callable, Mapping
from typing import Any

from etcs.model.contract import Answer, BrakeReason, Data, DataAction, Move, Signals, Status
from etcs.model.onboard.board import Board

_GONE = (DataAction.delete, DataAction.reset)


def cell_of(answer: Answer[Any]) -> str:
    """The cell that decided, but for its row and clause, which the event has already."""
    text = f"{answer.cell or 'blank'} for {' / '.join(answer.keys[1:] or answer.keys)}"
    return f"{text}; exception {answer.exception}: {answer.reason}" if answer.exception else text


class Record:
    """Logs moves, changes of level, deletions, brake reasons and broken claims."""

    def __init__(self, board: Board) -> None:
        self.board = board
        self._status = dict(board.signals.status)
        self._level = board.level
        self._braking: set[BrakeReason] = set()
        self._broken: set[str] = set()

    def begin(self) -> None:
        self._monitor("assumption", self.board.standard.claims.ASSUMPTIONS)

    def end(self) -> None:
        self._note_brakes()
        self._monitor("invariant", self.board.standard.claims.INVARIANTS)

    def after(self, stage: str, move: Move[Any] | None) -> list[Data]:
        """The data that a step or machine has deleted, whether or not any of it was stored."""
        signals = self.board.signals
        if move is None and signals.level == self._level and signals.status == self._status:
            return []
        if move is not None:
            self._note_move(stage, move)
        cells = self._cells(entered=stage == "mode" and move is not None)
        if signals.level != self._level:
            self._note_level()
        lost = [d for d, was in self._status.items() if was != signals.status[d] == Status.unknown]
        for data in lost:
            self._note_deletion(data, stage, cells.get(data))
        self._status = dict(signals.status)
        return list(dict.fromkeys([*lost, *cells]))

    def _cells(self, entered: bool) -> dict[Data, Answer[DataAction]]:
        signals, tables = self.board.signals, self.board.standard.tables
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
        if machine == "mode":
            labels = [condition.label for condition in move.conditions]
            self.board.log("mode", str(move), move.clause, **ends, conditions=labels)
        else:
            text = f"{machine}: {move.source} -> {move.target}"
            self.board.log("procedure", text, move.clause, **ends, procedure=machine)

    def _note_level(self) -> None:
        board = self.board
        ordered = board.signals.level_by_order or board.signals.previous_mode == "NP"
        why, clause = (
            ("a trackside order", "5.10.1.5") if ordered else ("the driver", "5.10.3.15.1")
        )
        text = f"{self._level} -> {board.level} by {why}"
        board.log("level", text, clause, source=str(self._level), target=str(board.level))
        self._level = board.level
        board.replan()

    def _note_deletion(self, data: Data, stage: str, cell: Answer[DataAction] | None) -> None:
        clause = cell.clause if cell else self.board.standard.clauses[stage]
        why = cell_of(cell) if cell else self.board.standard.descriptions[stage]
        self.board.log("deleted", f"{data}: {why}", clause, data=str(data))

    def _note_brakes(self) -> None:
        board = self.board
        braking = board.signals.braking
        for reason in sorted(braking - self._braking):
            why, clause = board.triggered.get(reason) or self._procedure_behind(reason)
            board.log("brake", f"{reason}: {why}", clause, reason=str(reason))
        for reason in sorted(self._braking - braking):
            why, clause = "its release condition is met", "3.14.1"
            if "mode" in board.moves and reason not in board.released:
                why, clause = f"{board.mode} is entered", "4.12"
            board.log("release", f"{reason}: {why}", clause, reason=str(reason))
        self._braking = set(braking)

    def _procedure_behind(self, reason: BrakeReason) -> tuple[str, str]:
        if reason == BrakeReason.tripped:
            return "the train is tripped", "4.4.13.1.2"
        overdue = (move.clause for move in self.board.moves.values() if move.target == "overdue")
        return "the acknowledgement is overdue", next(overdue, "4.12")

    def _monitor(self, kind: str, claims: Mapping[str, Callable[[Signals], bool]]) -> None:
        """A claim is logged when it begins to fail. One that the proofs refute is a finding."""
        board = self.board
        for name, holds in claims.items():
            if holds(board.signals):
                self._broken.discard(name)
            elif name not in self._broken:
                self._broken.add(name)
                known = board.standard.claims.REFUTED.get(name)
                text = f"the {kind} {name} does not hold"
                text += f", as the known finding {known} foresees" if known else ""
                clause = board.standard.clauses[name]
                board.log("finding" if known else "violation", text, clause, claim=name)
