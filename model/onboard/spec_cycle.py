"""Runs the spec's cycle, and keeps the functions' data in step with it."""

from collections.abc import Callable
from copy import copy
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any

from etcs.model.contract import Data, Information, Move, Sensed, Signals, Slot, Stage
from etcs.model.kernel.function import Component, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.kernel.schedule import Hooks
from etcs.model.onboard.decision_log import DecisionLog
from etcs.model.onboard.filtering import MessageFilter, TransitionBuffer


class SpecCycle(Component):
    """Gathers the spec's inputs from the functions, and runs its steps in their order.

    The spec's cycle depends only on its state and its inputs. Once it has left the state as it was,
    it is therefore not run again until the inputs change.
    """

    def __init__(self, kernel: Kernel, hooks: Hooks) -> None:
        super().__init__(kernel)
        self.at_rest = False
        self.witness: Callable[[Signals], None] | None = None
        self._hooks, self._cycle = hooks, self.standard.Cycle(self.state.signals)
        self._decisions, self._filter = DecisionLog(kernel), MessageFilter(kernel)
        self._buffer = TransitionBuffer()
        self._input_names = [each.name for each in fields(self.standard.Inputs)]
        self._input_values = attrgetter(*self._input_names)
        self._signal_values = attrgetter(*(each.name for each in fields(self.state.signals)))
        self._last_sensed: Sensed | None = None
        self._last_signals: list[object] = []
        self._described: Sensed | None = None
        self._data_changed = False

    def run(self) -> bool:
        """Run one cycle with the next message, if there is one. Say whether it had work to do."""
        message = self.inbox.popleft() if self.inbox else None
        self._described = None
        if message is not None:
            self._filter.itemise(message)
            self._described = self._describe(message)
        sensed = self._sense(self._described)
        same = message is None and sensed == self._last_sensed
        if ran := not (same and self.at_rest):
            self._advance(sensed, message)
            signals = [_copied(value) for value in self._signal_values(self.state.signals)]
            self.at_rest = same and signals == self._last_signals and not self.state.moves
            self._last_sensed, self._last_signals = sensed, signals
        self.brakes.end_cycle()
        return ran

    def _describe(self, message: Message) -> Sensed:
        sensed = self._filter.described(message)
        for describe in self._hooks.describe:
            describe(message, sensed)
        return sensed

    def _sense(self, described: Sensed | None) -> Sensed:
        """Give all the spec's inputs: a copy of those about a message, and the others."""
        values = map(_copied, self._input_values(described)) if described else ()
        sensed = self.standard.Inputs(**dict(zip(self._input_names, values, strict=False)))
        for sense in self._hooks.sense:
            sense(sensed)
        self.brakes.sense(sensed)
        return sensed

    def _advance(self, sensed: Sensed, message: Message | None) -> None:
        """Run the steps. Until the mode is decided, the inputs follow what is stored or deleted."""
        state, signals = self.state, self.state.signals
        self._cycle.sample(sensed)
        self._decisions.begin()
        self._data_changed = mode_decided = False
        for stage in self.standard.order:
            if stage == Stage.release_set and signals.releasing:
                message = self._release()
            elif self._data_changed and not mode_decided and message is None:
                self._cycle.read(self._sense(self._described))
                self._data_changed = False
            if self.witness and stage == Stage.mode:
                self.witness(signals)
            if move := self._cycle.execute(stage):
                state.moves[stage] = self._in_usual_modes(move) if stage == Stage.mode else move
                state.signals_changed()
                self.planner.replan()
            mode_decided |= stage == Stage.mode
            for data in self._decisions.after(stage, move):
                self._forget(data)
            if message is not None:
                message = self._follow(stage, message)
        state.signals_changed()
        self._decisions.end()

    def _in_usual_modes(self, move: Move[Any]) -> Move[Any]:
        """The functions see an added mode as the one that it is like."""
        if not self.standard.like:
            return move
        usual = self.standard.usual_mode
        return replace(move, source=usual(move.source), target=usual(move.target))

    def _release(self) -> Message | None:
        """The exceptions of 4.8 read the content of the set that leaves the buffer (4.8.5.6)."""
        message = self._buffer.pop(Slot.oldest in self.state.signals.slot_used)
        if message is not None:
            self._cycle.read(self._sense(self._describe(message)))
        return message

    def _follow(self, stage: str, message: Message) -> Message | None:
        """Follow a message through a step of the spec. Give None once it is dealt with."""
        signals, is_order = self.state.signals, self.standard.rules.is_level_order
        if stage in (Stage.filter_orders, Stage.filter_message):
            orders = stage == Stage.filter_orders
            items = [item for item in message.items if is_order(signals, item.kind) == orders]
            self._filter.judge(message, items)
            if not orders and signals.shifting:
                self._buffer.push(message)
        elif stage == Stage.release_set:
            message.items = [item for item in message.items if item.kind in signals.in_message]
            self._filter.judge(message, message.items)
        elif stage == Stage.store:
            for hook in (*self._hooks.prepare, *self._hooks.take):
                hook(message)
            self._data_changed = True
            if any(item.kind != Information.location_identity for item in message.passed):
                self.planner.replan()
            return None
        return message

    def _forget(self, data: Data) -> None:
        for forget in self._hooks.forget:
            forget(data)
        self.planner.replan()
        self._data_changed = True


def _copied(value: object) -> Any:
    return copy(value) if isinstance(value, set | dict) else value
