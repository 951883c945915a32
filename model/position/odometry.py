"""The distance that the engine has travelled, and how far off that measurement may be."""

from typing import NamedTuple

from etcs.model.interface.cycle import Inputs


class OdometerMark(NamedTuple):
    """An odometer reading, with the possible error gathered by then towards each cab."""

    way: float
    towards_b: float
    towards_a: float

    def doubt_since(self, earlier: "OdometerMark", sign: int) -> tuple[float, float]:
        """Give the over-reading and under-reading amounts since a mark, for orientation `sign`."""
        to_b, to_a = self.towards_b - earlier.towards_b, self.towards_a - earlier.towards_a
        return (to_b, to_a) if sign > 0 else (to_a, to_b)


class Odometry:
    """Adds up the distance travelled and its possible error, from the odometer inputs.

    Directions are +1 towards cab A and -1 towards cab B.
    """

    def __init__(self, odometer: float = 0.0) -> None:
        self.way = self._reading = odometer
        self.towards_b = self.towards_a = 0.0
        self.running = 1
        """The direction of the last movement."""
        self.doubted = (0.0, 0.0)
        """The over-reading and under-reading of this cycle."""
        self._over = self._under = 0.0
        self._uncounted = 0.0
        self._before = (odometer, 0.0, 0.0)

    def advance(self, inputs: Inputs) -> float:
        """Take this cycle's readings, and give the distance moved towards cab A.

        Over-reading adds to the error behind the moving train, and under-reading to that ahead.
        """
        self._before = self.way, self.towards_b, self.towards_a
        moved, self._reading = inputs.odometer - self._reading, inputs.odometer
        over, under = inputs.over_reading - self._over, inputs.under_reading - self._under
        self._over, self._under = inputs.over_reading, inputs.under_reading
        if over < 0 or under < 0:  # An odometer cannot take back its doubt.
            over, under = max(over, 0.0), max(under, 0.0)
        self.doubted = over, under
        if moved:
            self.way = inputs.odometer - self._uncounted
            self.running = 1 if moved > 0 else -1
        self.towards_b += over if self.running > 0 else under
        self.towards_a += under if self.running > 0 else over
        return moved

    def skip(self, inputs: Inputs) -> None:
        """Pass over this cycle's readings, because an on-board without power does not count."""
        self._before = self.way, self.towards_b, self.towards_a
        self.doubted = (0.0, 0.0)
        self._uncounted += inputs.odometer - self._reading
        self._reading = inputs.odometer
        self._over, self._under = inputs.over_reading, inputs.under_reading

    def now(self) -> OdometerMark:
        """Give the mark of the latest reading."""
        return OdometerMark(self.way, self.towards_b, self.towards_a)

    def at(self, odometer: float) -> OdometerMark:
        """Give the mark of a reading within the last cycle, taking the error to grow evenly."""
        way, (was, to_b, to_a) = odometer - self._uncounted, self._before
        part = min(1.0, max(0.0, (way - was) / (self.way - was))) if self.way != was else 1.0
        return OdometerMark(
            way, to_b + part * (self.towards_b - to_b), to_a + part * (self.towards_a - to_a)
        )
