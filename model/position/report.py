"""What the train position contributes to a position report."""

from typing import NamedTuple

from etcs.model.onboard.places import GroupId
from etcs.model.position.anchors import Ends
from etcs.model.position.frame import Frame
from etcs.model.position.groups import Reference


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


def report_against(frame: Frame, lrbg: Reference, consist: Ends) -> Report:
    """A single balise is reported with the previous LRBG (3.4.2.3.3.1), and with no directions if
    there is none (3.4.2.3.3.3).
    """
    now, sign = frame.odometry.now(), frame.sign
    ahead = sign * (now.way - lrbg.mark.way) + frame.overhang + consist[1]
    over, under = frame.doubt(lrbg, now)
    single, nominal = lrbg.nominal is None, lrbg.nominal or lrbg.onwards
    return Report(
        lrbg=lrbg.group,
        two_groups=single,
        previous=lrbg.previous if single else None,
        distance=abs(ahead),
        over=over + consist[1] - consist[0],
        under=under + consist[2] - consist[1],
        faces_nominal=sign == nominal if nominal else None,
        on_nominal_side=(sign == nominal) == (ahead >= 0) if nominal else None,
        runs_nominal=frame.odometry.running == nominal if nominal else None,
    )
