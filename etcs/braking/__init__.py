"""Braking curves and speed and distance monitoring (SUBSET-026, 3.13). See docs/braking.md."""

from etcs.braking.engines import Srs, engine_for
from etcs.braking.explanation import explain
from etcs.simulation.braking.curves import CaseCurves, Intermediate, Target
from etcs.simulation.braking.documents import Source, example_trains
from etcs.simulation.braking.supervision import CaseMonitor, Supervision

__all__ = ["Curves", "Intermediate", "Monitor", "Supervision", "Target", "example_trains"]


class Curves(CaseCurves):
    """The limits of one train on one track. `case` is a file, or a mapping with the same keys.

    Raises InputError for a case to which the standard gives no answer.
    """

    def __init__(self, case: Source, srs: Srs = "4.0.0") -> None:
        self._engine = engine_for(srs)
        super().__init__(case, self._engine)

    def explain(self, speed_kmh: float, target: int = -1) -> list[Intermediate]:
        """List each value on the way to the limits for one speed. Locations are along the track."""
        spec = self._engine.spec()
        with self._situation(speed_kmh, target) as (aims, now):
            return [value for aim in aims for value in explain(spec, aim, now)]


class Monitor(CaseMonitor):
    """Supervises the train of a case along its track (3.13.10)."""

    def __init__(self, case: Source, srs: Srs = "4.0.0") -> None:
        super().__init__(case, engine_for(srs))
