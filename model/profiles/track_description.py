"""The speeds and gradients of the track description."""

import math
from collections.abc import Iterator

from etcs.model.braking.profiles import Stretch
from etcs.model.braking.track import BrakingDistance, Restriction
from etcs.model.contract import Data, Sensed, Status, Task, packets
from etcs.model.data.system_version import OperatedVersion
from etcs.model.data.train_data import TrainData
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.profile_packets import (
    AxleSpeeds,
    BrakingOrder,
    StaticSpeed,
    axle_loads,
    braking_distances,
    gradients,
    own_axle_load,
    static_speeds,
    up_to_axle_load,
)
from etcs.model.profiles.stored_profile import (
    ContinuousProfile,
    ProfileElement,
    ProfileHolder,
    StoredProfile,
    at_least_a_point,
    safe_stretches,
)


class TrackDescription(ProfileHolder):
    """Stores the static speeds, gradients, axle load speeds and permitted braking distances.

    Speeds are kept for every train category. The train's own are picked when the plan is made.
    """

    def __init__(
        self, kernel: Kernel, position: TrainPosition, train: TrainData, version: OperatedVersion
    ) -> None:
        super().__init__(kernel, position)
        self._train, self._version = train, version
        self.ssp: ContinuousProfile[StaticSpeed] = ContinuousProfile()
        self.gradient: ContinuousProfile[float] = ContinuousProfile()
        self._axle_loads: StoredProfile[AxleSpeeds] = StoredProfile()
        self._braking_distances: StoredProfile[BrakingOrder] = StoredProfile()
        self._known_from: Place | None = None
        """In rear of this place the track description counts as unknown."""
        train.when_longer(self._note_longer_train)
        self.held = {
            Data.ssp: self.ssp,
            Data.gradient: self.gradient,
            Data.axle_load_profile: self._axle_loads,
            Data.permitted_braking_distance: self._braking_distances,
        }

    def start(self, start: Start) -> None:
        if start.eoa is not None if start.track_known is None else start.track_known:
            here = self._position.here()
            everywhere = here.at(-math.inf), here.at(math.inf)
            self.ssp.store([ProfileElement(*everywhere, StaticSpeed(start.line_speed))])
            self.gradient.store([ProfileElement(*everywhere, 0.0)])
            status = self.state.signals.status
            status[Data.ssp] = status[Data.gradient] = Status.valid

    def take(self, message: Message) -> None:
        standard, anchor = self.standard, message.anchor
        if anchor is None or not message.packets:
            return
        for speeds in message.taken(packets.StaticSpeedProfile):
            self.ssp.replace(*static_speeds(standard, speeds, anchor))
        for slopes in message.taken(packets.GradientProfile):
            self.gradient.replace(*gradients(standard, slopes, anchor))
        for loads in message.taken(packets.AxleLoadProfile):
            self._axle_loads.replace(*axle_loads(standard, loads, anchor))
        for orders in message.taken(packets.PermittedBrakingDistance):
            self._braking_distances.replace(*braking_distances(standard, orders, anchor))

    def sense(self, sensed: Sensed) -> None:
        super().sense(sensed)
        front = self._position.front
        sensed.in_rear_of_ssp = self.ssp.starts_beyond(front)
        sensed.in_rear_of_gradient = self.gradient.starts_beyond(front)
        sensed.profiles_cover_train = bool(self.ssp.elements) and self._cover_train()

    def _cover_train(self) -> bool:
        """Whether the SSP and the gradient are known for the whole length of the train (4.4.9.1.4).

        Track that lay behind a train that has since grown longer counts as unknown (3.18.3.8).
        """
        rear, front = self._position.rear_min, self._position.front
        if self._known_from is not None and rear < self._known_from.min:
            return False
        return self.ssp.known_until(rear) >= front and self.gradient.known_until(rear) >= front

    def _note_longer_train(self, former_length: float) -> None:
        """Mark the track in rear of the former min safe rear end as unknown (3.18.3.8)."""
        if self.state.stored(Data.ssp):
            rear = self._position.here().at(-former_length)
            if self._known_from is None or rear.min > self._known_from.min:
                self._known_from = rear

    def forget(self, data: Data) -> None:
        super().forget(data)
        if data == Data.ssp:
            self._known_from = None

    def reaches_beyond(self, place: Place) -> bool:
        """Whether any of the stored profiles ends beyond a location."""
        return any(profile.reaches_beyond(place) for profile in self.held.values())

    def plan(self, plan: Plan) -> None:
        """Add each category of restriction independently of the others (3.11.1.1, 3.11.2.3)."""
        active = self.state.active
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
        """Give the SSP for this train. A speed may last until the rear has passed (3.11.2.4)."""
        train, elements = self._train.data, self.ssp.elements
        speeds = [e.value.for_train(train.NC_CDTRAIN, train.NC_TRAIN) for e in elements]
        for element, stretch in zip(elements, safe_stretches(elements, speeds), strict=True):
            yield Restriction(*stretch, element.until_rear_passes)

    def _axle_load_restrictions(self) -> Iterator[Restriction]:
        pick = up_to_axle_load if self._version.x < 3 else own_axle_load
        for e in self._axle_loads:
            if (speed := pick(e.value, self._train.data.M_AXLELOADCAT)) is not None:
                yield Restriction(*e.extent, speed, e.until_rear_passes)
