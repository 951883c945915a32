"""Finds what a scenario says in vain: keys that have no effect, and states that cannot occur."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from etcs.model.contract import Level, Mode
from etcs.simulation.files import schema
from etcs.simulation.files.expectation_schema import Expect
from etcs.simulation.scenario import Scenario
from etcs.support.documents import KeyPath

Remarks = Iterator[tuple[KeyPath, str]]

_OF_A_DRIVE = {"acceleration_ms2", "brake_force_percent"}
_SUPERVISED = (Level.L1, Level.L2)
# The modes that are not used in every level, with the clause that says so.
_USED_IN: Mapping[str, tuple[Sequence[str], str]] = {
    Mode.FS: (_SUPERVISED, "4.4.9.2.1"),
    Mode.UN: ((Level.L0,), "4.4.10.2.1"),
    Mode.SR: (_SUPERVISED, "4.4.11.2.1"),
    Mode.OS: (_SUPERVISED, "4.4.12.2.1"),
    Mode.PT: (_SUPERVISED, "4.4.14.2.1"),
    Mode.AD: (_SUPERVISED, "4.4.16.2.1"),
    Mode.SN: ((Level.NTC,), "4.4.17.2.1"),
    Mode.RV: (_SUPERVISED, "4.4.18.2.1"),
    Mode.LS: (_SUPERVISED, "4.4.19.2.1"),
    Mode.SM: ((Level.L2,), "4.4.21.2.1"),
}
# The spec lists these kinds of data in 4.10, but never gives them a status.
WITHOUT_STATUS = (
    *("driver_adhesion", "odometry_error", "radio_system", "radio_system_version"),
    *("operated_system_version", "language", "ato_selector"),
)


def outside_its_level(mode: str, level: str) -> str | None:
    """Say why a mode is not used in a level, or give None if it is."""
    levels, clause = _USED_IN.get(mode, ((level,), ""))
    if level in levels:
        return None
    return f"{mode} is used only in {' and '.join(levels)}, and not in {level} ({clause})"


def remarks(data: Mapping[str, Any], given: schema.ScenarioKeys, scenario: Scenario) -> Remarks:
    """Give the path of each key that is said in vain, and the reason."""
    yield from _initial(given.initial, scenario)
    yield from _settings(given, scenario)
    if "expect" in data and given.expect is None:
        yield ("expect",), "null checks nothing"
    yield from _expectation(("expect",), given.expect)
    yield from _steps((), given.steps)


def _initial(given: schema.Initial, scenario: Scenario) -> Remarks:
    start = scenario.start
    if reason := outside_its_level(start.mode, start.level):
        yield ("initial", "level"), reason
    if given.nid_ntc is not None and start.level != Level.NTC:
        yield ("initial", "nid_ntc"), "it has no effect, since the level is not NTC"
    has_track = start.eoa is not None if start.track_known is None else start.track_known
    if given.line_speed_kmh and not has_track:
        yield ("initial", "line_speed_kmh"), "it has no effect, since no SSP is stored"
    if given.session and start.mode == Mode.NP:
        yield (
            ("initial", "session"),
            "in No Power there is no session, only a stored contact",
        )


def _settings(given: schema.ScenarioKeys, scenario: Scenario) -> Remarks:
    if not any(step.drive or step.stop for step in scenario.steps):
        for key in sorted(given.physics.model_fields_set & _OF_A_DRIVE):
            yield ("physics", key), "it has no effect, since no step has `drive` or `stop`"
    rbc = given.rbc
    if "max_delay_s" in rbc.model_fields_set and not (rbc.delay or rbc.repetition):
        yield ("rbc", "max_delay_s"), "it has no effect without `delay` or `repetition`"
    if given.repaired and not scenario.line.messages:
        yield ("repaired",), "it has no effect, since the line has no `radio_messages`"
    if (version := scenario.line.version) != scenario.start.system_version:
        yield ("system_version",), f"it has no effect on the line, which is of version {version}"
    if given.train and given.train.antenna_to_front_m and "antenna_to_front" in given.equipment:
        yield ("train", "antenna_to_front_m"), "`equipment.antenna_to_front` overrides it"


def _steps(outer: KeyPath, steps: Sequence[schema.StepKeys]) -> Remarks:
    for index, step in enumerate(steps):
        path = (*outer, "steps", index)
        for key, name in (("power", "powered"), ("desk", "cab")):
            if getattr(step, key) and name in step.inputs:
                yield (*path, "inputs", name), f"`{key}` overrides it"
        if step.nid_ntc is not None and step.level not in (None, Level.NTC):
            yield (*path, "nid_ntc"), "it has no effect, since the level is not NTC"
        for key, expected in (("expect", step.expect), ("until", step.until)):
            if key in step.model_fields_set and expected is None:
                yield (*path, key), "null checks nothing"
            yield from _expectation((*path, key), expected)
        yield from _steps(path, step.steps)


def _expectation(path: KeyPath, given: Expect | None) -> Remarks:
    if given is None:
        return
    for key, value in given:
        if value is None and key in given.model_fields_set:
            yield (*path, key), 'null checks nothing; "none" or [] expects that there is none'
    for data in (data for data in given.not_stored or () if data in WITHOUT_STATUS):
        yield (*path, "not_stored"), f"this cannot fail, since the spec gives {data} no status"
