"""Calls the functions' hooks in their order, and lets those rest that have nothing to do."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any, TypeVar

from etcs.model.contract import Sensed
from etcs.model.interface.cycle import Outputs
from etcs.model.kernel.function import Function, Kernel

Hook = TypeVar("Hook", bound=Callable[..., None])
_OUTPUT_NAMES = [field.name for field in fields(Outputs) if field.name != "texts"]
_output_values = attrgetter(*_OUTPUT_NAMES)


def _overridden(hooks: Iterable[Hook]) -> list[Hook]:
    return [hook for hook in hooks if hook.__module__ != Function.__module__]


class Hooks:
    """The hooks that some functions override, in the order of those functions."""

    def __init__(self, functions: Sequence[Function]) -> None:
        self.functions = functions
        self.update = _overridden(function.update for function in functions)
        self.describe = _overridden(function.describe for function in functions)
        self.sense = _overridden(function.sense for function in functions)
        self.prepare = _overridden(function.prepare for function in functions)
        self.take = _overridden(function.take for function in functions)
        self.forget = _overridden(function.forget for function in functions)
        self.cut = _overridden(function.cut for function in functions)
        self.plan = _overridden(function.plan for function in functions)
        self.react = _overridden(function.react for function in functions)
        self.show = _overridden(function.show for function in functions)


class QuietSpell:
    """Cycles in which time passes and the train moves on, and nothing else happens.

    Only the watching functions are called in them. The spell ends as soon as one of those reports
    an event or senses something new.
    """

    def __init__(self, kernel: Kernel, functions: Sequence[Function], commands: Outputs) -> None:
        """`commands` are the outputs before any function has filled in its part."""
        self._state, self._functions, self._standard = kernel.state, functions, kernel.standard
        watching = [function for function in functions if function.is_watching()]
        self._updates = _overridden(function.update for function in watching)
        self._senses = _overridden(function.sense for function in watching)
        self._shows = _overridden(function.show for function in watching)
        self._sensed = self._sense()
        for show in _overridden(each.show for each in functions if each not in watching):
            show(commands)
        self._standing_outputs = _set_in(commands)

    def update(self) -> bool:
        """Update the watching functions, and say whether the cycle is still quiet.

        If one of them wakes the others, those after it are updated as in any other cycle.
        """
        state = self._state
        for update in self._updates:
            update()
            if state.eventful:
                updates = [function.update for function in self._functions]
                for later in _overridden(updates[updates.index(update) + 1 :]):
                    later()
                return False
        return self._sense() == self._sensed

    def _sense(self) -> Sensed:
        sensed = self._standard.Inputs()
        for sense in self._senses:
            sense(sensed)
        return sensed

    def outputs(self) -> Outputs:
        """Give what the resting functions last showed, and what the watching ones show now."""
        outputs = Outputs(**self._standing_outputs)
        for show in self._shows:
            show(outputs)
        return outputs


def _set_in(outputs: Outputs) -> dict[str, Any]:
    """The outputs that do not have their default value."""
    defaults = {field.name: field.default for field in fields(Outputs)}
    named = zip(_OUTPUT_NAMES, _output_values(outputs), strict=True)
    return {name: value for name, value in named if value is not defaults[name]}
