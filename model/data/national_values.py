"""The national values that apply (3.18.2)."""

from collections.abc import Mapping
from typing import Any

from etcs.model.braking.train_data import Steps
from etcs.model.contract import Data, Reaction, Sensed, Standard
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Function, Kernel


def defaults(standard: Standard) -> dict[str, Any]:
    """Give the default of every national value, by name (A.3.2)."""
    national, braking = standard.national, standard.braking.Train()
    return {
        "V_NVSHUNT": national.V_NVSHUNT,
        "V_NVSTFF": national.V_NVSTFF,
        "V_NVONSIGHT": national.V_NVONSIGHT,
        "V_NVLIMSUPERV": national.V_NVLIMSUPERV,
        "V_NVUNFIT": national.V_NVUNFIT,
        "V_NVALLOWOVTRP": national.V_NVALLOWOVTRP,
        "V_NVSUPOVTRP": national.V_NVSUPOVTRP,
        "D_NVROLL": national.D_NVROLL,
        "D_NVOVTRP": national.D_NVOVTRP,
        "T_NVOVTRP": national.T_NVOVTRP,
        "D_NVPOTRP": national.D_NVPOTRP,
        "T_NVCONTACT": national.T_NVCONTACT,
        "D_NVSTFF": national.D_NVSTFF,
        "M_NVDERUN": national.M_NVDERUN,
        "Q_NVDRIVER_ADHES": national.Q_NVDRIVER_ADHES,
        "M_NVCONTACT": national.M_NVCONTACT,
        "V_NVREL": braking.V_NVREL,
        "Q_NVLOCACC": braking.Q_NVLOCACC,
        "Q_NVSBTSMPERM": braking.Q_NVSBTSMPERM,
        "Q_NVEMRRLS": braking.Q_NVEMRRLS,
        "Q_NVGUIPERM": braking.Q_NVGUIPERM,
        "Q_NVSBFBPERM": braking.Q_NVSBFBPERM,
        "Q_NVINHSMICPERM": braking.Q_NVINHSMICPERM,
        "M_NVAVADH": braking.M_NVAVADH,
        "M_NVEBCL": braking.M_NVEBCL,
        "A_NVP12": braking.A_NVP12,
        "A_NVP23": braking.A_NVP23,
        "Kt_int": braking.Kt_int,
        "A_NVMAXREDADH1": braking.A_NVMAXREDADH1,
        "A_NVMAXREDADH2": braking.A_NVMAXREDADH2,
        "A_NVMAXREDADH3": braking.A_NVMAXREDADH3,
        "Kr_int": Steps((braking.Kr_int(0.0),)),
        "Kv_int_freight": Steps((braking.Kv_int_freight(0.0),)),
        "Kv_int_passenger_a": Steps((braking.Kv_int_passenger_a(0.0),)),
        "Kv_int_passenger_b": Steps((braking.Kv_int_passenger_b(0.0),)),
    }


class NationalValues(Function):
    """Keeps the national values that apply, as attributes such as `V_NVSHUNT`.

    They are in SI units, and infinity stands for no limit. A function that supervises a time or a
    distance reads its value here in each cycle.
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
        """Every value that applies, by name. A change makes a new mapping."""
        self.countries: tuple[int, ...] = ()
        """The countries (NID_C) of the set of values that became applicable last."""
        self._defaults = defaults(self.standard)
        self._held: dict[str, tuple[Any, tuple[int, ...] | None]] = {}
        self._publish()

    def start(self, start: Start) -> None:
        """Store the national values of the start state, which hold in every country."""
        for name, value in start.national_values.items():
            if name not in self.values:
                raise ValueError(f"there is no national value `{name}`")
            stepped = isinstance(self.values[name], Steps) and not isinstance(value, Steps)
            self._held[name] = Steps((value,)) if stepped else value, None
        self._publish()

    def _publish(self) -> None:
        """Put in force each stored value (3.18.2.2), or else its default (3.18.2.5).

        A supervision that is under way goes on with the new value (3.18.2.11).
        """
        held = {name: value for name, (value, _) in self._held.items()}
        self.values = self._defaults | held
        vars(self).update(self.values)
        self.planner.replan()

    def apply(self, values: Mapping[str, Any], countries: tuple[int, ...]) -> None:
        """Apply a received set. It overwrites each value it gives, of any country (3.18.2.8.1)."""
        held = self._held | {name: (value, countries) for name, value in values.items()}
        self._held = {name: entry for name, entry in held.items() if entry[0] is not None}
        self.countries = countries
        self._publish()
        text = f"national values for NID_C {', '.join(map(str, countries))} apply"
        self.log("national", text, "3.18.2.3", countries=list(countries))

    def check_country(self, country: int) -> None:
        """Delete the values that do not hold in a balise group's country (3.18.2.4, 3.18.2.10)."""
        held = self._held.items()
        kept = {name: entry for name, entry in held if entry[1] is None or country in entry[1]}
        if len(kept) < len(held):
            self._held = kept
            self.countries = self.countries if country in self.countries else ()
            self._publish()
            text = f"national values are not valid for NID_C {country}: their defaults apply"
            self.log("deleted", text, "3.18.2.10", data=str(Data.national_values))

    def sense(self, sensed: Sensed) -> None:
        sensed.national_values_apply = any(where is not None for _, where in self._held.values())
        if not self._held:
            sensed.expires.add(Data.national_values)

    def forget(self, data: Data) -> None:
        if data == Data.national_values:
            self._held, self.countries = {}, ()
            self._publish()
