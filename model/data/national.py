"""The national values that apply (3.18.2)."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from etcs.model.balises.version import OperatedVersion
from etcs.model.braking.train_data import Steps
from etcs.model.braking.train_model import NATIONAL
from etcs.model.contract import Data, Information, Reaction, Standard, packets
from etcs.model.data.packet import AMOUNTS, FLAGS, values_in
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Place
from etcs.model.onboard.start import Start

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


class _Set(NamedTuple):
    values: Mapping[str, Any]
    countries: tuple[int, ...]
    start: Place | None


class NationalValues(Function):
    """`board.national.V_NVSHUNT` and so on, in SI units. Infinity stands for no limit.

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

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        board.national = self
        self.values: Mapping[str, Any] = {}
        """All that apply, by name. A change makes a new mapping."""
        self.countries: tuple[int, ...] = ()
        """Where the set that became applicable last is valid."""
        self._held: dict[str, tuple[Any, tuple[int, ...] | None]] = {}
        self._coming: _Set | None = None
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
        self.values = defaults(self.board.standard) | held
        vars(self).update(self.values)
        self.board.replan()

    def update(self) -> None:
        if self._coming is not None:
            self._apply_if_reached(self._coming)

    def _apply_if_reached(self, coming: _Set) -> None:
        """At once, or when the estimated front end gets to its start (3.18.2.3)."""
        start = coming.start
        if start is None or (self.board.position.front - start.est) * start.anchor.direction >= 0:
            self._coming = None
            self._apply(coming)

    def _apply(self, new: _Set) -> None:
        """It overwrites what it has a value for, of whichever country (3.18.2.8.1)."""
        held = self._held | {name: (value, new.countries) for name, value in new.values.items()}
        self._held = {name: entry for name, entry in held.items() if entry[0] is not None}
        self.countries = new.countries
        self._publish()
        text = f"national values for NID_C {', '.join(map(str, new.countries))} apply"
        self.board.log("national", text, "3.18.2.3", countries=list(new.countries))

    def take(self, message: Message) -> None:
        for packet in message.taken(packets.NationalValues):
            self._receive(packet, message)
        fresh = message.medium == "balise" and not message.notes.country_checked
        if fresh and message.group and message.accepted(Information.location_identity):
            message.notes.country_checked = True
            self._check_country(message.group.nid_c)

    def _receive(self, packet: packets.NationalValues, message: Message) -> None:
        """It takes the place of a set that is not yet applicable (3.18.2.9)."""
        standard = self.board.standard
        values = values_in(standard, packet)
        if self.board[OperatedVersion].x == 1:  # 6.6.3.2.3
            values = dict.fromkeys(("Q_NVLOCACC", "V_NVLIMSUPERV")) | values
        distance = standard.amount("D_VALIDNV", packet.D_VALIDNV, packet.Q_SCALE)
        start = message.anchor.at(distance) if message.anchor and distance is not None else None
        countries = packet.countries or ((message.group.nid_c,) if message.group else ())
        if distance and start is None:
            self.board.log("ignored", "national values for an unknown location", "3.18.2.3")
            return
        self._coming = _Set(values, countries, start)
        self._apply_if_reached(self._coming)

    def _check_country(self, country: int) -> None:
        """Values for other countries than a group's are deleted (3.18.2.4, 3.18.2.10)."""
        held = self._held.items()
        kept = {name: entry for name, entry in held if entry[1] is None or country in entry[1]}
        if len(kept) < len(held):
            self._held = kept
            self.countries = self.countries if country in self.countries else ()
            self._publish()
            text = f"national values are not valid for NID_C {country}: their defaults apply"
            self.board.log("deleted", text, "3.18.2.10", data=str(Data.national_values))

    def forget(self, data: Data) -> None:
        """No Power deletes a set that is to come (3.18.2.9)."""
        if data == Data.future_national_values:
            self._coming = None
        elif data == Data.national_values:
            self._held, self.countries = {}, ()
            self._publish()

    def cut(self, data: Data, beyond: Place | None) -> None:
        start = self._coming.start if self._coming else None
        reached = start and (beyond is None or start.est > beyond.max)
        if data == Data.future_national_values and reached:
            self._coming = None
