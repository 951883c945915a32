"""Static speed restrictions and gradients (3.7, 3.11)."""

from etcs.model.onboard.function import Function
from etcs.model.profiles.description import TrackDescription
from etcs.model.profiles.signalling import SignallingRestriction
from etcs.model.profiles.temporary import TemporaryRestrictions

FUNCTIONS: tuple[type[Function], ...] = (
    TrackDescription,
    TemporaryRestrictions,
    SignallingRestriction,
)
