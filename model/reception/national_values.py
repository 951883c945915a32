"""The reception of national values in a packet 3 (3.18.2)."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from etcs.model.braking.train_data import Steps
from etcs.model.contract import Data, Information, Reaction, Standard, packets
from etcs.model.data.national_values import AMOUNTS, FLAGS, NationalValues
from etcs.model.data.system_version import OperatedVersion
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition

FACTORS = (
    *("Kt_int", "Kr_int", "Kv_int_freight", "Kv_int_passenger_a", "Kv_int_passenger_b"),
    *("A_NVP12", "A_NVP23"),
)
_REACTIONS = (Reaction.trip_reaction, Reaction.apply_brake, Reaction.no_reaction)
_ADHESION_RULES = {61: "show_target", 62: "show_time", 63: "no_limit"}


class _ReceivedSet(NamedTuple):
    values: Mapping[str, Any]
    countries: tuple[int, ...]
    start: Place | None


class NationalValuesReception(Function):
    """Takes national values from trackside, and applies them where they start (3.18.2)."""

    def __init__(
        self,
        kernel: Kernel,
        national: NationalValues,
        version: OperatedVersion,
        position: TrainPosition,
    ) -> None:
        super().__init__(kernel)
        self._national, self._version, self._position = national, version, position
        self._coming: _ReceivedSet | None = None

    def is_watching(self) -> bool:
        return self._coming is not None

    def update(self) -> None:
        """A set applies at once, or when the estimated front end gets to its start (3.18.2.3)."""
        if self._coming is not None:
            values, countries, start = self._coming
            if start is None or self._position.has_reached(start):
                self._coming = None
                self._national.apply(values, countries)

    def take(self, message: Message) -> None:
        for packet in message.taken(packets.NationalValues):
            self._receive(packet, message)
        fresh = message.medium == "balise" and not message.notes.country_checked
        if fresh and message.group and message.accepted(Information.location_identity):
            message.notes.country_checked = True
            self._national.check_country(message.group.nid_c)

    def _receive(self, packet: packets.NationalValues, message: Message) -> None:
        """A new set takes the place of one that is not yet applicable (3.18.2.9)."""
        values = _values_in(self.standard, packet)
        if self._version.x == 1:  # 6.6.3.2.3
            values = dict.fromkeys(("Q_NVLOCACC", "V_NVLIMSUPERV")) | values
        distance = self.standard.amount("D_VALIDNV", packet.D_VALIDNV, packet.Q_SCALE)
        start = message.anchor.at(distance) if message.anchor and distance is not None else None
        countries = packet.countries or ((message.group.nid_c,) if message.group else ())
        if distance and start is None:
            self.log("ignored", "national values for an unknown location", "3.18.2.3")
        else:
            self._coming = _ReceivedSet(values, countries, start)
            self.update()

    def forget(self, data: Data) -> None:
        """No Power deletes a set that is to come (3.18.2.9)."""
        if data == Data.future_national_values:
            self._coming = None

    def cut(self, data: Data, beyond: Place | None) -> None:
        start = self._coming.start if self._coming else None
        if start and (beyond is None or start.est > beyond.max):
            self.forget(data)


def _values_in(standard: Standard, packet: packets.NationalValues) -> dict[str, Any]:
    """What an older packet has no place for is left out. None stands for the default value."""
    raw = packet.values()
    values: dict[str, Any] = {name: bool(raw[name]) for name in FLAGS if name in raw}
    for name in raw.keys() & AMOUNTS:
        amount = standard.amount(name, raw[name], packet.Q_SCALE)
        values[name] = math.inf if amount is None else amount
    for name in raw.keys() & {"A_NVMAXREDADH1", "A_NVMAXREDADH2", "A_NVMAXREDADH3"}:
        values[name] = _ADHESION_RULES.get(raw[name]) or standard.number(name, raw[name])
    values["M_NVCONTACT"] = _REACTIONS[packet.M_NVCONTACT]
    if "M_NVEBCL" in raw:
        values["M_NVEBCL"] = float(standard.label("M_NVEBCL", raw["M_NVEBCL"]).rstrip(" %")) / 100
    if "Q_NVKINT" in raw:
        values |= dict.fromkeys(FACTORS) | (_factors(standard, packet) if packet.Q_NVKINT else {})
    return values


def _factors(standard: Standard, packet: packets.NationalValues) -> dict[str, Any]:
    """3.13.2.3.7.10"""
    lengths = ((step.L_NVKRINT, step.M_NVKRINT) for step in packet.kr_steps)
    values: dict[str, Any] = {"Kr_int": _steps(standard, "L_NVKRINT", "M_NVKRINT", lengths)}
    values["Kt_int"] = standard.number("M_NVKTINT", packet.M_NVKTINT)  # 3.13.2.3.7.14
    for each in packet.kv_sets:
        values |= _kv(standard, each)
    return values


def _kv(standard: Standard, given: packets.NationalValues.KvSet) -> dict[str, Any]:
    """The set for freight trains, or the two for passenger ones (3.13.2.3.7.11.3,
    3.13.2.3.7.11.4).
    """
    low = _steps(
        standard, "V_NVKVINT", "M_NVKVINT", ((s.V_NVKVINT, s.M_NVKVINT) for s in given.steps)
    )
    if given.Q_NVKVINTSET == 0:
        return {"Kv_int_freight": low}
    high = ((step.V_NVKVINT, step.M_NVKVINT_high) for step in given.steps)
    return {
        "Kv_int_passenger_a": low,
        "Kv_int_passenger_b": _steps(standard, "V_NVKVINT", "M_NVKVINT", high),
        "A_NVP12": standard.number("A_NVP12", given.A_NVP12),
        "A_NVP23": standard.number("A_NVP23", given.A_NVP23),
    }


def _steps(
    standard: Standard, edge: str, factor: str, raw: Iterable[tuple[int, int | None]]
) -> Steps:
    """The first step starts at zero, whatever it says. Of two at one place, the lower counts."""
    pairs = sorted(((standard.number(edge, a), standard.number(factor, b)) for a, b in raw))
    lowest = dict(reversed(pairs))
    starts = sorted(lowest)
    return Steps(tuple(lowest[start] for start in starts), tuple(starts[1:]))
