"""Reads the inputs that an edited or amended spec adds, which stand among the on-board's own."""

from collections.abc import Collection, Mapping
from dataclasses import fields
from typing import Any

from etcs.model.contract import Standard
from etcs.model.interface.cycle import Inputs
from etcs.simulation.files.json_values import BadValueError, fields_of
from etcs.support.diagnostics import suggestion


class InputReader:
    """Reads one table of inputs after another. An added input lasts until another is given."""

    def __init__(self, standard: Standard, computed: Collection[str] = ()) -> None:
        self._standard, self._computed = standard, computed
        self._added: dict[str, bool | str] = {}

    def read(self, given: Mapping[str, Any], barred: Collection[str] = ()) -> dict[str, Any]:
        """Give the fields of `Inputs` that a table sets, or raise a `BadValueError`."""
        found = input_fields(self._standard, given, self._added, barred)
        for name in (name for name in given if name in self._computed):
            raise BadValueError((name,), "a function computes it, so it cannot also be given")
        self._added = found.get("extensions", self._added)
        return found


def input_fields(
    standard: Standard,
    given: Mapping[str, Any],
    before: Mapping[str, bool | str] | None,
    barred: Collection[str] = (),
) -> dict[str, Any]:
    """Check some inputs. Those that the spec adds join the ones given `before`, in `extensions`."""
    barred = (*barred, "extensions")
    own = [each.name for each in fields(Inputs) if each.name not in barred]
    added = {name: value for name, value in given.items() if name not in own}
    for name, value in added.items():
        if name not in standard.added_inputs:
            hint = suggestion(name, [*own, *standard.added_inputs])
            if name in standard.signal_defaults:
                hint = "the on-board works this signal of the spec out by itself"
            raise BadValueError((name,), "there is no such key", hint)
        if fault := standard.value_fault(name, value):
            raise BadValueError((name,), f"it {fault}")
    found = fields_of(Inputs, {name: given[name] for name in given if name in own}, barred)
    return found | {"extensions": {**(before or {}), **added}} if added else found
