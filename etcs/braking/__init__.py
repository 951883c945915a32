"""Braking curves and speed and distance monitoring (SUBSET-026, 3.13). See docs/braking.md."""

from etcs.braking.curves import Curves, Target
from etcs.braking.documents import example_trains
from etcs.braking.explanation import Intermediate
from etcs.braking.supervision import Monitor, Supervision

__all__ = ["Curves", "Intermediate", "Monitor", "Supervision", "Target", "example_trains"]
