"""The alarm of the balise antenna, and when it is ignored (3.15.7, 5.22)."""

from etcs.model.contract import Data, Dmi, Level, Mode, Sensed, packets
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition

_UNFITTED = (Level.L0, Level.NTC)


def _direction(place: Place) -> int:
    """Give -1 for a location given to an engine that runs against its orientation, and else +1."""
    return place.anchor.direction


class BigMetalMasses(Function):
    """Judges the alarm of the balise antenna, which big metal masses in the track can set off.

    An alarm is ignored over an announced mass and while the reaction is inhibited, among other
    cases. The reaction to an alarm that nothing excuses is System Failure.
    """

    def __init__(self, kernel: Kernel, position: TrainPosition) -> None:
        super().__init__(kernel)
        self._position = position
        self._areas: list[tuple[Place, Place]] = []
        self._alarm_since: float | None = None
        """The odometer's reading when the present alarm began."""
        self._inhibited_at: float | None = None
        """The odometer's reading when the reaction to an alarm was inhibited."""
        self._inhibited_until: Place | None = None
        self._failed = False

    def start(self, start: Start) -> None:
        self.on_action(Dmi.inhibit_btm_alarm, self._select)
        self.on_action(Dmi.revoke_btm_inhibition, self._revoke)

    def is_watching(self) -> bool:
        return bool(self._areas) or self._inhibited_at is not None or self.state.inputs.btm_alarm

    def update(self) -> None:
        if self._areas:
            self._drop_passed()
        if self._inhibited_at is not None and self._inhibition_over(self._inhibited_at):
            self._revoke({})
        inputs = self.state.inputs
        self._failed &= inputs.powered
        if not (inputs.btm_alarm and inputs.powered):
            self._alarm_since = None
        elif not self._failed:
            self._judge_alarm()

    def _drop_passed(self) -> None:
        """An area is kept some way behind the train (A.3.6.2.1)."""
        position, end = self._position, self._areas[0][1]
        behind = (
            position.rear_min - end.min if _direction(end) > 0 else end.max - position.front_max
        )
        if behind > self.standard.values.D_keep:
            del self._areas[0]

    # The alarm

    def _judge_alarm(self) -> None:
        """An alarm that nothing excuses is a fault (3.15.7.6)."""
        if self._alarm_since is None:
            self._alarm_since = self.state.inputs.odometer
        if not (self._over_area() or self._tolerated(self._alarm_since)):
            self._failed = True
            clause = "3.15.7.2" if self.state.level in _UNFITTED else "3.15.7.6"
            self.log("fault", "the alarm of the balise antenna is not excused", clause)

    def _over_area(self) -> bool:
        """Whether the antenna is over an announced mass, which excuses an alarm (3.15.7.5).

        The safe antenna positions count (3.12.1.2.1.2).
        """
        position = self._position
        return any(
            low.max <= position.antenna_max and position.antenna_min <= high.min
            for low, high in (area[:: _direction(area[0])] for area in self._areas)
        )

    def _tolerated(self, since: float) -> bool:
        """Whether an alarm is ignored although no mass is announced.

        In levels 0 and NTC it is, for a distance (3.15.7.2). In other levels it is in Stand By, in
        Reversing (4.4.18.1.11) and while the reaction is inhibited (3.15.7.4, 5.22.4.2).
        """
        state = self.state
        if state.level in _UNFITTED:
            immunity: float = self.standard.values.D_metal_unfitted
            return abs(state.inputs.odometer - since) <= immunity
        return state.mode in (Mode.NP, Mode.SB, Mode.RV) or self._inhibited_at is not None

    def sense(self, sensed: Sensed) -> None:
        sensed.safety_fault |= self._failed
        if not self._areas:
            sensed.expires.add(Data.big_metal_masses)

    # The track condition

    def take(self, message: Message) -> None:
        """New areas replace the stored ones from the start of the first (3.7.3.1)."""
        standard = self.standard
        if message.anchor is None:
            return
        for packet in message.taken(packets.BigMetalMasses):
            start, areas = message.anchor.at(0.0), []
            for each in packet.areas:
                start += standard.read.D_TRACKCOND(each, packet)
                length = standard.read.L_TRACKCOND(each, packet)
                areas.append((start, start + length))
            self._areas = self._before(areas[0][0]) + areas
            if self._inhibited_at is not None:
                self._inhibited_until = areas[0][0]  # 5.22.5.2.1

    def _before(self, limit: Place) -> list[tuple[Place, Place]]:
        """Give the areas cut back to a limit, without those given for the other direction."""
        way = _direction(limit)
        kept = [
            a for a in self._areas if _direction(a[0]) == way and way * (limit.max - a[0].max) > 0
        ]
        return [(start, end if way * (limit.max - end.min) >= 0 else limit) for start, end in kept]

    def cut(self, data: Data, beyond: Place | None) -> None:
        if data == Data.big_metal_masses and beyond:
            self._areas = self._before(beyond)
        else:
            self.forget(data)

    def forget(self, data: Data) -> None:
        """Delete the areas.

        Doing so over one inhibits the reaction to an alarm (5.22.3.1), except in No Power and
        Reversing (5.22.3.1.1).
        """
        if data == Data.big_metal_masses:
            if self._over_area() and self.state.mode not in (Mode.NP, Mode.RV):
                self._inhibit("the area under the antenna is reset", "5.22.3.1")
            self._areas = []

    # The inhibition

    def _select(self, _: Entered) -> str | None:
        """Inhibit the reaction for the driver, at standstill in levels 1 and 2 (5.22.2.1)."""
        if not self.state.standstill or self.state.level in _UNFITTED:
            return "it needs standstill in level 1 or 2"
        self._inhibit("selected by the driver", "5.22.2.2")
        return None

    def _inhibit(self, why: str, clause: str) -> None:
        self._inhibited_at, self._inhibited_until = self.state.inputs.odometer, None
        self.log("procedure", f"the reaction to a BTM alarm is inhibited: {why}", clause)

    def _inhibition_over(self, began: float) -> bool:
        """Whether the inhibition ends, by distance run (5.22.5.2) or by mode (5.22.5.1)."""
        state, until = self.state, self._inhibited_until
        return (
            abs(state.inputs.odometer - began) > self.standard.values.D_metal_inhibited
            or state.mode not in (Mode.SB, Mode.SH, Mode.SR)
            or (until is not None and self._reached(until))
        )

    def _reached(self, start: Place) -> bool:
        position = self._position
        if _direction(start) > 0:
            return position.antenna_max >= start.max
        return position.antenna_min <= start.min

    def _revoke(self, _: Entered) -> str | None:
        if self._inhibited_at is None:
            return "the reaction is not inhibited"
        self._inhibited_at = self._inhibited_until = None
        self.log("procedure", "the reaction to a BTM alarm is no longer inhibited", "5.22.5.1")
        return None

    def show(self, outputs: Outputs) -> None:
        """Show the driver the inhibition for as long as it lasts (5.22.4.1)."""
        if self._inhibited_at is not None:
            outputs.btm_alarm_inhibited = self.state.offered(Dmi.show_btm_inhibition)
