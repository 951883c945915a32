"""Reads the packets of the track description, and picks the speeds for a train's categories."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from etcs.model.contract import Standard, codes, packets
from etcs.model.kernel.locations import Anchor, Place
from etcs.model.profiles.stored_profile import ProfileElement, ProfilePart, chained

AxleSpeeds = tuple[tuple[int, float], ...]
"""Pairs of an axle load category and its speed."""


class CategorySpeed(NamedTuple):
    """The speed that an element of the static speed profile (SSP) gives one train category.

    `kind` is the value of Q_DIFF. It is None in system version 1, which does not send it.
    """

    kind: codes.Q_DIFF | None
    category: int
    speed: float


class StaticSpeed(NamedTuple):
    """The basic speed and the category speeds of one element of the static speed profile."""

    basic: float
    specific: tuple[CategorySpeed, ...] = ()

    def for_train(self, nc_cdtrain: int, nc_train: int) -> float:
        """Pick the speed that applies to a train of the given categories.

        A train has one cant deficiency and any number of other categories (3.11.3.3.2). The lowest
        of their speeds counts. The speed for the cant deficiency is left out if the speed of
        another category is meant to replace it (3.11.3.2.6).
        """
        by_cant = self._by_cant_deficiency(nc_cdtrain)
        others = self._others(nc_train)
        speeds = [other.speed for other in others]
        if not any(_replaces(other, by_cant is not None) for other in others):
            speeds.append(self.basic if by_cant is None else by_cant)
        return min(speeds)

    def _by_cant_deficiency(self, nc_cdtrain: int) -> float | None:
        """Give the speed for the train's cant deficiency, or else the next lower (3.11.3.2.3)."""
        fit = [
            s
            for s in self.specific
            if s.kind == codes.Q_DIFF.cant_deficiency and s.category <= nc_cdtrain
        ]
        return max(fit, key=lambda s: (s.category, -s.speed)).speed if fit else None

    def _others(self, nc_train: int) -> list[CategorySpeed]:
        """List the speeds of the other categories that the train belongs to (3.11.3.2.5)."""
        others = (s for s in self.specific if s.kind != codes.Q_DIFF.cant_deficiency)
        return [s for s in others if nc_train >> s.category & 1]


def _replaces(other: CategorySpeed, cant_deficiency_listed: bool) -> bool:
    """Whether the speed of another category replaces the speed for the cant deficiency.

    In system version 1, only the basic speed is ever replaced (6.6.3.2.3).
    """
    return (
        not cant_deficiency_listed
        if other.kind is None
        else other.kind == codes.Q_DIFF.other_replacing
    )


def own_axle_load(speeds: Sequence[tuple[int, float]], category: int) -> float | None:
    """Give the speed for the train's own axle load category, if one is listed (3.11.4.3)."""
    return min((speed for each, speed in speeds if each == category), default=None)


def up_to_axle_load(speeds: Sequence[tuple[int, float]], category: int) -> float | None:
    """Give the lowest speed for the train's axle load category or any lighter one.

    This is the rule of the older system versions (6.6.2.1.4, 6.6.4.1.3).
    """
    return min((speed for each, speed in speeds if each <= category), default=None)


class BrakingOrder(NamedTuple):
    """The data from which the speed for a permitted braking distance is calculated (3.11.11.2)."""

    distance: float
    gradient: float
    by_service_brake: bool


def until_rear_passes(q_front: codes.Q_FRONT) -> bool:
    """Whether a speed increase waits for the rear of the train (3.11.3.1.3, 3.11.4.6, 3.11.5.3)."""
    return q_front == codes.Q_FRONT.rear_end


def signed(size: float, q_gdir: codes.Q_GDIR) -> float:
    """Give a gradient its sign, which is positive uphill (3.11.12.3)."""
    return size if q_gdir == codes.Q_GDIR.uphill else -size


def static_speeds(
    standard: Standard, packet: packets.StaticSpeedProfile, anchor: Anchor
) -> ProfilePart[StaticSpeed]:
    """Read the start and the elements of a static speed profile from its packet."""
    changes = [
        (
            standard.read.D_STATIC(change, packet),
            _static_speed(standard, change),
            until_rear_passes(standard.read.Q_FRONT(change)),
        )
        for change in packet.speeds
    ]
    return chained(anchor, changes)


def _static_speed(
    standard: Standard, change: packets.StaticSpeedProfile.Speed
) -> StaticSpeed | None:
    """Read the basic and the category speeds (3.11.3.2.1), or None where the profile ends."""
    specific = tuple(
        CategorySpeed(
            None if c.Q_DIFF is None else standard.read.Q_DIFF(c),
            c.NC_CDDIFF or c.NC_DIFF or 0,
            standard.read.V_DIFF(c),
        )
        for c in change.categories
    )
    basic = standard.read.V_STATIC(change)
    return None if basic is None else StaticSpeed(basic, specific)


def gradients(
    standard: Standard, packet: packets.GradientProfile, anchor: Anchor
) -> ProfilePart[float]:
    """Read the start and the elements of a gradient profile from its packet.

    Each gradient holds up to the next (3.11.12.1, 3.11.12.2, 3.11.12.4).
    """
    changes = []
    for change in packet.gradients:
        size = standard.read.G_A(change)
        increment = standard.read.D_GRADIENT(change, packet)
        changes.append(
            (increment, None if size is None else signed(size, standard.read.Q_GDIR(change)), False)
        )
    return chained(anchor, changes)


def axle_loads(
    standard: Standard, packet: packets.AxleLoadProfile, anchor: Anchor
) -> ProfilePart[AxleSpeeds]:
    """Read the areas of an axle load profile (3.11.4.1) with their speeds (3.11.4.2)."""
    increments = [standard.read.D_AXLELOAD(a, packet) for a in packet.areas]
    elements = [
        ProfileElement(
            start,
            start + standard.read.L_AXLELOAD(area, packet),
            tuple((c.M_AXLELOADCAT, standard.read.V_AXLELOAD(c)) for c in area.categories),
            until_rear_passes(standard.read.Q_FRONT(area)),
        )
        for start, area in zip(_starts(anchor, increments), packet.areas, strict=True)
    ]
    return elements[0].start if elements else _resumption(standard, packet, anchor), elements


def braking_distances(
    standard: Standard, packet: packets.PermittedBrakingDistance, anchor: Anchor
) -> ProfilePart[BrakingOrder]:
    """Read the areas in which the on-board must calculate a speed restriction (3.11.11.1).

    D_PBD is the distance within which the train must be able to stop (3.11.11.2).
    """
    increments = [standard.read.D_PBDSR(a, packet) for a in packet.areas]
    elements = [
        ProfileElement(
            start,
            start + standard.read.L_PBDSR(area, packet),
            BrakingOrder(
                standard.read.D_PBD(area, packet),
                signed(standard.read.G_PBDSR(area), standard.read.Q_GDIR(area)),
                by_service_brake=standard.read.Q_PBDSR(area) == codes.Q_PBDSR.service_brake,
            ),
        )
        for start, area in zip(_starts(anchor, increments), packet.areas, strict=True)
    ]
    return elements[0].start if elements else _resumption(standard, packet, anchor), elements


def _starts(anchor: Anchor, increments: list[float]) -> list[Place]:
    """Locate the start of each area, which counts from the start of the one before (3.6.3.2.4)."""
    return [anchor.at(distance) for distance in accumulate(increments)]


def _resumption(
    standard: Standard,
    packet: packets.AxleLoadProfile | packets.PermittedBrakingDistance,
    anchor: Anchor,
) -> Place:
    """Give the location from which a packet with no areas restores the initial state (3.7.3.2).

    In the initial state there is no restriction (3.11.4.5, 3.11.11.11).
    """
    return anchor.at(standard.read.D_TRACKINIT(packet))
