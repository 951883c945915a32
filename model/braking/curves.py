"""Braking curves as arcs of parabolas, in closed form (3.13.8.1.3)."""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable

from etcs.model.braking.contract import BrakingError
from etcs.model.braking.decelerations import BySpeed, DecelerationField
from etcs.model.units import to_kmh, to_permille


def _deceleration(field: DecelerationField, segment: int, band: int, location: float) -> float:
    value = field.row(segment)[band]
    if not value > 0:
        speed = to_kmh(field.speeds[band - 1]) if band else 0.0
        raise BrakingError(
            f"the brakes cannot hold the train at {location:.0f} m: {field.name} is "
            f"{value:.3f} m/s2 above {speed:.4g} km/h, "
            f"on a gradient of {to_permille(field.grounds[segment].gradient):.4g} permille"
        )
    return value


def _bounds(edges: list[float], index: int) -> tuple[float, float]:
    return edges[index - 1] if index else -math.inf, edges[index] if index < len(
        edges
    ) else math.inf


def foot_of(field: DecelerationField, location: float, speed: float, final_speed: float) -> float:
    """Find where a train that brakes from a location and speed is down to the final speed."""
    segment, band = bisect_right(field.places, location), bisect_left(field.speeds, speed)
    while speed > final_speed:
        twice = 2 * _deceleration(field, segment, band, location)
        low = max(field.speeds[band - 1], final_speed) if band else final_speed
        reached = location + (speed * speed - low * low) / twice
        if segment == len(field.places) or reached <= field.places[segment]:
            location, speed, band = reached, low, band - 1
        else:
            run = field.places[segment] - location
            speed = math.sqrt(max(speed * speed - twice * run, low * low))
            location, segment = field.places[segment], segment + 1
    return location


class Curve:
    """A deceleration curve. It is built rearwards from its foot, only as far as it is read.

    Node i is at `-rears[i]` with speed `speeds[i]`; the arc in rear of it decelerates by `twice[i]
    / 2`. In advance of the foot the speed stays that of the foot.
    """

    def __init__(self, field: DecelerationField, foot: float, speed: float) -> None:
        self.field = field
        self.speeds, self.rears = [speed], [-foot]
        self.twice: list[float] = []
        self._segment = bisect_left(field.places, foot)
        self._band = bisect_right(field.speeds, speed)

    def location(self, speed: float) -> float:
        """Give the location at which the curve has a speed."""
        speeds = self.speeds
        while speed > speeds[-1]:
            self._grow()
        arc = bisect_left(speeds, speed) - 1
        if arc < 0:
            return -self.rears[0]
        low = speeds[arc]
        return -self.rears[arc] - (speed * speed - low * low) / self.twice[arc]

    def speed(self, location: float) -> float:
        """Give the speed of the curve at a location."""
        rears = self.rears
        while -location > rears[-1]:
            self._grow()
        arc = bisect_left(rears, -location) - 1
        if arc < 0:
            return self.speeds[0]
        low = self.speeds[arc]
        return math.sqrt(low * low - self.twice[arc] * (location + rears[arc]))

    def _grow(self) -> None:
        """Add the arc that runs to the edge of the present cell."""
        field, speed, rear = self.field, self.speeds[-1], self.rears[-1]
        twice = 2 * _deceleration(field, self._segment, self._band, -rear)
        high = field.speeds[self._band] if self._band < len(field.speeds) else math.inf
        edge = -field.places[self._segment - 1] if self._segment else math.inf
        reached = rear + (high * high - speed * speed) / twice
        if reached <= edge:
            self._band += 1
        else:
            high, reached = min(math.sqrt(speed * speed + twice * (edge - rear)), high), edge
            self._segment -= 1
        self.twice.append(twice)
        self.speeds.append(high)
        self.rears.append(reached)


class Extreme:
    """The least or greatest of a deceleration between a train and its target (A.3.12.2).

    `rows[i][j]` covers the i + 1 segments and the j + 1 bands that begin at the target.
    """

    def __init__(
        self,
        field: DecelerationField,
        pick: Callable[[float, float], float],
        location: float,
        speed: float,
    ) -> None:
        self.field, self.pick = field, pick
        self.segment = bisect_left(field.places, location)
        self.band = bisect_left(field.speeds, speed)
        self.rows: list[BySpeed] = []
        self._cell, self._value = (0.0, 0.0, 0.0, 0.0), math.nan

    def between(self, speed: float, location: float) -> float:
        """Give the extreme for a train that has this speed and location."""
        slow, fast, rear, front = self._cell
        if slow < speed <= fast and rear < location <= front:
            return self._value
        return self._look_up(speed, location)

    def _look_up(self, speed: float, location: float) -> float:
        """Read the table, and note the cell of the grid: a train stays in one for many cycles."""
        speeds, places = self.field.speeds, self.field.places
        band, segment = bisect_left(speeds, speed), bisect_left(places, location)
        back, above = max(self.segment - segment, 0), max(band - self.band, 0)
        while back >= len(self.rows):
            self._grow()
        self._cell = (*_bounds(speeds, band), *_bounds(places, segment))
        self._value = self.rows[back][above]
        return self._value

    def _grow(self) -> None:
        values = self.field.row(self.segment - len(self.rows))[self.band :]
        row = itertools.accumulate(values, self.pick)
        self.rows.append(list(map(self.pick, row, self.rows[-1]) if self.rows else row))
