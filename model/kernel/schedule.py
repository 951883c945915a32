"""Calls the functions' hooks in their order, and lets those rest that have nothing to do."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import fields
from operator import attrgetter
from typing import Any, TypeVar

from etcs.model.contract import Data, Sensed
from etcs.model.interface.cycle import Outputs
from etcs.model.kernel.function import Function, Kernel

Hook = TypeVar("Hook", bound=Callable[..., None])
_OUTPUTS = [each for each in fields(Outputs) if each.name != "texts"]
_output_values = attrgetter(*(each.name for each in _OUTPUTS))
_owner = attrgetter("__self__")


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


class _SparseInputs:
    """Stands in for the spec's inputs, and holds only those that functions have touched.

    The spec has well over a hundred, so building and comparing them all would slow each cycle.
    """

    def __init__(self, defaults: Sensed) -> None:
        self._defaults = defaults
        self.expires: set[Data] = set()

    def __getattr__(self, name: str) -> Any:
        value = vars(self)[name] = copy(object.__getattribute__(self._defaults, name))
        return value


class QuietSpell:
    """Cycles in which time passes and the train moves on, and nothing else happens.

    Only the watching functions are called in them. The spell ends as soon as one of those reports
    an event or senses something new.
    """

    def __init__(self, kernel: Kernel, hooks: Hooks, commands: Outputs) -> None:
        """`commands` are the outputs before any function has filled in its part."""
        self._state, self._hooks, self._defaults = kernel.state, hooks, kernel.standard.Inputs()
        watching = {function for function in hooks.functions if function.is_watching()}
        self._updates = [hook for hook in hooks.update if _owner(hook) in watching]
        self._senses = [hook for hook in hooks.sense if _owner(hook) in watching]
        self._shows = [hook for hook in hooks.show if _owner(hook) in watching]
        self._sensed = self._sense()
        for show in hooks.show:
            if _owner(show) not in watching:
                show(commands)
        named = zip(_OUTPUTS, _output_values(commands), strict=True)
        self._standing_outputs = {each.name: it for each, it in named if it is not each.default}

    def update(self) -> bool:
        """Update the watching functions, and say whether the cycle is still quiet.

        If one of them wakes the others, those after it are updated as in any other cycle.
        """
        state, updates = self._state, self._hooks.update
        for update in self._updates:
            update()
            if state.eventful:
                for later in updates[updates.index(update) + 1 :]:
                    later()
                return False
        return self._sense() == self._sensed

    def _sense(self) -> dict[str, object]:
        sensed: Any = _SparseInputs(self._defaults)
        for sense in self._senses:
            sense(sensed)
        return dict(vars(sensed))

    def outputs(self) -> Outputs:
        """Give what the resting functions last showed, and what the watching ones show now."""
        outputs = Outputs(**self._standing_outputs)
        for show in self._shows:
            show(outputs)
        return outputs
