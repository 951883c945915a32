"""The generated code of one spec, as the on-board is handed it."""

from collections.abc import Callable
from dataclasses import fields
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, Self

from etcs.model.braking.contract import Rules
from etcs.model.codec.language import Language
from etcs.model.codec.variables import Variable
from etcs.model.generated import v4_0_0

if TYPE_CHECKING:
    from etcs.model.onboard import namespaces

_TO_SI = {"km/h": (5, 18), "permille": (1, 1000)}
_STAGES = ("filter_orders", "filter_message", "store", "release_set", "mode")
_NAMES = ("Mode", "Level", "Data", "Information", "Origin", "BrakeReason", "Dmi", "Function")


class UnsuitableStandardError(Exception):
    """The spec and the on-board do not speak of the same signals."""


class Standard:
    """4.0.0 or an edit of it. It never changes, so copies of an on-board share it."""

    if TYPE_CHECKING:  # An edit has the shape of 4.0.0.
        from etcs.model.generated.v4_0_0 import Cycle, Inputs, Signals, rules, tables

    claims: "type[namespaces.Claims]"
    values: "type[namespaces.Values]"
    messages: "type[namespaces.Messages]"
    packets: "type[namespaces.Packets]"

    def __init__(self, package: str = v4_0_0.__name__) -> None:
        self.package = package
        logic = import_module(package)
        cycle = import_module(f"{package}.cycle")
        self.order: tuple[str, ...] = cycle.ORDER
        if problems := _mismatches(logic, self.order):
            raise UnsuitableStandardError("; ".join(problems))
        codec = import_module(f"{package}.codec")
        for name in ("Cycle", "Inputs", "Signals", "claims", "rules", "tables", "values"):
            setattr(self, name, getattr(logic, name))
        for name in ("messages", "packets"):
            setattr(self, name, getattr(codec, name))
        self.clauses: dict[str, str] = cycle.CLAUSES | logic.claims.CLAUSES
        self.descriptions: dict[str, str] = cycle.DESCRIPTIONS
        self.language: Language = codec.LANGUAGE
        self.braking: Rules = import_module(f"{package}.braking")

    def __reduce__(self) -> tuple[Callable[[str], Self], tuple[str]]:
        return type(self), (self.package,)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def variable(self, name: str) -> Variable:
        return self.language.newest.variables[name]

    def amount(self, name: str, raw: int | None, q_scale: int | None = None) -> float | None:
        """A variable in metres, seconds or as a ratio. None if it is absent or a special value."""
        if raw is None:
            return None
        scale = None if q_scale is None else self.variable("Q_SCALE").meaning(q_scale).value
        variable = self.variable(name)
        meaning = variable.meaning(variable.signed(raw) if raw > 0 else raw, scale)
        if meaning.value is None:
            return None
        times, per = _TO_SI.get(meaning.unit, (1, 1))
        return float(meaning.value) * times / per

    def number(self, name: str, raw: int | None, q_scale: int | None = None) -> float:
        """`amount`, of a variable that is there and has no special values."""
        if (amount := self.amount(name, raw, q_scale)) is None:
            raise ValueError(f"{name} = {raw} is no amount")
        return amount

    def label(self, name: str, raw: int) -> str:
        """What a value means, in the spec's words."""
        return self.variable(name).meaning(raw).text


def _mismatches(logic: ModuleType, order: tuple[str, ...]) -> list[str]:
    ours, theirs = ({f.name for f in fields(code.Inputs)} for code in (v4_0_0, logic))
    states = {f.name for f in fields(v4_0_0.Signals) if not f.name.startswith("previous_")} - ours
    lacking = [
        *sorted(states - {f.name for f in fields(logic.Signals)}),
        *(stage for stage in _STAGES if stage not in order),
        *(
            f"{name}.{member}"
            for name in _NAMES
            for member in getattr(v4_0_0, name)
            if member not in list(getattr(logic, name, ()))
        ),
    ]
    listed = {
        "the on-board cannot supply": sorted(theirs - ours),
        "the spec lacks": [*sorted(ours - theirs), *lacking],
    }
    return [f"{what} {', '.join(names)}" for what, names in listed.items() if names]
