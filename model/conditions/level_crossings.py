"""Level crossings that are not protected (3.12.5, 5.16)."""

from dataclasses import dataclass

from etcs.model.braking.track import End, Restriction
from etcs.model.contract import Data, Dmi, Sensed, Task, packets
from etcs.model.interface.cycle import Outputs
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Anchor, Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.position.train_position import TrainPosition
from etcs.model.supervision.speed_monitoring import SpeedMonitoring
from etcs.model.units import to_kmh


@dataclass
class Crossing:
    """One level crossing (LX) that is not protected, and how far the train has got with it."""

    name: str
    start: Place
    end: Place
    speed: float
    stopping_area: Place | None
    """Where it starts, if the train must stop before the crossing."""
    restricted_from: Place | None = None
    """Where the LX speed starts, once it has taken the place of the EOA. That is never undone."""
    indicated: bool = False

    def as_end(self) -> End:
        """Give its start as a temporary EOA and SvL with no release speed (3.12.5.8, 5.16.1.1)."""
        return End("EOA", self.start.est, svl=self.start.max, passed_at=self.start.min)


class LevelCrossings(Function):
    """Supervises the approach to level crossings that are not protected.

    Each crossing is stored under its own identity (3.12.5.2), and deleted when it is reported as
    protected. Its start is a temporary EOA until the train has stopped or slowed down as required.
    The crossing's speed restriction then takes the place of that EOA.
    """

    def __init__(
        self, kernel: Kernel, position: TrainPosition, monitoring: SpeedMonitoring
    ) -> None:
        super().__init__(kernel)
        self._position, self._monitoring = position, monitoring
        self._crossings: dict[int, Crossing] = {}
        self._shown: set[str] = set()
        self._signalled = False

    def take(self, message: Message) -> None:
        for packet in message.taken(packets.LevelCrossing):
            self._crossings.pop(packet.NID_LX, None)  # 3.12.5.3
            if packet.V_LX is not None and message.anchor:
                self._crossings[packet.NID_LX] = crossing = self._read(message.anchor, packet)
                self._skip_if_passed(crossing)

    def _read(self, anchor: Anchor, packet: packets.LevelCrossing) -> Crossing:
        standard = self.standard
        start = anchor.at(standard.read.D_LX(packet))
        stopping = None if packet.L_STOPLX is None else standard.read.L_STOPLX(packet)
        return Crossing(
            f"level crossing {packet.NID_LX}",
            start,
            start + standard.read.L_LX(packet),
            standard.read.V_LX(packet),
            None if stopping is None else start + -stopping,
        )

    def forget(self, data: Data) -> None:
        if data == Data.level_crossing:
            self._crossings.clear()

    def cut(self, data: Data, beyond: Place | None) -> None:
        if beyond is None:
            self.forget(data)

    def is_watching(self) -> bool:
        return bool(self._crossings or self._shown)

    def update(self) -> None:
        if not self._crossings and not self._shown:
            return
        supervised = self._is_supervised()
        for identity, crossing in list(self._crossings.items()):
            if crossing.restricted_from:
                self._delete_if_far_behind(identity)
            elif supervised:
                self._approach(crossing)
            else:
                self._skip_if_passed(crossing)
        self._note_indications()

    def _is_supervised(self) -> bool:
        return self.state.active(Task.monitor_ma) or self.state.active(Task.monitor_sm_ma)

    def _skip_if_passed(self, crossing: Crossing) -> None:
        """Make no EOA of a crossing that the front end has left before it was supervised."""
        if self._position.front_min > crossing.end.min:
            crossing.restricted_from, crossing.indicated = crossing.start, True

    def _delete_if_far_behind(self, identity: int) -> None:
        """Delete a crossing only once it is far behind, as the train may move back (A.3.6.2.1)."""
        kept_from = self._position.rear_min - self.standard.values.D_keep
        if self._crossings[identity].end.min < kept_from:
            del self._crossings[identity]
            self.planner.replan()

    def _approach(self, crossing: Crossing) -> None:
        crossing.indicated |= self._monitoring.displays(crossing.as_end())  # 5.16.1.4
        if crossing.stopping_area:
            self._await_stop(crossing, crossing.stopping_area)
        else:
            self._await_speed(crossing)

    def _await_stop(self, crossing: Crossing, area: Place) -> None:
        """Lift the EOA once the train stands with its front end in the stopping area (5.16.2.1)."""
        position = self._position
        if self.state.standstill and area.est <= position.front <= crossing.start.est:
            self._substitute(crossing, position.front, "5.16.2.1")

    def _await_speed(self, crossing: Crossing) -> None:
        """Lift the EOA once the train is slow enough for the LX speed.

        It must also have reached the permitted speed limit for that speed (5.16.3.1, 5.16.3.2).
        """
        if self.state.speed <= crossing.speed:
            limit = self._monitoring.crossing_reached(crossing.as_end(), crossing.speed)
            if limit is not None:
                self._substitute(crossing, limit, "5.16.3.2")

    def _substitute(self, crossing: Crossing, location: float, clause: str) -> None:
        """Put the LX speed in the place of the EOA (5.16.1.2), which is never undone (A.3.5.1)."""
        crossing.restricted_from = crossing.start + (location - crossing.start.max)
        crossing.indicated = True  # 5.16.1.4
        text = f"{crossing.name} may be passed at {to_kmh(crossing.speed):.0f} km/h"
        self.log("condition", text, clause, crossing=crossing.name)
        self.planner.replan()

    def _note_indications(self) -> None:
        """Log each newly shown crossing, and give the spec's signal a rising edge for each."""
        shown = self._indicated()
        for name in sorted(shown - self._shown):
            self.log("condition", f"{name} is not protected", "5.16.1.4", crossing=name)
        self._signalled = bool(shown) and not (self._signalled and shown - self._shown)
        self._shown = shown

    def _indicated(self) -> set[str]:
        """Name the crossings that are shown to the driver.

        Each is shown until the min safe front end has left it, or until it is protected (5.16.1.5).
        """
        if not self.state.offered(Dmi.show_unprotected_crossing):
            return set()
        front = self._position.front_min
        return {c.name for c in self._crossings.values() if c.indicated and front < c.end.min}

    def sense(self, sensed: Sensed) -> None:
        sensed.open_crossing_shown = self._signalled
        if not self._crossings:
            sensed.expires.add(Data.level_crossing)

    def plan(self, plan: Plan) -> None:
        for crossing in self._crossings.values():
            if crossing.restricted_from is None:
                plan.temporary_ends += [crossing.as_end()] if self._is_supervised() else []
            elif self.state.active(Task.mrsp_level_crossing):  # 3.11.9.1, 5.16.1.3
                start, end = crossing.restricted_from.max, crossing.end.min
                plan.restrictions.append(Restriction(start, end, crossing.speed))

    def show(self, outputs: Outputs) -> None:
        if self._shown:
            outputs.open_crossing = bool(self._indicated())
