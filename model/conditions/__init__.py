"""Track conditions, route suitability, text and level crossings (3.12)."""

from etcs.model.conditions.crossings import LevelCrossings
from etcs.model.conditions.outside import OutsideApplications
from etcs.model.conditions.suitability import RouteSuitability
from etcs.model.conditions.texts import Texts
from etcs.model.conditions.track import TrackConditions
from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = (
    TrackConditions,
    RouteSuitability,
    LevelCrossings,
    Texts,
    OutsideApplications,
)
