"""Runs the spec's cycle, and keeps the functions' data in step with it."""

from collections.abc import Callable
from copy import copy
from dataclasses import fields
from typing import Any

from etcs.model.contract import Data, Information, Sensed, Signals, Slot
from etcs.model.onboard import filtering
from etcs.model.onboard.board import Board
from etcs.model.onboard.message import Message
from etcs.model.onboard.record import Record


def _copied(sensed: Sensed) -> Sensed:
    return type(sensed)(**{f.name: copy(getattr(sensed, f.name)) for f in fields(sensed)})


class Logic:
    """The cycle is a function of its state and inputs. Once it has left the state as it was, it is
    therefore not run again until the inputs change.
    """

    def __init__(self, board: Board) -> None:
        self.board = board
        self.cycle = board.standard.Cycle(board.signals)
        self.record = Record(board)
        self._buffer = filtering.Buffer()
        self._sensed: Sensed | None = None
        self._state: list[Any] = []
        self.at_rest = False
        self._described: Sensed | None = None
        self._outdated = False
        self.witness: Callable[[Signals], None] | None = None

    def run(self) -> bool:
        """One cycle. False if it had nothing to do."""
        board = self.board
        message = board.inbox.popleft() if board.inbox else None
        if message is None:
            self._described = None
        else:
            filtering.itemise(board, message)
            self._described = filtering.described(board, message)
        sensed = self._sense(self._described)
        same = message is None and sensed == self._sensed
        if ran := not (same and self.at_rest):
            self._advance(sensed, message)
            state = [copy(getattr(board.signals, f.name)) for f in fields(board.signals)]
            self.at_rest = same and state == self._state and not board.moves
            self._sensed, self._state = sensed, state
        board.triggered.clear()
        board.released.clear()
        return ran

    def _sense(self, described: Sensed | None) -> Sensed:
        board = self.board
        sensed = board.standard.Inputs() if described is None else _copied(described)
        for sense in board.hooks["sense"]:
            sense(sensed)
        if board.triggered or board.released or board.emergency:
            sensed.brake_triggered.update(board.triggered)
            sensed.brake_released |= board.released & board.signals.braking
            board.emergency &= board.triggered.keys() | (board.signals.braking - board.released)
            sensed.emergency_demanded = bool(board.emergency)
        return sensed

    def _advance(self, sensed: Sensed, message: Message | None) -> None:
        board, signals = self.board, self.board.signals
        self.cycle.sample(sensed)
        self.record.begin()
        self._outdated, decided = False, False
        for stage in board.standard.order:
            if stage == "release_set" and signals.releasing:
                message = self._release()
            elif self._outdated and not decided and message is None:
                self.cycle.read(self._sense(self._described))
                self._outdated = False
            if self.witness and stage == "mode":
                self.witness(signals)
            if move := self.cycle.execute(stage):
                board.moves[stage] = move
                board.signals_changed()
                board.replan()
            decided |= stage == "mode"
            for data in self.record.after(stage, move):
                self._forget(data)
            if message is not None:
                message = self._follow(stage, message)
        board.signals_changed()
        self.record.end()

    def _release(self) -> Message | None:
        """The exceptions of 4.8 read the content of the set that leaves the buffer (4.8.5.6)."""
        message = self._buffer.pop(Slot.oldest in self.board.signals.slot_used)
        if message is not None:
            self.cycle.read(self._sense(filtering.described(self.board, message)))
        return message

    def _follow(self, stage: str, message: Message) -> Message | None:
        """Follow a message through a step. Gives None once it is dealt with."""
        board, rules = self.board, self.board.standard.rules
        if stage in ("filter_orders", "filter_message"):
            first = stage == "filter_orders"
            items = [
                i for i in message.items if rules.is_level_order(board.signals, i.kind) == first
            ]
            filtering.judge(board, message, items)
            if not first and board.signals.shifting:
                self._buffer.push(message)
        elif stage == "release_set":
            message.items = [i for i in message.items if i.kind in board.signals.in_message]
            filtering.judge(board, message, message.items)
        elif stage == "store":
            board.call("prepare", message)
            board.call("take", message)
            self._outdated = True
            if any(item.kind != Information.location_identity for item in message.passed):
                board.replan()
            return None
        return message

    def _forget(self, data: Data) -> None:
        self.board.call("forget", data)
        self.board.replan()
        self._outdated = True
