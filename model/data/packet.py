"""The national values of a packet 3, in SI units."""

import math
from collections.abc import Iterable
from typing import Any

from etcs.model.braking.train_data import Steps
from etcs.model.contract import Reaction, Standard, packets

AMOUNTS = (
    *("V_NVSHUNT", "V_NVSTFF", "V_NVONSIGHT", "V_NVLIMSUPERV", "V_NVUNFIT", "V_NVREL"),
    *("V_NVALLOWOVTRP", "V_NVSUPOVTRP", "D_NVROLL", "D_NVOVTRP", "T_NVOVTRP", "D_NVPOTRP"),
    *("T_NVCONTACT", "D_NVSTFF", "Q_NVLOCACC", "M_NVAVADH"),
)
FLAGS = (
    *("Q_NVSBTSMPERM", "Q_NVEMRRLS", "Q_NVGUIPERM", "Q_NVSBFBPERM", "Q_NVINHSMICPERM"),
    *("M_NVDERUN", "Q_NVDRIVER_ADHES"),
)
FACTORS = (
    *("Kt_int", "Kr_int", "Kv_int_freight", "Kv_int_passenger_a", "Kv_int_passenger_b"),
    *("A_NVP12", "A_NVP23"),
)
_REACTIONS = (Reaction.trip_reaction, Reaction.apply_brake, Reaction.no_reaction)
_ADHESION_RULES = {61: "show_target", 62: "show_time", 63: "no_limit"}


def values_in(standard: Standard, packet: packets.NationalValues) -> dict[str, Any]:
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
