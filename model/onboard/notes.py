"""What the functions find out about a message, for later or for each other."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from etcs.model.codec.records import Packet
from etcs.model.onboard.places import GroupId
from etcs.model.onboard.views import StmSpeed

if TYPE_CHECKING:
    from etcs.model.position.groups import Reference


@dataclass(slots=True, kw_only=True)
class Notes:
    """They stay with a message in the transition buffer. Each is written by one function."""

    # On reception
    untranslated: tuple[Packet, ...] = ()
    """The packets in the system version in which they came."""
    infill_reference: GroupId | None = None
    """The group at the main signal."""
    stm_speed: StmSpeed | None = None

    # Of a balise group
    passage: "Reference | None" = None
    """The passage that has brought it, until the train position has taken that."""
    first_possible: float | None = None
    """Where linking has put the group at the earliest."""
    repositioning: bool = False
    """Linking has announced the group as one with repositioning."""
    country_checked: bool = False

    # Of an MA
    turns_train: bool = False
    """It is an SM authorisation that opposes the train orientation."""
    front_after_turn: float = 0.0
    """From its reference to the new estimated front end, along the new orientation."""
    gaps: list[str] | None = None
    """What its track description lacks. None if it holds no MA."""
    granted: bool = False
    """The train can keep to the shortened MA that it proposes."""

    # Of a conditional emergency stop
    stop_passed: bool | None = None
    """Whether its location was passed when it came."""
    eoa_changed: bool = False
