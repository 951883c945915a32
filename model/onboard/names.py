"""The names of 4.0.0, for the type checker and as keys.

They are string enums, so they equal their namesakes in the code of an edited spec. Compare them
with `==`, never with `is`. Packets and messages are told by their class's name for the same reason.
"""

from etcs.model.generated.v4_0_0 import (
    Acceptance,
    Activity,
    Answer,
    Area,
    AreaEntry,
    BrakeReason,
    ColdMovement,
    Data,
    DataAction,
    Dmi,
    Information,
    Level,
    LevelAck,
    Mission,
    Mode,
    Move,
    Origin,
    Override,
    RadioRequest,
    Reaction,
    Request,
    Reversing,
    Sender,
    Signals,
    Slot,
    StartOfMission,
    Status,
    Trip,
)
from etcs.model.generated.v4_0_0 import Function as Task
from etcs.model.generated.v4_0_0 import Inputs as Sensed
from etcs.model.generated.v4_0_0.codec import messages, packets

__all__ = [
    "Acceptance", "Activity", "Answer", "Area", "AreaEntry", "BrakeReason", "ColdMovement", "Data",
    "DataAction", "Dmi", "Information", "Level", "LevelAck", "Mission", "Mode", "Move", "Origin",
    "Override", "RadioRequest", "Reaction", "Request", "Reversing", "Sender", "Sensed", "Signals",
    "Slot", "StartOfMission", "Status", "Task", "Trip", "messages", "packets",
]  # fmt: skip
