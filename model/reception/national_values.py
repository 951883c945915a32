"""The reception of national values in a packet 3 (3.18.2)."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from etcs.model.braking.train_data import Steps
from etcs.model.contract import Data, Information, Reaction, Sensed, Standard, codes, packets
from etcs.model.data.national_values import NationalValues
from etcs.model.data.system_version import OperatedVersion
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition

FACTORS = (
    *("Kt_int", "Kr_int", "Kv_int_freight", "Kv_int_passenger_a", "Kv_int_passenger_b"),
    *("A_NVP12", "A_NVP23"),
)
_REACTIONS = {
    codes.M_NVCONTACT.trip: Reaction.trip_reaction,
    codes.M_NVCONTACT.service_brake: Reaction.apply_brake,
    codes.M_NVCONTACT.no_reaction: Reaction.no_reaction,
}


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

    def describe(self, message: Message, sensed: Sensed) -> None:
        for packet in message.find(packets.NationalValues):
            distance, anchor = self.standard.read.D_VALIDNV(packet), message.anchor
            if distance is not None:
                reached = anchor and self._position.has_reached(anchor.at(distance))
                sensed.national_values_later = not reached if anchor else distance > 0

    def sense(self, sensed: Sensed) -> None:
        if self._coming is None:
            sensed.expires.add(Data.future_national_values)

    def take(self, message: Message) -> None:
        for packet in message.taken(packets.NationalValues):
            self._receive(packet, message)
        fresh = message.medium == "balise" and not message.notes.country_checked
        if fresh and message.group and message.accepted(Information.location_identity):
            message.notes.country_checked = True
            self._national.check_country(message.group.nid_c)

    def _receive(self, packet: packets.NationalValues, message: Message) -> None:
        """Store a received set. It replaces any earlier set that does not apply yet (3.18.2.9)."""
        values = _values_in(self.standard, packet)
        if self._version.x == 1:  # 6.6.3.2.3
            values = dict.fromkeys(("Q_NVLOCACC", "V_NVLIMSUPERV")) | values
        distance = self.standard.read.D_VALIDNV(packet)
        start = message.anchor.at(distance) if message.anchor and distance is not None else None
        countries = packet.countries or ((message.group.nid_c,) if message.group else ())
        if distance and start is None:
            self.log("ignored", "national values for an unknown location", "3.18.2.3")
        else:
            self._coming = _ReceivedSet(values, countries, start)
            self.update()

    def forget(self, data: Data) -> None:
        """Drop the set that does not apply yet, which No Power deletes (3.18.2.9)."""
        if data == Data.future_national_values:
            self._coming = None

    def cut(self, data: Data, beyond: Place | None) -> None:
        start = self._coming.start if self._coming else None
        if start and (beyond is None or start.est > beyond.max):
            self.forget(data)


def _values_in(standard: Standard, packet: packets.NationalValues) -> dict[str, Any]:
    """Read the national values of a packet, by name. None stands for the default value.

    A value that the packet of an older system version does not carry is left out.
    """
    read, given = standard.read, packet.values()
    readers = (
        *(read.V_NVSHUNT, read.V_NVSTFF, read.V_NVONSIGHT, read.V_NVLIMSUPERV, read.V_NVUNFIT),
        *(read.V_NVREL, read.V_NVALLOWOVTRP, read.V_NVSUPOVTRP, read.D_NVROLL, read.D_NVOVTRP),
        *(read.T_NVOVTRP, read.D_NVPOTRP, read.T_NVCONTACT, read.D_NVSTFF, read.Q_NVLOCACC),
        *(read.M_NVAVADH, read.M_NVEBCL, read.M_NVDERUN, read.Q_NVDRIVER_ADHES),
        *(read.Q_NVSBTSMPERM, read.Q_NVGUIPERM, read.Q_NVSBFBPERM, read.Q_NVINHSMICPERM),
        *(read.A_NVMAXREDADH1, read.A_NVMAXREDADH2, read.A_NVMAXREDADH3),
    )
    found = {each.__name__: each(packet) for each in readers if each.__name__ in given}
    values: dict[str, Any] = {name: math.inf if it is None else it for name, it in found.items()}
    values["Q_NVEMRRLS"] = read.Q_NVEMRRLS(packet) == codes.Q_NVEMRRLS.at_permitted_speed
    values["M_NVCONTACT"] = _REACTIONS[read.M_NVCONTACT(packet)]
    if packet.Q_NVKINT is not None:
        values |= dict.fromkeys(FACTORS)
        values |= _factors(standard, packet) if read.Q_NVKINT(packet) else {}
    return values


def _factors(standard: Standard, packet: packets.NationalValues) -> dict[str, Any]:
    """Read the integrated correction factors (3.13.2.3.7.10, 3.13.2.3.7.14)."""
    read = standard.read
    by_length = _steps((read.L_NVKRINT(step), read.M_NVKRINT(step)) for step in packet.kr_steps)
    values: dict[str, Any] = {"Kr_int": by_length, "Kt_int": read.M_NVKTINT(packet)}
    for each in packet.kv_sets:
        values |= _kv(standard, each)
    return values


def _kv(standard: Standard, given: packets.NationalValues.KvSet) -> dict[str, Any]:
    """Read the set for freight trains, or the two for passenger trains (3.13.2.3.7.11.3,
    3.13.2.3.7.11.4).
    """
    read, factor = standard.read, standard.decode.M_NVKVINT
    low = _steps((read.V_NVKVINT(step), factor(step.M_NVKVINT)) for step in given.steps)
    if read.Q_NVKVINTSET(given) == codes.Q_NVKVINTSET.freight:
        return {"Kv_int_freight": low}
    high = _steps((read.V_NVKVINT(step), factor(step.M_NVKVINT_high)) for step in given.steps)
    bounds = {"A_NVP12": read.A_NVP12(given), "A_NVP23": read.A_NVP23(given)}
    return {"Kv_int_passenger_a": low, "Kv_int_passenger_b": high, **bounds}


def _steps(pairs: Iterable[tuple[float, float]]) -> Steps:
    """Build a step function from pairs of a start and a factor.

    The first step starts at zero, whatever it says. Of two with one start, the lower factor counts.
    """
    lowest = dict(sorted(pairs, reverse=True))
    starts = sorted(lowest)
    return Steps(tuple(lowest[start] for start in starts), tuple(starts[1:]))
