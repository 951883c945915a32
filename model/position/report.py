"""What the train position contributes to a position report."""

from typing import NamedTuple

from etcs.model.onboard.places import GroupId


class Report(NamedTuple):
    """In metres. None stands for unknown; without an LRBG everything is."""

    lrbg: GroupId | None = None
    two_groups: bool = False
    """Packet 1 is due, and "nominal" is the direction from `previous` to `lrbg`."""
    previous: GroupId | None = None
    distance: float | None = None
    over: float | None = None
    under: float | None = None
    faces_nominal: bool | None = None
    on_nominal_side: bool | None = None
    runs_nominal: bool | None = None
