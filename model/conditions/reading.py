"""Track conditions from their packets."""

from collections.abc import Iterator

from etcs.model.conditions.condition import Condition
from etcs.model.contract import Standard, packets
from etcs.model.onboard.lineside import Details, Kind
from etcs.model.onboard.places import Anchor


def listed(standard: Standard, anchor: Anchor, packet: packets.TrackCondition) -> list[Condition]:
    labels = (standard.label("M_TRACKCOND", each.M_TRACKCOND) for each in packet.conditions)
    areas = _areas(standard, packet)
    return [
        Condition(Kind(label), anchor.at(start), anchor.at(end))
        for label, (start, end) in zip(labels, areas, strict=True)
        if label in set(Kind)
    ]


def platforms(
    standard: Standard, anchor: Anchor, packet: packets.StationPlatforms
) -> list[Condition]:
    found = []
    for each, (start, end) in zip(packet.platforms, _areas(standard, packet), strict=True):
        details = {
            "height": standard.label("M_PLATFORM", each.M_PLATFORM),
            "side": standard.label("Q_PLATFORM", each.Q_PLATFORM),
        }
        found.append(Condition(Kind.platform, anchor.at(start), anchor.at(end), details))
    return found


def _areas(
    standard: Standard, packet: packets.TrackCondition | packets.StationPlatforms
) -> Iterator[tuple[float, float]]:
    """Each increment counts from the start of the element before, so areas may overlap."""
    values, start = packet.values(), 0.0
    for element in values.get("conditions") or values.get("platforms") or ():
        start += standard.number("D_TRACKCOND", element["D_TRACKCOND"], packet.Q_SCALE)
        yield start, start + standard.number("L_TRACKCOND", element["L_TRACKCOND"], packet.Q_SCALE)


def traction(standard: Standard, anchor: Anchor, packet: packets.TractionChange) -> Condition:
    place = anchor.at(standard.number("D_TRACTION", packet.D_TRACTION, packet.Q_SCALE))
    details: Details = {
        "voltage": standard.label("M_VOLTAGE", packet.M_VOLTAGE),
        "NID_CTRACTION": packet.NID_CTRACTION,
    }
    return Condition(Kind.traction, place, place, details)


def current(standard: Standard, anchor: Anchor, packet: packets.CurrentChange) -> Condition:
    """`amperes` is None if there is no restriction."""
    place = anchor.at(standard.number("D_CURRENT", packet.D_CURRENT, packet.Q_SCALE))
    details = {"amperes": standard.amount("M_CURRENT", packet.M_CURRENT)}
    return Condition(Kind.current, place, place, details)
