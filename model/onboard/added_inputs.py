"""Supplies the inputs that an edited or amended spec adds to those of the baseline."""

from dataclasses import fields, replace

from etcs.model.contract import Sensed
from etcs.model.interface.cycle import Inputs
from etcs.model.kernel.function import Function, Kernel


class AddedInputs(Function):
    """Takes each added input from `Inputs.extensions`, from the user's function, or its default."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._computed = dict(self.equipment.computed_inputs or {})
        for name, compute in self._computed.items():
            self._check_name(name)
            if not callable(compute):
                raise ValueError(f"`{name}` is to be computed, but {compute!r} is no function")
        usual = {each.name for each in fields(Sensed)}
        self._fields = [f.name for f in fields(self.standard.Inputs) if f.name not in usual]
        self._values: dict[str, bool | str] = {}

    def completed(self, inputs: Inputs) -> Inputs:
        """Check a cycle's added inputs, and put in those that the user's functions compute.

        The values become part of the inputs, so a cycle in which one changes is never quiet.
        """
        values = dict(inputs.extensions or {})
        for name in values:
            self._check_name(name)
            if name in self._computed:
                raise ValueError(f"`{name}` is computed by a function, and cannot also be given")
        for name, compute in self._computed.items():
            values[name] = compute(inputs, self.state.signals)
        for name, value in values.items():
            if fault := self.standard.value_fault(name, value):
                raise ValueError(f"`{name}` is {value!r}, and {fault}")
        self._values = values
        return replace(inputs, extensions=values)

    def sense(self, sensed: Sensed) -> None:
        given = self.standard.Inputs.from_values(self._values)
        for name in self._fields:
            setattr(sensed, name, getattr(given, name))

    def _check_name(self, name: str) -> None:
        if name not in (added := self.standard.added_inputs):
            known = f"it adds {', '.join(added)}" if added else "it adds none that a rule reads"
            raise ValueError(f"`{name}` is not an input that the spec adds: {known}")
