"""Turns the `steps` of a file into the steps of a scenario."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from etcs.model.codec.bits import Bits
from etcs.model.codec.records import NOMINAL
from etcs.model.interface.cycle import Action
from etcs.model.interface.setup import Start
from etcs.model.units import from_kmh
from etcs.simulation.files import line_schema, schema
from etcs.simulation.files.documents import ScenarioDocument, Telegrams
from etcs.simulation.files.driver_values import ENTRIES
from etcs.simulation.files.expectation_schema import expectation
from etcs.simulation.files.extensions import InputReader
from etcs.simulation.files.json_values import BadValueError, fields_of, in_si
from etcs.simulation.files.lines import COUNTRY
from etcs.simulation.groups import header_of
from etcs.simulation.keys import Keys
from etcs.simulation.scenario import ScenarioStep
from etcs.support.diagnostics import suggestion
from etcs.support.documents import KeyPath

MOST_STEPS = 100_000
# The inputs that the simulation works out, or that have a key of their own.
SIMULATED = (
    *("time", "odometer", "over_reading", "under_reading", "speed", "speed_error", "acceleration"),
    *("balises", "loop", "radio", "driver"),
)
_CABS = {"open": "A", "closed": None, "A": "A", "B": "B"}
_UNKNOWN_GROUP = {"raw": 2**24 - 1}
_STAMPS = ("T_TRAIN", "T_TRAIN_request")
_STIMULI = {"power", "desk", "inputs", "balise_group", "loop", "radio", "driver"}
# A key, and those of which it needs one.
_NEEDS = {
    "for_s": ("drive",),
    "until": ("drive", "at_m", "by_m", "wait_s"),
    "balise_positions_m": ("balise_group",),
    "values": ("driver",),
    "repeat": ("steps",),
    "steps": ("repeat",),
}


def typed(
    document: ScenarioDocument,
    path: KeyPath,
    kind: type,
    given: Mapping[str, Any],
    barred: Sequence[str],
) -> dict[str, Any]:
    """Check the values at `path` against the fields of a dataclass, other than those `barred`."""
    try:
        return fields_of(kind, given, barred)
    except BadValueError as error:
        raise document.refusal((*path, *error.path), error.message, error.hint) from None


def _count(step: schema.StepKeys) -> int:
    return 1 + (step.repeat or 0) * sum(map(_count, step.steps))


class StepReader:
    """Reads steps. It follows their balise groups, so that a message may leave out NID_LRBG."""

    def __init__(self, telegrams: Telegrams, start: Start, inputs: InputReader) -> None:
        self.telegrams, self.document = telegrams, telegrams.document
        self._lrbg, self._input_reader = start.lrbg, inputs
        self._numbers = itertools.count(101)

    def steps(
        self, given: Sequence[schema.StepKeys], outer: KeyPath = (), ref: str = ""
    ) -> Iterator[ScenarioStep]:
        """Give the steps in the order in which they are taken, with each `repeat` written out."""
        if not outer:
            self._check_count(given)
        for index, step in enumerate(given):
            self._check(path := (*outer, "steps", index), step)
            if step.repeat is None:
                yield replace(self._step(path, step), ref=step.ref or ref)
            for _ in range(step.repeat or 0):
                yield from self.steps(step.steps, path, step.ref or ref)

    def inputs(
        self, path: KeyPath, given: Mapping[str, Any], barred: Sequence[str]
    ) -> dict[str, Any]:
        """Check the table of inputs at `path`. Tables are read in the order in which they apply."""
        try:
            return self._input_reader.read(given, barred)
        except BadValueError as error:
            raise self.document.refusal((*path, *error.path), error.message, error.hint) from None

    def _check_count(self, given: Sequence[schema.StepKeys]) -> None:
        for index, count in enumerate(itertools.accumulate(map(_count, given))):
            if count > MOST_STEPS:
                message = f"a scenario has at most {MOST_STEPS:,} steps"
                raise self.document.refusal(("steps", index), message)

    def _check(self, path: KeyPath, step: schema.StepKeys) -> None:
        keys = {key for key, value in step if value not in (None, "", [], {})}
        keys -= {key for key in ("wait_s", "together") if not getattr(step, key)}
        keys |= set() if step.balise_group is None else {"balise_group"}
        mistakes = {
            key: f"it needs `{'` or `'.join(needed)}`"
            for key, needed in _NEEDS.items()
            if keys.isdisjoint(needed)
        }
        if step.driver != "enter_level":
            mistakes |= dict.fromkeys(("level", "nid_ntc"), 'it needs driver = "enter_level"')
        if step.at_m is not None:
            mistakes["by_m"] = "give `at_m` or `by_m`, not both"
        if len(keys & _STIMULI) < 2:
            mistakes["together"] = "it needs two stimuli in this step, such as `radio` and `desk`"
        if step.repeat:
            others = keys - {"repeat", "steps", "ref"}
            mistakes |= dict.fromkeys(others, "beside `repeat`, it belongs in one of the `steps`")
        for key in sorted(keys & mistakes.keys()):
            raise self.document.refusal((*path, key), mistakes[key])

    def _step(self, path: KeyPath, given: schema.StepKeys) -> ScenarioStep:
        step = ScenarioStep(
            number=int(path[1]) + 1,
            drive=given.drive,
            to=given.at_m,
            by=given.by_m,
            duration=given.for_s,
            stop=bool(given.stop),
            until=expectation(given.until),
            speed=None if given.speed_kmh is None else from_kmh(given.speed_kmh),
            inputs=self._inputs(path, given),
            balises=self._balises((*path, "balise_group"), given.balise_group),
            balise_positions=tuple(given.balise_positions_m),
            action=self._action(path, given) if given.driver else None,
            own_stamps=tuple(isinstance(given.radio, dict) and n in given.radio for n in _STAMPS),
            together=given.together,
            wait=given.wait_s,
            expect=expectation(given.expect),
        )
        if len(step.balise_positions) not in (0, len(step.balises)):
            message = f"there are {len(step.balises)} balises, and each needs one position"
            raise self.document.refusal((*path, "balise_positions_m"), message)
        return replace(step, loop=self._loop(path, given), radio=self._radio(path, given))

    def _inputs(self, path: KeyPath, given: schema.StepKeys) -> dict[str, Any]:
        inputs = self.inputs((*path, "inputs"), given.inputs, SIMULATED)
        inputs |= {"powered": given.power == "on"} if given.power else {}
        return inputs | ({"cab": _CABS[given.desk]} if given.desk else {})

    def _action(self, path: KeyPath, given: schema.StepKeys) -> Action:
        name = str(given.driver)
        entry = ENTRIES.get(name, Keys)
        known = list(entry.model_fields)
        for key in (key for key in given.values if key not in known):
            message = f"`{name}` has no such value"
            raise self.document.refusal((*path, "values", key), message, suggestion(key, known))
        level = {key: value for key, value in given if key in ("level", "nid_ntc")}
        entered = self.document.part((*path, "values"), entry, given.values)
        values = in_si(entered.model_dump(exclude_none=True))
        return Action(name, values | {k: v for k, v in level.items() if v is not None})

    def _balises(self, path: KeyPath, given: Any) -> tuple[Bits | None, ...]:
        if given is None:
            return ()
        if isinstance(given, dict):
            telegrams: list[Bits | None] = [*self._whole_group(path, given)]
        else:
            listed = given if isinstance(given, list) else [given]
            usual = {"NID_C": COUNTRY, "NID_BG": next(self._numbers), "Q_LINK": {"raw": 1}}
            usual["N_TOTAL"] = {"raw": len(listed) - 1}
            telegrams = [
                None
                if each == "unreadable"
                else self.telegrams.bits((*path, n), each, "balise", usual | {"N_PIG": {"raw": n}})
                for n, each in enumerate(listed)
            ]
        header = header_of(self.telegrams.language, next(filter(None, telegrams), None))
        if header and header.Q_LINK:
            self._lrbg = header.NID_C, header.NID_BG
        return tuple(telegrams)

    def _whole_group(self, path: KeyPath, given: Mapping[str, Any]) -> list[Bits]:
        group = self.document.part(path, line_schema.GroupContent, given)
        number = next(self._numbers) if group.nid_bg is None else group.nid_bg
        identity = COUNTRY if group.nid_c is None else group.nid_c, number
        packets = self.telegrams.packets(path, group.packets, identity[0])
        with self.telegrams.refusals(path):
            telegrams = self.telegrams.maker.telegrams(identity, packets, group.linked)
        return telegrams if group.passed == "nominal" else telegrams[::-1]

    def _loop(self, path: KeyPath, given: schema.StepKeys) -> Bits | None:
        if given.loop is None:
            return None
        return self.telegrams.bits((*path, "loop"), given.loop, "loop", {"NID_C": COUNTRY})

    def _radio(self, path: KeyPath, given: schema.StepKeys) -> Bits | None:
        if given.radio is None:
            return None
        lrbg = dict(zip(("NID_C", "NID_BG"), self._lrbg or (), strict=False)) or _UNKNOWN_GROUP
        usual = {"T_TRAIN": 0, "T_TRAIN_request": 0, "NID_LRBG": lrbg, "Q_DIR": {"raw": NOMINAL}}
        usual |= {"D_REF": 0, "NID_C": self._lrbg[0] if self._lrbg else COUNTRY}
        return self.telegrams.bits((*path, "radio"), given.radio, "radio", usual)
