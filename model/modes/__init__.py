"""The driver, the levels and each mode's own rules (4.4, chapter 5)."""

from etcs.model.modes.additional import AdditionalData
from etcs.model.modes.ato import Ato
from etcs.model.modes.backwards import PostTrip, ReversingArea
from etcs.model.modes.desk import Desk
from etcs.model.modes.display import Display
from etcs.model.modes.levels import Levels
from etcs.model.modes.lssma import Lssma
from etcs.model.modes.manoeuvre import ManoeuvreSpeed
from etcs.model.modes.national import NationalSystems
from etcs.model.modes.notices import Notices
from etcs.model.modes.override import OverrideFunction
from etcs.model.modes.profile import ModeProfile
from etcs.model.modes.shunting import Shunting
from etcs.model.modes.staff import StaffResponsible
from etcs.model.modes.timers import AckTimers
from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = (
    Desk,
    AdditionalData,
    Levels,
    NationalSystems,
    AckTimers,
    ModeProfile,
    Lssma,
    Shunting,
    ManoeuvreSpeed,
    StaffResponsible,
    OverrideFunction,
    PostTrip,
    ReversingArea,
    Ato,
    Display,
    Notices,
)
