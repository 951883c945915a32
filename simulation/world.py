"""An on-board in a train on a line: odometer, antenna and radio. Others say how the train moves."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from etcs.model.codec.bits import Bits
from etcs.model.contract import Mode, Standard
from etcs.model.interface.cycle import Balise, Inputs, Outputs
from etcs.model.onboard.onboard import OnBoard
from etcs.simulation.groups import header_of
from etcs.simulation.line import Group, Line
from etcs.simulation.rbc import Rbc
from etcs.simulation.record import BaliseRead, Entry, Sample
from etcs.simulation.recorder import RunRecorder
from etcs.simulation.scenario import Scenario
from etcs.simulation.trackside import Trackside

_MOST_SETTLING = 100


class World:
    """Connects an on-board to the train, the balises and the RBC.

    `position` and `speed` are the true ones. `inputs` holds the inputs that last.
    """

    def __init__(self, scenario: Scenario, standard: Standard, recorder: RunRecorder) -> None:
        start = scenario.start
        self.scenario, self.standard, self.recorder = scenario, standard, recorder
        self.onboard = OnBoard(start, scenario.equipment, standard)
        self.trackside = Trackside(standard, scenario.line, scenario.policy.reach)
        self.time, self.position, self.speed = start.time, start.odometer, 0.0
        self._messages = deque(m for m in scenario.line.messages if m.position >= self.position)
        replayed = [step.radio for step in scenario.steps if step.radio is not None]
        self.rbc = Rbc(
            standard,
            _with_lrbg(self.trackside.line, scenario),
            recording=[*replayed, *(message.data for message in self._messages)],
            faults=scenario.faults,
            policy=scenario.policy,
            start=start,
        )
        self.inputs = Inputs(
            time=start.time, odometer=start.odometer, powered=start.mode != Mode.NP
        )
        self.inputs = replace(self.inputs, **scenario.inputs)
        self.sent: list[tuple[int, str]] = []
        """The number and hex of each message that the on-board has sent, until it is emptied."""
        self.watchers: list[Callable[[Sample], None]] = []
        """These are called at the end of each cycle."""
        self._unheard: Outputs | None = None
        self.out: Outputs
        self.now: Sample

    @property
    def antenna(self) -> float:
        """The true position of the balise antenna."""
        return self.position - self.scenario.equipment.antenna_to_front

    @property
    def mode(self) -> Mode:
        """The on-board's mode, or for a mode that the spec has added, the one that it is like."""
        return self.standard.usual_mode(self.out.mode)

    @property
    def unreached_messages(self) -> int:
        """How many of the line's recorded messages lie in rear of the start, or still ahead."""
        start, recorded = self.scenario.start.odometer, self.scenario.line.messages
        return len(self._messages) + sum(message.position < start for message in recorded)

    def set_speed(self, speed: float, acceleration: float = 0.0) -> None:
        """Set the true speed, and what the odometer reports of it."""
        inputs, physics = self.inputs, self.scenario.physics
        self.speed, scale = speed, 1 + physics.odometer_error
        inputs.speed, inputs.acceleration = speed * scale, acceleration * scale
        inputs.speed_error = speed * physics.odometer_doubt

    def advance(self, to: float, duration: float) -> None:
        """Run one cycle, at whose end the train is at a position."""
        inputs, physics = self.inputs, self.scenario.physics
        self.time = inputs.time = round(self.time + duration, 9)
        if to == self.position:
            self.cycle()
            return
        antenna, doubt = self.antenna, abs(to - self.position) * physics.odometer_doubt
        self.position, inputs.odometer = to, self._reading(to)
        inputs.over_reading += doubt
        inputs.under_reading += doubt
        while self._messages and self._messages[0].position <= to:
            self.rbc.replay(self._messages.popleft().data)
        if passed := self.trackside.passed(antenna, self.antenna, self.time):
            self.cycle(balises=tuple(self.read(each.position, each.data) for each in passed))
        else:
            self.cycle()

    def read(self, position: float, data: Bits | None) -> Balise:
        """Record that a balise is passed, and give it as the antenna reports it."""
        header = header_of(self.standard.language, data)
        group = f"{header.NID_C}/{header.NID_BG}" if header else "?"
        self.recorder.record.passages.append(BaliseRead(self.time, position, group))
        self._tell("telegram", f"a balise of group {group}", data)
        front = position + self.scenario.equipment.antenna_to_front
        return Balise(data, self._reading(front))

    def cycle(self, **new: Any) -> bool:
        """Run a cycle at the present time and place. True if something happened in it."""
        if radio := self.rbc.step(self.time, self._unheard):
            new["radio"] = radio
            for event in radio:
                self._tell("air_gap", f"{event.kind} from {event.peer[1]}", event.data)
        inputs = replace(self.inputs, **new) if new else self.inputs
        self.out = self._unheard = out = self.onboard.step(inputs)
        self.now = Sample(self.time, self.position, self.speed, out)
        self.recorder.cycle(self.now)
        for watcher in self.watchers:
            watcher(self.now)
        if out.events:
            sent = (event.details for event in out.events if event.kind == "sent")
            self.sent += ((each["message"], each["hex"]) for each in sent)
        return bool(new or out.events or out.radio)

    def settle(self, **new: Any) -> None:
        """Run cycles in which no time passes, until nothing changes any more."""
        for _ in range(_MOST_SETTLING):
            if not self.cycle(**new) and not self.onboard.busy:
                return
            new = {}

    def _reading(self, position: float) -> float:
        way = position - self.scenario.start.odometer
        return position + way * self.scenario.physics.odometer_error

    def _tell(self, kind: str, text: str, data: Bits | None) -> None:
        if self._unheard is not None:
            now = Sample(self.time, self.position, self.speed, self._unheard)
            details = {} if data is None else {"hex": data.hex()}
            self.recorder.tell(Entry(self.time, self.position, kind, text), now, details)


def _with_lrbg(line: Line, scenario: Scenario) -> Line:
    """The RBC locates a train by the groups that it knows."""
    start = scenario.start
    if start.lrbg is None or any((g.nid_c, g.nid_bg) == start.lrbg for g in line.groups):
        return line
    groups = (*line.groups, Group(*start.lrbg, start.odometer, ()))
    return replace(line, groups=tuple(sorted(groups, key=lambda group: group.position)))
