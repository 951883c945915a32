"""Turns a cycle of monitoring into outputs, as far as the DMI shows them in the mode (4.7.2)."""

from etcs.model.braking.monitor import RouteMonitor, SpeedDisplay
from etcs.model.braking.profiles import Profile
from etcs.model.contract import Dmi, Mode
from etcs.model.dmi.desk import Desk
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.speeds import Ahead, Limits, Planning, Speeds
from etcs.model.kernel.function import Component, Kernel
from etcs.model.supervision.supervised_track import SupervisedTrack

_ITEMS = (
    Dmi.show_supervision_status,
    Dmi.show_permitted_speed,
    Dmi.show_sbi_speed,
    Dmi.show_target_speed,
    Dmi.show_target_distance,
    Dmi.show_release_speed,
    Dmi.show_time_to_indication,
    Dmi.show_mrsp,
)
_ON_REQUEST = (Mode.SH, Mode.SR, Mode.OS)


class SpeedOutputs(Component):
    """Prepares the speeds and the planning area for the DMI, and the supervised limits."""

    def __init__(self, kernel: Kernel, desk: Desk) -> None:
        super().__init__(kernel)
        self._desk = desk
        self._ahead: Ahead | None = None
        self._end: float | None = None
        """The "estimated" item of an LOA or of the end of the SR distance (3.6.7.3)."""
        self._offered: tuple[bool, ...] = ()
        self._unrequested: tuple[bool, ...] = ()
        self._shows_speed = False
        self._speeds: Speeds | None = None
        self._limits: Limits | None = None
        self.planning: Planning | None = None

    def follow(self, supervised: SupervisedTrack, mrsp: Profile | None) -> None:
        """Take a new track, and look up which items the DMI shows in the present mode."""
        state, track = self.state, supervised.track
        # 4.4.9.1.6, 4.4.10.1.4, 4.4.15.1.6, 4.4.16.1.5
        self._shows_speed = state.offered(Dmi.show_train_speed)
        self._offered = self._unrequested = tuple(map(state.offered, _ITEMS))
        # 4.4.8.1.10, 4.4.11.1.7, 4.4.12.1.4
        if state.mode in _ON_REQUEST:
            self._unrequested = (self._offered[0], *[False] * (len(_ITEMS) - 1))
        self._end = track.end.estimated if track.end else None
        # 3.15.10.5
        end = supervised.nearest
        gradients = track.estimated_gradients or track.gradients
        self._ahead = Ahead(mrsp, gradients, end) if mrsp and end else None

    def clear(self) -> None:
        """Drop the speeds, the limits and the planning area, as nothing is monitored."""
        self._speeds = self._limits = self.planning = None

    def update(self, monitor: RouteMonitor, display: SpeedDisplay) -> None:
        """Take this cycle's results. The speed shown is the one that is monitored (3.13.10.2.1)."""
        now, aim, ahead = monitor.now, display.target, self._ahead
        shown = self._offered if self._desk.speed_info_requested else self._unrequested
        status, permitted, sbi, target, distance, release, time, planning = shown
        self._speeds = Speeds(
            now.V_est,
            monitor.monitoring if status else None,
            monitor.status if status else None,
            display.permitted_speed if permitted else None,
            display.sbi_speed if sbi else None,
            aim.speed if aim and target else None,
            display.target_distance if distance else None,
            display.release_speed if release else None,
            display.time_to_indication if time else None,
        )
        self._limits = _limits(monitor, display, self._end)
        self.planning = None
        # 3.15.10.1, 3.15.10.3.1
        if planning and ahead:
            fronts = now.d_minsafefront, now.d_estfront, now.d_maxsafefront
            self.planning = Planning(ahead, *fronts, display.indication_distance)

    def show(self, outputs: Outputs) -> None:
        """Put out the limits and, at an open desk, what the driver is shown."""
        outputs.limits = self._limits
        if self._shows_speed and self.state.inputs.cab:
            outputs.speed = self._speeds or Speeds(self.state.inputs.speed)
            outputs.planning = self.planning


def _limits(monitor: RouteMonitor, display: SpeedDisplay, end: float | None) -> Limits:
    now, ends = monitor.now, monitor.route.ends
    kind, mrsp, front = monitor.monitoring, now.V_MRSP, now.d_estfront
    sbi: float | None = None
    ebi = now.V_release
    if kind != "RSM":
        sbi, ebi = monitor.sbi_ceiling, monitor.ebi_ceiling
        for sight in monitor.sights.values() if kind == "TSM" else ():
            sbi, ebi = min(sbi, sight.V_SBI_shown), min(ebi, sight.V_EBI_plotted)
    return Limits(
        kind,
        monitor.status,
        mrsp,
        display.permitted_speed,
        sbi,
        ebi,
        monitor.release_speed(),
        (ends[0].location if end is None else end) - front if ends else None,
        ends[1].location - front if len(ends) > 1 else None,
    )
