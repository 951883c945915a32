"""Braking curves and speed and distance monitoring (SUBSET-026, 3.13). See docs/braking.md."""

from etcs.braking.engines import Srs, baseline_of, engine_for
from etcs.simulation.braking.curves import CaseCurves, Target
from etcs.simulation.braking.documents import Source, document_of, example_trains
from etcs.simulation.braking.setting import Intermediate
from etcs.simulation.braking.supervision import CaseMonitor, Supervision

__all__ = ["Curves", "Intermediate", "Monitor", "Supervision", "Target", "example_trains"]


class Curves(CaseCurves):
    """The limits of one train on one track. `case` is a file, or a mapping with the same keys.

    Without `srs`, the baseline is the one that the case names, or else 4.0.0.
    Raises InputError for a case to which the standard gives no answer.
    """

    def __init__(self, case: Source, srs: Srs | None = None) -> None:
        case = document_of(case)
        super().__init__(case, engine_for(baseline_of(case) if srs is None else srs))


class Monitor(CaseMonitor):
    """Supervises the train of a case along its track (3.13.10)."""

    def __init__(self, case: Source, srs: Srs | None = None) -> None:
        case = document_of(case)
        super().__init__(case, engine_for(baseline_of(case, "supervision") if srs is None else srs))
