"""Everything that the written code may use of a spec. `spec/contract/onboard.needs` lists it.

The enumerations and the classes of `packets` and `messages` are those of 4.0.0, while an edited
spec has classes of its own. Members are equal by name, so compare them with `==` and never with
`is`, and tell a packet's layout with `is_a` and never with `isinstance`.
"""

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from importlib import import_module
from typing import Any, Self, TypeGuard, TypeVar

from etcs.model.braking.contract import Rules
from etcs.model.codec.language import Language
from etcs.model.codec.records import Unit
from etcs.model.generated import v4_0_0
from etcs.model.generated.v4_0_0 import Answer as Answer
from etcs.model.generated.v4_0_0 import Cycle as Cycle
from etcs.model.generated.v4_0_0 import Move as Move
from etcs.model.generated.v4_0_0 import Signals as Signals
from etcs.model.generated.v4_0_0.contract import accessors, names, protocols
from etcs.model.generated.v4_0_0.contract import codes as codes
from etcs.model.generated.v4_0_0.contract import held as held
from etcs.model.generated.v4_0_0.contract import messages as messages
from etcs.model.generated.v4_0_0.contract import packets as packets
from etcs.model.generated.v4_0_0.contract.names import *  # noqa: F403

Sensed = v4_0_0.Inputs
"""The inputs of the spec's cycle."""
Task = names.Function
"""An on-board function, as the table of 4.5.2 names it."""

U = TypeVar("U", bound=Unit)


def is_a(unit: object, layout: type[U]) -> TypeGuard[U]:
    """Whether a header or packet has a layout, whichever spec it was decoded with."""
    return type(unit).__name__ == layout.__name__


def of_layout(units: Iterable[object], layout: type[U]) -> list[U]:
    """Those of some headers and packets that have a layout."""
    return [unit for unit in units if is_a(unit, layout)]


def or_infinite(amount: float | None) -> float:
    """Give infinity for a variable whose special value means that there is no limit."""
    return math.inf if amount is None else amount


class Standard:
    """The generated code of 4.0.0 or of an edit of it. Copies of an on-board share it."""

    def __init__(self, package: str = v4_0_0.__name__) -> None:
        self.package = package
        logic, cycle, codec, braking = (
            import_module(package + part) for part in ("", ".cycle", ".codec", ".braking")
        )
        self.order: tuple[str, ...] = cycle.ORDER
        self.Cycle: type[Cycle] = logic.Cycle
        self.Inputs: type[Sensed] = logic.Inputs
        self.Signals: type[Signals] = logic.Signals
        self.UnsettledTieError: type[v4_0_0.UnsettledTieError] = logic.UnsettledTieError
        self.modes: tuple[names.Mode, ...] = tuple(logic.Mode)
        self.requests: tuple[names.Request, ...] = tuple(logic.Request)
        self.rules: protocols.Rules = logic.rules
        self.tables: protocols.Tables = logic.tables
        self.values: protocols.Values = logic.values
        self.claims: protocols.Claims = logic.claims
        self.clauses: dict[str, str] = cycle.CLAUSES | logic.claims.CLAUSES
        self.descriptions: dict[str, str] = cycle.DESCRIPTIONS
        self.braking: Rules = braking
        self.language: Language = codec.LANGUAGE
        self.messages: protocols.Messages = codec.messages
        self.packets: protocols.Packets = codec.packets
        access = import_module(f"{package}.contract.accessors")
        self.like = {mode: names.Mode(other) for mode, other in access.LIKE.items()}
        """For each added mode that is `like` one of the baseline's, that mode."""
        self.read: accessors.Read = access.Read()
        self.decode: accessors.Decode = access.Decode()
        self.encode: accessors.Encode = access.Encode()
        self.versioned: accessors.Versioned = access.Versioned()
        self.national: accessors.National = access.National()
        self.variables: accessors.Variables = access.Variables(self.language.newest.variables)

    def usual_mode(self, mode: names.Mode) -> names.Mode:
        """The mode that the written code is to see: for an added mode, the one that it is like."""
        return self.like.get(mode, mode)

    @cached_property
    def signal_defaults(self) -> dict[str, Any]:
        """The first value of each input and state, named as in the spec: `status(ma)`, say."""
        return self.Signals().values()

    @cached_property
    def added_inputs(self) -> tuple[str, ...]:
        """The inputs that the baseline lacks, named as in `signal_defaults`."""
        usual = {name.partition("(")[0] for name in Sensed().values()}
        return tuple(name for name in self.Inputs().values() if name.partition("(")[0] not in usual)

    def value_fault(self, signal: str, value: object) -> str | None:
        """Say what a signal's value must be, or give None if it can have this one."""
        kind: Any = type(self.signal_defaults[signal])
        if kind is bool:
            return None if isinstance(value, bool) else "must be true or false"
        members = list(kind)
        return None if value in members else f"must be one of {', '.join(members)}"

    def __reduce__(self) -> tuple[Callable[[str], Self], tuple[str]]:
        return type(self), (self.package,)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self
