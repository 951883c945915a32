"""One cycle of speed and distance monitoring (3.13.10)."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from etcs.model.braking.commands import Commands
from etcs.model.braking.contract import CommandRow, Moment, Sight
from etcs.model.braking.display import Ratchet, most_relevant
from etcs.model.braking.feedback import Feedback
from etcs.model.braking.release import Release, ReleaseSpeed
from etcs.model.braking.route import Route
from etcs.model.braking.search import Search
from etcs.model.braking.targets import Aim

_SEVERITY = {"normal": 0, "indication": 1, "overspeed": 2, "warning": 3, "intervention": 4}
_AUTHORITY = ("EOA", "SvL")
_OF_THE_ROUTE = ("route", "rules", "train", "_search", "_release_speed")


@dataclass(slots=True)
class SpeedDisplay:
    """What the driver is shown. None stands for not shown."""

    permitted_speed: float
    sbi_speed: float | None = None
    release_speed: float | None = None
    target: Aim | None = None
    target_distance: float | None = None
    indication_distance: float | None = None
    time_to_indication: float | None = None


class RouteMonitor:
    """Supervises a train along a route, cycle by cycle.

    Write the measurements into `now`, call `step`, and read `monitoring`, `status` and `commands`.
    `rows` are the table rows that the last step judged by; in TSM there is one for each target in
    `judged`. A copy leaves the curves behind, and needs `resume`.
    """

    def __init__(self, route: Route, now: Moment) -> None:
        self.now = now
        self.monitoring, self.status = "CSM", "normal"
        self.commands = Commands()
        self.reversing = self.automatic = False
        """The on-board is in Reversing, or in Automatic Driving."""
        self.feedback = Feedback(route.rules, route.train)
        self.sbi_ceiling = self.ebi_ceiling = 0.0
        self.rows: list[CommandRow] = []
        self.judged: list[Aim] = []
        self.target_is_new = False
        self.sights: dict[Aim, Sight] = {}
        self._mrdt: Aim | None = None
        self._copied_mrdt: tuple[str, float, float] | None = None
        self._mrdt_gone = False
        self._selected: set[tuple[str, float, float]] = set()
        self._permitted, self._sbi, self._distance = Ratchet(), Ratchet(), Ratchet()
        self._ratchets = self._permitted, self._sbi, self._distance
        self.follow(route)

    def follow(self, route: Route, moved: float = 0.0) -> None:
        """Take a new route (3.13.8.2.2). Statuses and commands carry over.

        A target that a relocation has `moved` by no more than that is still the same target.
        """
        self._connect(route)
        self._updated = True
        self._last_release_speed: float | None = None
        if self._mrdt is not None:
            self._mrdt = route.target_like(self._mrdt.key, moved)
            self._mrdt_gone |= self._mrdt is None

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name not in _OF_THE_ROUTE}
        key = self._mrdt.key if self._mrdt else self._copied_mrdt
        return state | {"_mrdt": None, "_copied_mrdt": key, "judged": [], "sights": {}}

    def resume(self, route: Route) -> None:
        """Give a copy the same route again."""
        self._connect(route)
        if self._copied_mrdt:
            self._mrdt, self._copied_mrdt = route.target_like(self._copied_mrdt), None

    def _connect(self, route: Route) -> None:
        search, release = Search(route), ReleaseSpeed.of(route)
        self.route, self.rules, self.train = route, route.rules, route.train
        self._search, self._release_speed = search, release
        self.feedback.rules, self.feedback.train = route.rules, route.train

    def step(self) -> SpeedDisplay:
        """Run one cycle: choose the type of monitoring, then the status, commands and display."""
        now = self.now
        self.target_is_new = False
        self._locate(now)
        if self.monitoring != "CSM":
            self._take_feedback(now)
        at_most = self._release_speed.at_most if self._release_speed else 0.0
        top, reach = self._search.horizon(now, max(now.V_est, self.ebi_ceiling, at_most))
        release = self._release(now, top, reach)
        if self.monitoring == "CSM":
            first = self._first_indication(now)
            if self._change_type(now) == "CSM":
                return self._in_ceiling(now, first, release)
            self._take_feedback(now)
        near = self._search.near(now, top, reach)
        sights: dict[Aim, Sight] = {}
        now.indication_reached = False
        for group in near:
            for aim in group:
                sights[aim] = sight = aim.rules.sight(now)
                now.indication_reached |= sight.target_starts_TSM
        self.sights = sights
        if self._change_type(now) == "CSM":
            self._leave_targets(now)
            return self._in_ceiling(now, self._first_indication(now), release)
        if self.monitoring == "RSM":
            return self._in_release(now)
        return self._in_target(now, near, sights, release)

    def _locate(self, now: Moment) -> None:
        """Find V_MRSP at the train, and note what has happened to the list of targets."""
        speed = self.route.mrsp.least(now.d_minsafefront, now.d_maxsafefront)
        now.V_MRSP_updated, now.V_MRSP = speed != now.V_MRSP, speed
        now.targets_updated, self._updated = self._updated or now.V_MRSP_updated, False
        if now.targets_updated:
            self.sbi_ceiling = self.train.V_SBI_ceiling(now)
            self.ebi_ceiling = speed + self.train.dV_ebi(speed)
        if self._mrdt is not None and not self._search.holds(now, self._mrdt):
            self._mrdt, self._mrdt_gone = None, True
        now.MRDT_removed, now.left_TSM = self._mrdt_gone, False
        now.V_MRDT = self._mrdt.speed if self._mrdt else 0.0

    def _take_feedback(self, now: Moment) -> None:
        if self.train.feedback_available and self.feedback.advance(now):
            for ratchet in self._ratchets:
                ratchet.locked = True

    def _release(self, now: Moment, top: float, reach: float) -> Release | None:
        """Find the release speed, unless the train is faster than it and far from the EOA."""
        source = self._release_speed
        now.V_release, now.release_start_reached = source.at_most if source else 0.0, False
        if source is None or not (
            now.V_est <= now.V_release or self._search.ends_are_near(top, reach)
        ):
            return None
        release = source.at(now)
        now.V_release, now.release_start_reached = release.speed, release.distance < 0
        self._last_release_speed = release.speed
        return release

    def release_speed(self) -> float | None:
        """Give the route's release speed, if it has one, whether or not it is displayed.

        Far from the EOA a cycle does not need it, so there it is calculated once for the route.
        """
        if self._last_release_speed is None and self._release_speed:
            self._last_release_speed = self._release_speed.at(copy(self.now)).speed
        return self._last_release_speed

    def _first_indication(self, now: Moment) -> tuple[float, Aim | None]:
        distance, aim = self._search.first_indication(now, *self._search.horizon(now, now.V_est))
        now.indication_reached = aim is not None and aim.rules.starts_TSM(now, distance < 0)
        return distance, aim

    def _change_type(self, now: Moment) -> str:
        before = self.monitoring
        self.monitoring = self.rules.next_monitoring(before, self.train.monitoring_row(now))
        now.left_TSM = before == "TSM" and self.monitoring != "TSM"
        return self.monitoring

    def _leave_targets(self, now: Moment) -> None:
        self.feedback.reset(now)
        self._display_target(None)
        self._selected.clear()

    def _display_target(self, aim: Aim | None) -> None:
        if aim is not self._mrdt or self._mrdt_gone:
            self._mrdt, self._mrdt_gone, self.target_is_new = aim, False, True
            for ratchet in self._ratchets:
                ratchet.release()
        if aim is not None:
            self._selected.add(aim.key)

    def _act(self, move: Callable[[str, Any], str], given: object, rows: list[CommandRow]) -> None:
        """Commands and status by the tables of the present type (3.13.10.4.10, 3.13.10.6.5).

        A status that the type does not use is left at once (3.13.10.3.6, 3.13.10.4.17,
        3.13.10.5.7). So is the first one, if it does not fit (3.13.10.3.5, 3.13.10.4.16,
        3.13.10.5.6).
        """
        train, before = self.train, self.status
        in_target = self.monitoring == "TSM"
        usable = train.service_brake_available if in_target else train.service_brake_interface
        self.rows = rows
        self.commands.update(rows, usable and not self.reversing)  # 4.4.18.1.6
        if before != "intervention" or not self.commands.braking:  # 3.13.10.2.5
            self.status = move(before, given)
        if self.status != before and _SEVERITY[self.status] < _SEVERITY[before]:
            # A status is not eased further than what is triggered in the same cycle.
            self.status = move(self.status, given)

    def _shows_sbi(self) -> bool:
        return self.status in ("overspeed", "warning", "intervention")

    def _in_ceiling(
        self, now: Moment, first: tuple[float, Aim | None], release: Release | None
    ) -> SpeedDisplay:
        train = self.train
        row = train.ceiling_row(now)
        self._act(self.rules.next_ceiling_status, row, [row])
        # 3.13.10.3.1, 3.13.10.3.2
        display = SpeedDisplay(now.V_MRSP, train.V_SBI_ceiling(now) if self._shows_sbi() else None)
        distance, aim = first
        if release is not None and now.V_est < release.speed and release.distance < distance:
            distance, aim = release.distance, release.aim
        if aim is not None:  # 3.13.10.3.8.2, 3.13.10.3.9.1, 3.13.10.3.10.1
            display.indication_distance = distance = max(distance, 0.0)
            if train.adhesion_rule == "show_target":  # 3.13.10.3.9
                display.target, display.target_distance = aim, self._distance_to(now, aim)
            if train.shows_time_to_indication(now, distance):
                display.time_to_indication = distance / now.V_est
        return display

    def _in_target(
        self,
        now: Moment,
        near: list[tuple[Aim, ...]],
        sights: dict[Aim, Sight],
        release: Release | None,
    ) -> SpeedDisplay:
        rows = [_row(now, group[0], sights[group[0]], sights[group[-1]]) for group in near]
        self.judged = [group[0] for group in near]
        if (far := self._search.slowest_far(now, near)) is not None:
            now.passed_I = now.passed_P = now.passed_W = now.passed_SBI = now.passed_EBI = False
            rows.append(far.rules.target_row(now))
            self.judged.append(far)
        if self.automatic:
            rows = list(map(_without_sbi, rows))
        self._act(self.rules.next_target_status, rows, rows)
        self._choose_target(now, sights)
        # 3.13.10.4.3
        permitted = now.V_MRSP
        for sight in sights.values():
            if sight.V_P_shown < permitted:
                permitted = sight.V_P_shown
        display = self._towards_target(now, permitted)
        if self._shows_sbi():
            sbi = min([self.train.V_SBI_ceiling(now), *(s.V_SBI_shown for s in sights.values())])
            display.sbi_speed = self._sbi.show(sbi, self._is_held)
        else:
            self._sbi.shown = None
        if release is not None and self._mrdt is not None and self._mrdt.kind in _AUTHORITY:
            display.release_speed = release.speed  # 3.13.10.4.6
        return display

    def _choose_target(self, now: Moment, sights: dict[Aim, Sight]) -> None:
        """Change the displayed target if another has become the most relevant (3.13.10.4.5)."""
        aim = most_relevant(now, sights)
        if aim is not None and aim is not self._mrdt:
            now.selected_before = aim.key in self._selected
            if self._mrdt is None or aim.rules.replaces_MRDT(now):
                self._display_target(aim)

    def _in_release(self, now: Moment) -> SpeedDisplay:
        row = self.train.release_row(now)
        self._act(self.rules.next_release_status, row, [row])
        if self._mrdt is None or self._mrdt.kind not in _AUTHORITY:
            ends = self.route.ends
            self._display_target(ends[0] if self._release_speed else None)
        # 3.13.10.5.3
        speeds = (aim.rules.sight(now).V_P_shown for aim in self.route.ends)
        display = self._towards_target(now, min(speeds, default=0.0))
        display.release_speed = now.V_release  # 3.13.10.5.1
        return display

    def _towards_target(self, now: Moment, permitted: float) -> SpeedDisplay:
        """Display the values that may be kept from rising (3.13.10.4.8.1, 3.13.10.5.3.1)."""
        display = SpeedDisplay(self._permitted.show(permitted, self._is_held), target=self._mrdt)
        if self._mrdt is not None:
            display.target_distance = self._distance.show(self._distance_to(now, self._mrdt))
        return display

    def _distance_to(self, now: Moment, target: Aim) -> float:
        """Give the target distance to display (3.13.10.4.7, 3.13.10.4.8, 3.13.10.5.2)."""
        if target.kind not in _AUTHORITY:
            return target.rules.D_target_shown(now)
        eoa, svl = self.route.ends
        return min(eoa.rules.D_target_shown(now), svl.rules.D_target_shown(now))

    def _is_held(self) -> bool:
        return any(aim.rules.holds_display(self.now) for aim in self._search.most_reduced(self.now))

    def overrun(self) -> bool:
        """Whether the train is past its EOA or LOA, and so must trip (3.13.10.2.6, 3.13.10.2.7)."""
        end = self.route.track.end
        return (
            end is not None and end.kind != "SR_end" and self.train.overruns(self.now, end.location)
        )


def _without_sbi(row: Any) -> CommandRow:
    """The ATO may pass an SBI with neither a brake nor the Intervention status (4.4.16.1.4)."""
    eased: CommandRow = replace(row, holds_t10=False, holds_t12=False, triggers_SB=False)
    return eased


def _row(now: Moment, aim: Aim, one: Sight, other: Sight) -> CommandRow:
    """Tables 8 to 11 for a target, or for the EOA and the SvL together."""
    now.passed_I = one.beyond_I or other.beyond_I
    now.passed_P = one.beyond_P or other.beyond_P
    now.passed_W = one.beyond_W or other.beyond_W
    now.passed_SBI = one.beyond_SBI or other.beyond_SBI
    now.passed_EBI = one.beyond_EBI or other.beyond_EBI
    return aim.rules.target_row(now)
