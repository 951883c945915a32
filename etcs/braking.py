"""Braking curves and speed and distance monitoring (SUBSET-026, 3.13). See docs/braking.md."""

from etcs.simulation.braking.curves import Curves, Target
from etcs.simulation.braking.documents import example_trains
from etcs.simulation.braking.explanation import Intermediate
from etcs.simulation.braking.supervision import Monitor, Supervision

__all__ = ["Curves", "Intermediate", "Monitor", "Supervision", "Target", "example_trains"]
