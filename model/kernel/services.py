"""What a function can ask of the rest of the on-board without knowing who does it."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from etcs.model.contract import BrakeReason, Data, Dmi, Sensed, Situation
from etcs.model.interface.cycle import Event
from etcs.model.kernel.locations import Place
from etcs.model.kernel.plan import Plan
from etcs.model.kernel.state import CycleState


class EventLog:
    """Collects what the recording device is handed with this cycle's outputs (3.20.1.2)."""

    def __init__(self, state: CycleState) -> None:
        self._state = state
        self.events: list[Event] = []

    def __call__(self, kind: str, text: str, clause: str, **details: Any) -> None:
        """Record what has happened, and the clause that asks for it."""
        self.events.append(Event(self._state.time, kind, text, clause, details))
        self._state.wake_all()

    def notify(self, item: Dmi, text: str, clause: str) -> None:
        """Show the driver a message about the radio, or only record it if the mode hides `item`."""
        self("notice" if self._state.offered(item) else "radio", text, clause, dmi=str(item))

    def notices(self) -> Iterator[tuple[str, Dmi]]:
        """Give this cycle's messages for the driver, each with its row of 4.7.2.

        A message's cause may also end the mode that hides it, as braking ends Automatic Driving.
        """
        for index, event in enumerate(self.events):
            item = Dmi(event.details.get("dmi", Dmi.show_level))
            if event.kind == "notice" or ("dmi" in event.details and self._state.offered(item)):
                self.events[index] = event._replace(kind="notice")
                yield event.text, item

    def drain(self) -> tuple[Event, ...]:
        """Give out the events of this cycle, and start again with none."""
        events, self.events = tuple(self.events), []
        return events


class BrakeDemands:
    """The brake reasons that functions trigger and release. The spec keeps them (3.14.1)."""

    def __init__(self, state: CycleState) -> None:
        self._state = state
        self.triggered: dict[BrakeReason, tuple[str, str]] = {}
        """The reasons triggered in this cycle, each with its explanation and its clause."""
        self.released: set[BrakeReason] = set()
        """The reasons released in this cycle."""
        self.emergency: set[BrakeReason] = set()
        """The reasons for which the emergency brake is used in place of the service brake."""

    def trigger(self, reason: BrakeReason, why: str, clause: str, emergency: bool = False) -> None:
        """Command the brake. It stays on until `release` or a change of mode (4.12) ends it."""
        self.triggered[reason] = why, clause
        if emergency:
            self.emergency.add(reason)
        self._state.wake_all()

    def release(self, reason: BrakeReason, even_if_triggered: bool = False) -> None:
        """End a reason. As a rule, a trigger in the same cycle prevails."""
        if even_if_triggered:
            self.triggered.pop(reason, None)
        self.released.add(reason)
        self._state.wake_all()

    def use_emergency_brake(self, reason: BrakeReason, use: bool) -> None:
        """Change between the emergency brake and the service brake while a reason lasts."""
        if use:
            self.emergency.add(reason)
        else:
            self.emergency.discard(reason)
        self._state.wake_all()

    def sense(self, sensed: Sensed) -> None:
        """Set the spec's inputs for the demands."""
        if self.triggered or self.released or self.emergency:
            braking = self._state.signals.braking
            sensed.brake_triggered.update(self.triggered)
            sensed.brake_released |= self.released & braking
            self.emergency &= self.triggered.keys() | (braking - self.released)
            sensed.emergency_demanded = bool(self.emergency)

    def end_cycle(self) -> None:
        """Forget the triggers and releases, which the spec has seen."""
        self.triggered.clear()
        self.released.clear()


class Planner:
    """Gathers from all functions what speed and distance monitoring is to supervise."""

    def __init__(self, state: CycleState) -> None:
        self._state = state
        self.contributors: Sequence[Callable[[Plan], None]] = ()
        self.outdated = True

    def replan(self) -> None:
        """Say that the plan has changed. Messages, deletions and moves of the spec imply this."""
        self.outdated = True
        self._state.wake_all()

    def preview(self) -> Plan:
        """Give the plan as it is now, without counting it as supervised."""
        plan = Plan()
        for contribute in self.contributors:
            contribute(plan)
        return plan

    def renew(self) -> Plan:
        """Give the plan that is supervised from now on."""
        self.outdated = False
        return self.preview()


class Shortenings:
    """Carries the situations of A.3.4.1.2 to the authority, and its deletions to the functions."""

    def __init__(self, state: CycleState, planner: Planner) -> None:
        self._state, self._planner = state, planner
        self.holders: Sequence[Callable[[Data, Place | None], None]] = ()
        self.pending: list[Situation] = []
        """The situations that the authority has yet to apply."""

    def report(self, situation: Situation) -> None:
        """Say that a situation has arisen in which stored data is to be shortened."""
        self.pending.append(situation)
        self._state.wake_all()

    def cut(self, data: Data, beyond: Place | None) -> None:
        """Have whoever holds some data delete it beyond a location, or all of it."""
        for cut in self.holders:
            cut(data, beyond)
        self._planner.replan()
