"""Picks the speeds that apply to a train's categories."""

from collections.abc import Sequence
from typing import NamedTuple

CANT_DEFICIENCY, REPLACING, NOT_REPLACING = 0, 1, 2


class Specific(NamedTuple):
    """A speed for one category. `kind` is Q_DIFF, which system version 1 leaves open."""

    kind: int | None
    category: int
    speed: float


class StaticSpeed(NamedTuple):
    """The speeds of one element of the SSP."""

    basic: float
    specific: tuple[Specific, ...] = ()

    def for_train(self, nc_cdtrain: int, nc_train: int) -> float:
        """A train has one cant deficiency and any other categories (3.11.3.3.2). The lowest of
        their speeds counts, unless another replaces that by cant deficiency (3.11.3.2.6).
        """
        by_cant = self._by_cant_deficiency(nc_cdtrain)
        others = self._others(nc_train)
        speeds = [other.speed for other in others]
        if not any(_replaces(other, by_cant is not None) for other in others):
            speeds.append(self.basic if by_cant is None else by_cant)
        return min(speeds)

    def _by_cant_deficiency(self, nc_cdtrain: int) -> float | None:
        """The train's own category, or else the highest below it (3.11.3.2.3)."""
        fit = [s for s in self.specific if s.kind == CANT_DEFICIENCY and s.category <= nc_cdtrain]
        return max(fit, key=lambda s: (s.category, -s.speed)).speed if fit else None

    def _others(self, nc_train: int) -> list[Specific]:
        """Categories that the train does not belong to are ignored (3.11.3.2.5)."""
        others = (s for s in self.specific if s.kind != CANT_DEFICIENCY)
        return [s for s in others if nc_train >> s.category & 1]


def _replaces(other: Specific, cant_deficiency_listed: bool) -> bool:
    """In system version 1, only the basic speed is ever replaced (6.6.3.2.3)."""
    return not cant_deficiency_listed if other.kind is None else other.kind == REPLACING


def own_axle_load(speeds: Sequence[tuple[int, float]], category: int) -> float | None:
    """Only the train's own category counts (3.11.4.3)."""
    return min((speed for each, speed in speeds if each == category), default=None)


def up_to_axle_load(speeds: Sequence[tuple[int, float]], category: int) -> float | None:
    """In older system versions, lighter categories count too (6.6.2.1.4, 6.6.4.1.3)."""
    return min((speed for each, speed in speeds if each <= category), default=None)
