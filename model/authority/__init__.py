"""Movement authority and emergency stops (3.8 to 3.10)."""

from etcs.model.authority.emergency import EmergencyStops
from etcs.model.authority.supervised import Authority
from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = (Authority, EmergencyStops)
