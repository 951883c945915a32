"""Lets another simulator step the on-board: one line of JSON in, one line out."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from etcs.model.braking.contract import BrakingError
from etcs.model.contract import Level, Reaction, Standard
from etcs.model.data.national_values import defaults
from etcs.model.data.train_data_checks import train_fault
from etcs.model.interface.cycle import Action, Inputs
from etcs.model.interface.setup import Equipment, Start
from etcs.model.onboard.input_checks import GROWING
from etcs.model.onboard.onboard import OnBoard
from etcs.simulation.files.driver_values import si_keys
from etcs.simulation.files.equipment_checks import unsendable
from etcs.simulation.files.extensions import input_fields
from etcs.simulation.files.idle_keys import outside_its_level
from etcs.simulation.files.json_values import BadValueError, check_plain, fields_in, plain
from etcs.simulation.files.spec_names import enumeration, member_named
from etcs.simulation.scenario import PASSING
from etcs.simulation.telegrams.draft import DraftError, dialect_of
from etcs.support.diagnostics import suggestion
from etcs.support.documents import FORMAT
from etcs.support.typed_values import TypedValueError

_SETUP = {"start", "equipment"}


class StdioSession:
    """Steps an on-board with the lines of JSON that another program sends.

    A line with `start` or `equipment` sets up a new on-board. A faulty line changes nothing.
    """

    _onboard: OnBoard
    _inputs: Inputs

    def __init__(self, standard: Standard) -> None:
        self._standard = standard
        self.errors = self.violations = 0
        self._set_up({})

    def answers(self, lines: Iterable[bytes]) -> Iterator[str]:
        """Give a line of JSON for each line that is not blank. A faulty one gets an `error`."""
        for number, line in enumerate(lines, 1):
            if not line.strip():
                continue
            try:
                answer = self._answer(_parsed(line))
            except BadValueError as error:
                self.errors += 1
                key = ".".join(map(str, error.path))
                found = {"line": number, "key": key, "message": error.message, "hint": error.hint}
                answer = {"error": found}
            yield json.dumps({"format": FORMAT} | answer)

    def _answer(self, given: dict[str, Any]) -> dict[str, Any]:
        if (version := given.pop("format", FORMAT)) != FORMAT or version is True:
            raise BadValueError(("format",), f"this release reads format {FORMAT}")
        if given.keys() & _SETUP:
            return {"ready": True} | _warned(_of_start(self._set_up(given)))
        if "time" not in given:
            raise BadValueError(("time",), "it is missing")
        new = input_fields(self._standard, given, self._inputs.extensions)
        inputs = replace(self._inputs, **PASSING | new)
        self._check(inputs)
        self._inputs, outputs = inputs, self._onboard.step(inputs)
        self.violations += sum(event.kind == "violation" for event in outputs.events)
        answer = {"time": inputs.time, "busy": self._onboard.busy, **plain(outputs)}
        return answer | _warned(_of_actions(inputs.driver))

    def _check(self, inputs: Inputs) -> None:
        for name in GROWING:
            if getattr(inputs, name) < (before := getattr(self._inputs, name)):
                raise BadValueError((name,), f"it must not fall, and was {before:g}")

    def _set_up(self, given: dict[str, Any]) -> Start:
        for key in given.keys() - _SETUP:
            raise BadValueError((key,), "beside `start` or `equipment`, there is no such key")
        start = self._start(given.get("start", {}))
        equipment = Equipment(**fields_in("equipment", Equipment, given.get("equipment", {})))
        if mistake := train_fault(self._standard, equipment.train, equipment.brakes):
            raise BadValueError(("equipment", "train"), mistake)
        for path, mistake in unsendable(self._standard, equipment):
            raise BadValueError(("equipment", *path), mistake)
        try:
            self._onboard = OnBoard(start, equipment, self._standard)
        except (ValueError, TypeError, BrakingError) as error:
            raise BadValueError(("start",), str(error)) from None
        self._inputs = Inputs(time=start.time, odometer=start.odometer)
        return start

    def _start(self, given: object) -> Start:
        names = dict(self._names(given)) if isinstance(given, dict) else {}
        rest = (
            {k: v for k, v in given.items() if k not in names} if isinstance(given, dict) else given
        )
        start = Start(**fields_in("start", Start, rest), **names)
        if start.svl is not None and (start.eoa is None or start.svl < start.eoa):
            raise BadValueError(("start", "svl"), "it needs an `eoa` that does not lie beyond it")
        try:
            dialect_of(self._standard.language, start.system_version)
        except DraftError as error:
            raise BadValueError(("start", "system_version"), error.message, error.hint) from None
        values = dict(_national(self._standard, start.national_values))
        return replace(start, national_values=values)

    def _names(self, given: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        """The mode and the level, which are those of the running spec, however they are spelt."""
        for key in (key for key in ("mode", "level") if key in given):
            try:
                name = member_named(self._standard, key.title(), given[key])
            except TypedValueError as error:
                raise BadValueError(("start", key), error.message, error.hint) from None
            yield key, enumeration(self._standard, key.title())(name)


def _warned(found: Iterable[tuple[str, str]]) -> dict[str, Any]:
    warnings = [{"key": key, "message": message} for key, message in found]
    return {"warnings": warnings} if warnings else {}


def _of_start(start: Start) -> Iterator[tuple[str, str]]:
    if reason := outside_its_level(start.mode, start.level):
        yield "start.level", reason
    if start.nid_ntc is not None and start.level != Level.NTC:
        yield "start.nid_ntc", "it has no effect, since the level is not NTC"


def _of_actions(actions: Iterable[Action]) -> Iterator[tuple[str, str]]:
    """The on-board passes over a value that it does not know."""
    for index, action in enumerate(actions):
        for key in (key for key in action.values if key not in si_keys(action.name)):
            yield f"driver.{index}.values.{key}", f"`{action.name:.60}` has no such value"


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        given = json.loads(line, object_pairs_hook=_unique)
    except (ValueError, RecursionError) as error:
        raise BadValueError((), f"this is not JSON: {str(error)[:200]}") from None
    if not isinstance(given, dict):
        raise BadValueError((), "expected an object")
    check_plain(given)
    return given


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).most_common(1):
        if count > 1:
            raise BadValueError((key,), "it is given twice")
    return dict(pairs)


def _national(standard: Standard, given: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each value must be of the same kind as its default."""
    usual = defaults(standard)
    for name, value in given.items():
        path, default = ("start", "national_values", name), usual.get(name)
        if default is None:
            raise BadValueError(path, "there is no such key", suggestion(name, usual))
        if isinstance(default, bool):
            if not isinstance(value, bool):
                raise BadValueError(path, "it must be true or false")
        elif name == "M_NVCONTACT":
            if value not in list(Reaction):
                raise BadValueError(path, f"it must be one of {', '.join(Reaction)}")
        elif type(value) not in (int, float) or not 0 <= value <= 1e9:
            raise BadValueError(path, "it must be a number from 0 to 1e9, in SI units")
        yield name, value
