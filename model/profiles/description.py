"""The speeds and gradients of the track description."""

import math
from collections.abc import Iterator

from etcs.model.braking.profiles import Stretch
from etcs.model.braking.track import BrakingDistance, Restriction
from etcs.model.contract import Data, Sensed, Status, Task, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Place
from etcs.model.onboard.plan import Plan
from etcs.model.onboard.start import Start
from etcs.model.profiles import categories, reading
from etcs.model.profiles.categories import StaticSpeed
from etcs.model.profiles.continuous import Continuous, safe_stretches
from etcs.model.profiles.elements import Element, Elements, at_least_a_point
from etcs.model.profiles.keeper import Keeper


class TrackDescription(Keeper):
    """Speeds are kept for every category, and picked for the train when they are supervised."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.ssp: Continuous[StaticSpeed] = Continuous()
        self.gradient: Continuous[float] = Continuous()
        self._axle_loads: Elements[reading.AxleSpeeds] = Elements()
        self._braking_distances: Elements[reading.BrakingOrder] = Elements()
        self.held = {
            Data.ssp: self.ssp,
            Data.gradient: self.gradient,
            Data.axle_load_profile: self._axle_loads,
            Data.permitted_braking_distance: self._braking_distances,
        }

    def start(self, start: Start) -> None:
        if start.eoa is not None if start.track_known is None else start.track_known:
            here = self.board.position.here()
            everywhere = here.at(-math.inf), here.at(math.inf)
            self.ssp.store([Element(*everywhere, StaticSpeed(start.line_speed))])
            self.gradient.store([Element(*everywhere, 0.0)])
            status = self.board.signals.status
            status[Data.ssp] = status[Data.gradient] = Status.valid

    def take(self, message: Message) -> None:
        standard, anchor = self.board.standard, message.anchor
        if anchor is None or not message.packets:
            return
        for speeds in message.taken(packets.StaticSpeedProfile):
            self.ssp.replace(*reading.static_speeds(standard, speeds, anchor))
        for slopes in message.taken(packets.GradientProfile):
            self.gradient.replace(*reading.gradients(standard, slopes, anchor))
        for loads in message.taken(packets.AxleLoadProfile):
            self._axle_loads.replace(*reading.axle_loads(standard, loads, anchor))
        for orders in message.taken(packets.PermittedBrakingDistance):
            self._braking_distances.replace(*reading.braking_distances(standard, orders, anchor))

    def sense(self, sensed: Sensed) -> None:
        super().sense(sensed)
        front = self.board.position.front
        sensed.in_rear_of_ssp = self.ssp.starts_beyond(front)
        sensed.in_rear_of_gradient = self.gradient.starts_beyond(front)
        sensed.profiles_cover_train = bool(self.ssp.elements) and self._cover_train()

    def _cover_train(self) -> bool:
        """4.4.9.1.4. What lay behind a train that has since grown counts as unknown (3.18.3.8)."""
        position = self.board.position
        rear, front = position.rear_min, position.front
        known_from = self.board.train.known_from
        if known_from is not None and rear < known_from.min:
            return False
        return self.ssp.known_until(rear) >= front and self.gradient.known_until(rear) >= front

    def reaches_beyond(self, place: Place) -> bool:
        return any(profile.reaches_beyond(place) for profile in self.held.values())

    def plan(self, plan: Plan) -> None:
        """Each category of restriction stands on its own (3.11.1.1, 3.11.2.3)."""
        active = self.board.active
        if active(Task.mrsp_ssp):
            plan.restrictions += self._static_restrictions()
        if active(Task.mrsp_asp):
            plan.restrictions += self._axle_load_restrictions()
        if active(Task.mrsp_braking_distance):
            plan.braking_distances += [
                BrakingDistance(*e.extent, **e.value._asdict()) for e in self._braking_distances
            ]
        if active(Task.monitor_gradient):
            slopes = self.gradient.elements
            plan.gradients += safe_stretches(slopes, [e.value for e in slopes])
            plan.estimated_gradients += [
                Stretch(
                    *at_least_a_point(e.start.est, e.until if e.shortened else e.end.est), e.value
                )
                for e in slopes
            ]

    def _static_restrictions(self) -> Iterator[Restriction]:
        """An element may last until the whole train has left it (3.11.2.4)."""
        train, elements = self.board.train, self.ssp.elements
        speeds = [e.value.for_train(train.NC_CDTRAIN, train.NC_TRAIN) for e in elements]
        for element, stretch in zip(elements, safe_stretches(elements, speeds), strict=True):
            yield Restriction(*stretch, element.until_rear_passes)

    def _axle_load_restrictions(self) -> Iterator[Restriction]:
        pick = categories.up_to_axle_load if self.older_version else categories.own_axle_load
        for e in self._axle_loads:
            if (speed := pick(e.value, self.board.train.M_AXLELOADCAT)) is not None:
                yield Restriction(*e.extent, speed, e.until_rear_passes)
