"""The national values that apply (3.18.2)."""

import math
from collections.abc import Mapping
from typing import Any

from etcs.model.braking.train_data import Steps
from etcs.model.braking.train_model import NATIONAL
from etcs.model.contract import Data, Reaction, Standard
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Function, Kernel

AMOUNTS = (
    *("V_NVSHUNT", "V_NVSTFF", "V_NVONSIGHT", "V_NVLIMSUPERV", "V_NVUNFIT", "V_NVREL"),
    *("V_NVALLOWOVTRP", "V_NVSUPOVTRP", "D_NVROLL", "D_NVOVTRP", "T_NVOVTRP", "D_NVPOTRP"),
    *("T_NVCONTACT", "D_NVSTFF", "Q_NVLOCACC", "M_NVAVADH"),
)
FLAGS = (
    *("Q_NVSBTSMPERM", "Q_NVEMRRLS", "Q_NVGUIPERM", "Q_NVSBFBPERM", "Q_NVINHSMICPERM"),
    *("M_NVDERUN", "Q_NVDRIVER_ADHES"),
)
NAMES = tuple(dict.fromkeys((*AMOUNTS, *FLAGS, "M_NVCONTACT", *NATIONAL)))
_STEPPED = ("Kr_int", "Kv_int_freight", "Kv_int_passenger_a", "Kv_int_passenger_b")


def defaults(standard: Standard) -> dict[str, Any]:
    """A.3.2"""
    train = standard.braking.Train()
    values: dict[str, Any] = {
        name: math.inf for name in NAMES if getattr(standard.values, f"{name}_infinite", False)
    }
    for name in (name for name in NAMES if name not in values):
        values[name] = getattr(train if name in NATIONAL else standard.values, name)
    return values | {name: Steps((values[name](0.0),)) for name in _STEPPED}


class NationalValues(Function):
    """`self._national.V_NVSHUNT` and so on, in SI units. Infinity stands for no limit.

    Whoever supervises a time or a distance reads its value here in each cycle.
    """

    V_NVSHUNT: float
    V_NVSTFF: float
    V_NVONSIGHT: float
    V_NVLIMSUPERV: float
    V_NVUNFIT: float
    V_NVREL: float
    V_NVALLOWOVTRP: float
    V_NVSUPOVTRP: float
    D_NVROLL: float
    D_NVOVTRP: float
    T_NVOVTRP: float
    D_NVPOTRP: float
    D_NVSTFF: float
    T_NVCONTACT: float
    M_NVCONTACT: Reaction
    M_NVDERUN: bool
    Q_NVDRIVER_ADHES: bool
    Q_NVLOCACC: float

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self.values: Mapping[str, Any] = {}
        """All that apply, by name. A change makes a new mapping."""
        self.countries: tuple[int, ...] = ()
        """Where the set that became applicable last is valid."""
        self._held: dict[str, tuple[Any, tuple[int, ...] | None]] = {}
        self._publish()

    def start(self, start: Start) -> None:
        """Values that are set up hold in every country."""
        for name, value in start.national_values.items():
            if name not in NAMES:
                raise ValueError(f"there is no national value `{name}`")
            stepped = name in _STEPPED and not isinstance(value, Steps)
            self._held[name] = Steps((value,)) if stepped else value, None
        self._publish()

    def _publish(self) -> None:
        """A national value applies (3.18.2.2), or else its default (3.18.2.5). What is being
        supervised goes on with the new value (3.18.2.11).
        """
        held = {name: value for name, (value, _) in self._held.items()}
        self.values = defaults(self.standard) | held
        vars(self).update(self.values)
        self.planner.replan()

    def apply(self, values: Mapping[str, Any], countries: tuple[int, ...]) -> None:
        """Let a set overwrite every value that it gives, of whichever country (3.18.2.8.1)."""
        held = self._held | {name: (value, countries) for name, value in values.items()}
        self._held = {name: entry for name, entry in held.items() if entry[0] is not None}
        self.countries = countries
        self._publish()
        text = f"national values for NID_C {', '.join(map(str, countries))} apply"
        self.log("national", text, "3.18.2.3", countries=list(countries))

    def check_country(self, country: int) -> None:
        """Values for other countries than a group's are deleted (3.18.2.4, 3.18.2.10)."""
        held = self._held.items()
        kept = {name: entry for name, entry in held if entry[1] is None or country in entry[1]}
        if len(kept) < len(held):
            self._held = kept
            self.countries = self.countries if country in self.countries else ()
            self._publish()
            text = f"national values are not valid for NID_C {country}: their defaults apply"
            self.log("deleted", text, "3.18.2.10", data=str(Data.national_values))

    def forget(self, data: Data) -> None:
        if data == Data.national_values:
            self._held, self.countries = {}, ()
            self._publish()
