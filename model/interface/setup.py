"""How an on-board is fitted, and the state in which it begins."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from etcs.model.braking.train_data import BrakeInterfaces, Train
from etcs.model.contract import Level, Mode, Signals, Status
from etcs.model.interface.cycle import Inputs
from etcs.model.units import from_kmh

Computed = Mapping[str, Callable[[Inputs, Signals], bool | str]]


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """The configuration of an on-board, which is fixed when it is installed in the engine."""

    nid_engine: int = 1
    train: Train = field(default_factory=Train)
    """The pre-configured Train Data, and the default for Supervised Manoeuvre."""
    brakes: BrakeInterfaces = field(default_factory=BrakeInterfaces)
    validated_items: frozenset[str] = frozenset()
    """The items of `Train` that the driver must validate when another source changes them."""
    gsmr_terminals: int = 2
    frmcs: bool = True
    """FRMCS is installed."""
    radio_network: tuple[str, str] = ("GSM-R", "1")
    """The default type of network, and the default GSM-R network."""
    telephone_numbers: tuple[str, ...] = ()
    integrity_delay: float = 0.0
    """How old, in seconds, the finding is when a train integrity device reports it."""
    levels: tuple[Level, ...] = tuple(Level)
    """The levels that are available for use."""
    national_systems: tuple[int, ...] | None = None
    """The NID_NTC of each national system that is fitted. By default any is available."""
    stms: tuple[int, ...] = ()
    """The NID_NTC of each national system that is connected through an STM."""
    epoch: float = 0.0
    """UTC at time 0, in seconds since 1970."""
    utc_offset: float = 0.0
    """By how much local time is ahead of UTC."""
    antenna_to_front: float = 0.0
    """The distance from the balise antenna to the end of the engine at cab A."""
    antenna_to_rear: float = 0.0
    """The distance from the balise antenna to the end of the engine at cab B."""
    balise_error: float = 0.0
    """By how much the antenna may mistake the place of a balise."""
    cold_movement_detector: bool = False
    condition_lead: float = 10.0
    """The seconds that the train or the driver needs to act on a track condition."""
    automatic_conditions: tuple[str, ...] = ()
    """The kinds of track condition, by name, that the train acts on without the driver."""
    euroloop: bool = True
    """Euroloops can be read."""
    computed_inputs: Computed | None = field(default=None, hash=False)
    """Your own function for each of some inputs that the spec adds.

    It is called once in each cycle, with its inputs and the signals that the last cycle left.
    """


@dataclass(frozen=True, kw_only=True)
class Start:
    """The state in which an on-board begins. By default it is off, with nothing stored.

    Any other state is set up directly, without the procedures that would lead to it. The train's
    front end is at `odometer`, and faces the direction in which the odometer reading grows.
    """

    mode: Mode = Mode.NP
    level: Level = Level.L0
    level_status: Status | None = None
    """Whether the stored level is valid. By default it is unknown in No Power, and else valid."""
    nid_ntc: int | None = None
    time: float = 0.0
    odometer: float = 0.0
    lrbg: tuple[int, int] | None = None
    """A linked group (NID_C, NID_BG) at the front end, passed in its nominal direction."""
    train_data_valid: bool = False
    national_values: Mapping[str, Any] = field(default_factory=dict)
    """The national values that differ from the defaults of A.3.2, under the standard's names."""
    eoa: float | None = None
    """An MA ends at this reading of the odometer."""
    svl: float | None = None
    """The MA has its danger point at this reading, with no release speed. By default, none."""
    track_known: bool | None = None
    """Whether a level gradient and an SSP of `line_speed` are stored. By default, only with an MA.
    """
    line_speed: float = from_kmh(160)
    sr_balise_list: tuple[tuple[int, int], ...] | None = None
    rbc: tuple[int, int] | None = None
    """A session with this RBC is established."""
    system_version: str | None = None
