"""Finds what a run must own up to, even though no expectation has failed.

An intervention, a passed SvL and a movement that no train could make are each logged as an event,
and become a warning unless an expectation of the scenario has asked for them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from etcs.model.contract import Mode
from etcs.model.units import from_kmh, to_kmh
from etcs.simulation.expectations import misses
from etcs.simulation.margins import MarginMeter
from etcs.simulation.record import Entry, Failure, Intervention, Sample
from etcs.simulation.scenario import Expectation
from etcs.simulation.unused import unused_settings
from etcs.simulation.world import World

# No train changes its speed faster, in m/s², but a script may start and stop at walking pace.
HARDEST_CHANGE = 2.5
WALKING_PACE = from_kmh(5.0)
# A train that is moved by the script has to be slower this many seconds after a brake command.
BRAKES_BITE_WITHIN = 10.0


class Verdict:
    """Watches each cycle of a run, and at its end fills in the record's warnings.

    `scripted` tells whether the script moves the train, rather than its traction and brakes.
    """

    def __init__(self, world: World) -> None:
        self._world, self._record = world, world.recorder.record
        self._meter = MarginMeter(world)
        self.scripted = True
        self._warnings: list[tuple[Entry, Failure]] = []
        self._expected: set[int] = set()
        """Indexes into `_warnings`, as are the following."""
        self._unchecked = self._braking_since = 0
        self._interventions: dict[int, Intervention] = {}
        self._overruns: dict[float, int] = {}
        self._told: set[tuple[int, str]] = set()
        self._last = world.time, world.position
        self._possible: tuple[float, float] | None = None
        """The least and the greatest velocity that the train could have by now."""
        self._braked: Sample | None = None

    def cycle(self, now: Sample) -> None:
        """Take in a cycle, whose events are already in the record."""
        out = now.outputs
        if not (out.emergency_brake or out.service_brake):
            self._braking_since = len(self._warnings)
        for event in out.events:
            if event.kind == "brake":
                self._intervene(now, event.details["reason"], event.text, event.clause)
        self._meter.cycle(now)
        for svl in self._meter.passed:
            if svl not in self._overruns:
                self._overruns[svl] = len(self._warnings)
                self._log(now, "overrun", f"the train passes the SvL at {svl:.0f} m")
        self._check_speed(now)
        self._check_brakes(now)

    def _warn(self, entry: Entry, kind: str, text: str) -> None:
        step = self._world.recorder.step
        self._warnings.append((entry, Failure(kind, step, entry.time, entry.position, text)))

    def _log(self, now: Sample, kind: str, text: str) -> None:
        self._world.recorder.note(now, kind, text)
        self._warn(self._record.entries[-1], kind, text)

    def _intervene(self, now: Sample, reason: str, text: str, clause: str) -> None:
        emergency = now.outputs.emergency_brake
        self._interventions[len(self._warnings)] = Intervention(
            now.time, now.position, now.speed, reason, emergency, text, clause
        )
        brake, speed = "emergency" if emergency else "service", to_kmh(now.speed)
        told = f"the {brake} brake is commanded at {speed:.0f} km/h; {text} ({clause})"
        self._warn(Entry(now.time, now.position, "brake", text, clause), "intervention", told)

    def _check_speed(self, now: Sample) -> None:
        (time, position), self._last = self._last, (now.time, now.position)
        low, high = self._possible or (-math.inf, math.inf)
        if now.position != position:
            velocity = math.copysign(now.speed, now.position - position)
        elif now.speed:
            return  # A speed is set, and the next movement will show its direction.
        else:
            velocity = 0.0
        change = HARDEST_CHANGE * (now.time - time)
        low, high = low - change, high + change
        if self.scripted and not low - 1e-6 <= velocity <= high + 1e-6:
            before = to_kmh(abs((low + high) / 2))
            text = f"the speed jumps from about {before:.0f} to {to_kmh(now.speed):.0f} km/h"
            self._implausible(now, "speed", text)
        if not (self.scripted and low <= velocity <= high):
            low, high = -math.inf, math.inf
        self._possible = max(low, velocity - WALKING_PACE), min(high, velocity + WALKING_PACE)

    def _check_brakes(self, now: Sample) -> None:
        out, braked = now.outputs, self._braked
        if not (self.scripted and now.speed and (out.emergency_brake or out.service_brake)):
            self._braked = None
        elif braked is None or now.speed < braked.speed:
            self._braked = now
        elif now.time - braked.time > BRAKES_BITE_WITHIN:
            text = f"the brake has been commanded for {BRAKES_BITE_WITHIN:g} s without slowing it"
            self._implausible(now, "brake", text)

    def _implausible(self, now: Sample, cause: str, text: str) -> None:
        """Each cause is told once in a step."""
        if (key := (self._world.recorder.step, cause)) not in self._told:
            self._told.add(key)
            self._log(now, "implausible", f"no train could move like this: {text}")

    def unused(self, text: str) -> None:
        """Warn that something in the present step has had no effect."""
        self._warn(Entry(self._world.time, self._world.position, "unused", text), "unused", text)

    def met(self, expected: Expectation) -> None:
        """An expectation has held, so what it asks for is no surprise."""
        events = [replace(each, count=None) for each in expected.get("events", ())]
        for index in range(self._unchecked, len(self._warnings)):
            entries: Sequence[Entry] = [self._warnings[index][0]]
            if any(not any(misses(self._world, {"events": [each]}, entries)) for each in events):
                self._expected.add(index)
        if _asks_for_a_brake(expected):
            self._expected |= {i for i in self._interventions if i >= self._braking_since}

    def checked(self) -> None:
        """Later expectations count only the events from here on."""
        self._unchecked = len(self._warnings)

    def close(self) -> None:
        """Write the interventions, the margins and the warnings into the record."""
        record, now = self._record, self._world.now
        record.margins = self._meter.margins
        record.interventions = [
            each._replace(expected=index in self._expected)
            for index, each in self._interventions.items()
        ]
        warnings = [warning for _, warning in self._warnings]
        for each in record.margins:
            if (index := self._overruns.get(each.svl)) is not None:
                state = f"still at {to_kmh(each.speed):.0f} km/h" if each.speed else "at a stand"
                text = f"{warnings[index].text} by {-each.margin:.1f} m, and is then {state}"
                warnings[index] = replace(warnings[index], text=text)
        record.warnings = [w for index, w in enumerate(warnings) if index not in self._expected]
        start = self._world.scenario.start
        for text in (*self._world.scenario.warnings, *unused_settings(self._world)):
            record.warnings.append(Failure("unused", 0, start.time, start.odometer, text))
        if not record.expectations:
            step, text = self._world.recorder.step, "the run checks nothing: it has no expectation"
            record.warnings.append(Failure("unchecked", step, now.time, now.position, text))


def _asks_for_a_brake(expected: Expectation) -> bool:
    commanded = expected.get("emergency_brake") or expected.get("service_brake")
    tripped = expected.get("mode") == Mode.TR
    return bool(commanded or tripped or expected.get("status") == "intervention")
