"""A test case: one request of the protocol, and the answers that pass."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from etcs.spec.language.tree import Machine, Value

FORMAT = 1


class CaseKind(StrEnum):
    """What a case is meant to show."""

    TRANSITION = "transition"
    PRIORITY = "priority"
    TIE = "tie"
    STAY = "stay"
    NO_EFFECT = "no-effect"
    MCDC = "mcdc"
    BOUNDARY = "boundary"
    STEP = "step"
    CELL = "cell"
    EXCEPTION = "exception"
    UNMARKED = "unmarked"
    VALUE = "value"
    DRAWN = "drawn"


@dataclass(frozen=True, kw_only=True)
class Case:
    """One request to an implementation, with the answers that the standard allows.

    `request` is sent with an `id`; the answer passes if its `answer_key` is among `expected`.
    `rule` names the machine, table or formula in the spec. `place` is a machine's state or a
    table's keys. `holding` are the conditions or exception marks that hold there, and `about` is
    the one that the case was made for. `unusual` are the signals that are not at their defaults.
    """

    name: str
    clause: str
    rule: str
    kind: CaseKind
    purpose: str
    request: Mapping[str, Any]
    answer_key: str
    expected: tuple[Value, ...]
    tolerance: float = 0.0
    place: tuple[str, ...] = ()
    holding: tuple[str, ...] = ()
    about: str = ""
    unusual: Mapping[str, Value] = field(default_factory=dict)
    requirements: tuple[str, ...] = ()
    """The project's own requirement identifiers of the rules that the case is about."""

    @property
    def table(self) -> str:
        """The table that the request names, such as `4.6.2`."""
        return str(self.request["table"])

    def accepts(self, answer: object) -> bool:
        """Whether the value is one that the standard allows."""
        if not self.tolerance:
            return any(isinstance(answer, type(e)) and answer == e for e in self.expected)
        if isinstance(answer, bool) or not isinstance(answer, int | float):
            return False
        centre = float(self.expected[0])
        return centre - self.tolerance <= answer <= centre + self.tolerance


def state_key(machine: Machine) -> str:
    """The key under which a request gives the machine's state."""
    return "mode" if machine.name == "mode" else "state"


def answer_key(machine: Machine) -> str:
    """The key under which an answer gives the machine's next state."""
    return "mode" if machine.name == "mode" else "result"


def wire_label(label: str) -> int | str:
    """A condition as the protocol lists it: 21 as a number, t2 as a text."""
    return int(label) if label.isdecimal() and str(int(label)) == label else label
