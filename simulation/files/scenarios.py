"""Reads a scenario file, and fills in what it leaves out."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from etcs.model.braking.contract import BrakingError
from etcs.model.braking.train_data import Consist, Train
from etcs.model.codec.bits import FaultError
from etcs.model.contract import Level, Mode, Standard, Status
from etcs.model.data.national_values import defaults
from etcs.model.data.train_data_checks import train_fault
from etcs.model.interface.setup import Computed, Equipment, Start
from etcs.model.onboard.onboard import OnBoard
from etcs.model.units import from_kmh
from etcs.simulation.braking.rolling_stock import brake_bits
from etcs.simulation.files import idle_keys, line_schema, schema, trains
from etcs.simulation.files.documents import ScenarioDocument, Table, Telegrams
from etcs.simulation.files.equipment_checks import unsendable
from etcs.simulation.files.expectation_schema import expectation
from etcs.simulation.files.extensions import InputReader
from etcs.simulation.files.json_values import CATEGORIES, in_si
from etcs.simulation.files.lines import COUNTRY, line_file, line_in
from etcs.simulation.files.spec_names import enumeration
from etcs.simulation.files.steps import SIMULATED, StepReader, typed
from etcs.simulation.line import Line, value_at
from etcs.simulation.rbc import Faults, Policy
from etcs.simulation.scenario import Physics, Scenario, ScenarioStep
from etcs.simulation.time_limit import first_step_too_late, time_limit
from etcs.simulation.trackside import Trackside

_WITH_AUTHORITY = (Mode.FS, Mode.AD, Mode.OS, Mode.LS, Mode.SM)
_WITHOUT_SESSION = (Mode.NP, Mode.SB, Mode.SH, Mode.PS, Mode.SL, Mode.SF, Mode.IS)
_WITHOUT_TRAIN_DATA = (*_WITHOUT_SESSION, Mode.NL, Mode.SM)
_LEVELS = {Mode.UN: Level.L0, Mode.SN: Level.NTC, Mode.SM: Level.L2}
# What the train must say for these modes to last.
_INPUTS: dict[str, dict[str, Any]] = {
    Mode.NP: {"cab": None},
    Mode.SL: {"cab": None, "sleeping_requested": True},
    Mode.PS: {"cab": None, "passive_shunting_permitted": True},
    Mode.NL: {"non_leading_permitted": True},
    Mode.SM: {"consist": Consist(0, 0, 0, 200, 200, 200)},
    Mode.AD: {"ato_requests_ad": True},
}
_USUAL_AUTHORITY = 5000.0
_TRAIN_DATA = (*CATEGORIES, "N_AXLE")


def read_scenario(path: Path, standard: Standard, computed: Computed | None = None) -> Scenario:
    """Read and check a scenario file. Raises `InputError` if it is faulty."""
    return scenario_in(ScenarioDocument.read(path), standard, computed)


def scenario_in(
    document: ScenarioDocument, standard: Standard, computed: Computed | None = None
) -> Scenario:
    """Build the scenario of a file. Whatever is wrong is found here, before anything runs."""
    _check_top(document := document.resolved())
    given = document.validated(schema.ScenarioKeys, standard)
    national = defaults(standard) | trains.national_values(given.initial.national_values)
    line = _line(document, given, standard, national)
    version = given.system_version or line.version
    telegrams = Telegrams(document, standard.language, version, national)
    start = _start(telegrams, standard, given.initial, line)
    reader = StepReader(telegrams, start, InputReader(standard, computed or ()))
    speed = given.initial.speed_kmh
    scenario = Scenario(
        title=str(document.data.get("title") or document.data.get("id") or line.name),
        start=start,
        speed=None if speed is None else from_kmh(speed),
        inputs=_inputs(given, standard.usual_mode(start.mode), reader),
        equipment=replace(_equipment(document, given, standard), computed_inputs=computed),
        physics=_physics(given.physics),
        line=line,
        cycle=given.cycle_s,
        time_limit=given.time_limit_s,
        steps=_steps(document, given, reader),
        **_radio(given.rbc),
    )
    try:
        OnBoard(start, scenario.equipment, standard)
    except (ValueError, BrakingError) as error:
        raise document.refusal(("initial",), str(error)) from None
    _check_duration(document, scenario)
    return replace(scenario, warnings=tuple(_warnings(document, given, scenario, standard)))


def _warnings(
    document: ScenarioDocument, given: schema.ScenarioKeys, scenario: Scenario, standard: Standard
) -> Iterator[str]:
    yield from document.unread_keys(schema.ScenarioKeys)
    if isinstance(given.line, str):
        line = line_file(document)
        yield from line.unread_keys(line_schema.LineKeys)
        if not line.data.keys() - {"format"}:
            yield document.warning(("line",), f"`line`: {given.line} describes no line")
    unfit = (
        (("train_data", *path[1:]) if path[0] == "train" else ("equipment", *path), message)
        for path, message in unsendable(standard, scenario.equipment)
    )
    for path, message in (*unfit, *idle_keys.remarks(document.data, given, scenario)):
        yield document.warning(path, f"{document.key_name(path)}: {message}")


def _check_duration(document: ScenarioDocument, scenario: Scenario) -> None:
    if late := first_step_too_late(scenario):
        (step, end), limit = late, time_limit(scenario)
        message = f"it ends after {end:,.0f} s of simulated time, but the limit is {limit:,.0f} s"
        hint = "`time_limit_s`, at the top of the file, sets another limit"
        raise document.refusal(("steps", step.number - 1), message, hint)


def _check_top(document: ScenarioDocument) -> None:
    """Refuse keys that are in the wrong place."""
    of_a_line = line_schema.LineKeys.model_fields.keys() - schema.ScenarioKeys.model_fields.keys()
    for key, value in document.data.items():
        if key in of_a_line:
            hint = 'put it under [line]; a line file is run from a scenario with line = "FILE"'
            raise document.refusal((key,), "this is a key of a line, not of a scenario", hint)
        if key == "line" and isinstance(value, dict):
            for stray in (k for k in value if k in ("driver", "expect", "initial", "train")):
                message, hint = "this is a key of the scenario", "move it above [line]"
                raise document.refusal((key, stray), message, hint)


def _line(
    document: ScenarioDocument, given: schema.ScenarioKeys, standard: Standard, national: Table
) -> Line:
    data = document.data if given.line is not None else {**document.data, "line": {}}
    line = line_in(replace(document, data=data), standard, given.repaired, national)
    first = min((signal.position for signal in line.signals), default=None)
    if first is not None and not line.speeds:
        raise document.refusal(("line",), "a line with signals needs `speed_profile_kmh`")
    try:
        Trackside(standard, line, 0.0).check()
    except FaultError as error:
        message = f"the balises of a signal cannot describe the way ahead: {error.fault.message}"
        raise document.refusal(("line", "signals"), message, "add a signal on the way") from None
    return line


def _start(telegrams: Telegrams, standard: Standard, given: schema.Initial, line: Line) -> Start:
    document, here = telegrams.document, given.position_m
    named = cast(Mode, enumeration(standard, "Mode")(given.mode))
    mode = standard.usual_mode(named)
    level = cast(
        Level, enumeration(standard, "Level")(given.level or _LEVELS.get(mode, line.level))
    )
    session = level == Level.L2 and mode not in _WITHOUT_SESSION
    session = session if given.session is None else given.session
    country = line.groups[0].nid_c if line.groups else COUNTRY
    eoa = given.eoa_m
    if eoa is None and mode in _WITH_AUTHORITY:
        ahead = (signal.position for signal in line.signals if signal.position > here)
        eoa = next(ahead, here + _USUAL_AUTHORITY)
    if eoa is not None and eoa < here:
        raise document.refusal(("initial", "eoa_m"), f"it lies in rear of position_m = {here:g}")
    if given.svl_m is not None and (eoa is None or given.svl_m < eoa):
        reason = "it needs an MA" if eoa is None else f"it lies in rear of the EOA at {eoa:g} m"
        raise document.refusal(("initial", "svl_m"), reason)
    start = Start(
        mode=named,
        level=level,
        level_status=Status(given.level_status) if given.level_status else None,
        nid_ntc=1 if given.nid_ntc is None and level == Level.NTC else given.nid_ntc,
        odometer=here,
        lrbg=given.lrbg or ((country, 0) if session else None),
        train_data_valid=_either(given.train_data_valid, mode not in _WITHOUT_TRAIN_DATA),
        national_values=trains.national_values(given.national_values),
        eoa=eoa,
        svl=given.svl_m,
        track_known=given.ssp_and_gradient_stored,
        sr_balise_list=None if given.sr_balise_list is None else tuple(given.sr_balise_list),
        rbc=(country, 1) if session else None,
        system_version=telegrams.version,
    )
    speed = from_kmh(given.line_speed_kmh or 0) or _lowest_speed(line, here, eoa or here)
    return replace(start, line_speed=speed) if speed else start


def _either(given: bool | None, usual: bool) -> bool:
    return usual if given is None else given


def _lowest_speed(line: Line, start: float, end: float) -> float | None:
    ahead = (change.value for change in line.speeds if start < change.position < end)
    return min(filter(None, (value_at(line.speeds, start), *ahead)), default=None)


def _inputs(given: schema.ScenarioKeys, mode: Mode, reader: StepReader) -> dict[str, Any]:
    inputs = dict(_INPUTS.get(mode, {}))
    if mode == Mode.NP and not any(step.desk for step in given.steps):
        del inputs["cab"]
    if given.train and given.train.inactive_brakes:
        inputs["inactive_brakes"] = brake_bits(given.train.inactive_brakes)
    barred = (*SIMULATED, "integrity")
    return inputs | reader.inputs(("initial", "inputs"), given.initial.inputs, barred)


def _equipment(
    document: ScenarioDocument, given: schema.ScenarioKeys, standard: Standard
) -> Equipment:
    fields = trains.fitted(document, standard, given.train) if given.train else {}
    fields |= typed(document, ("equipment",), Equipment, given.equipment, ("train", "brakes"))
    barred = [name for name in Train.__dataclass_fields__ if name not in (*_TRAIN_DATA, "traction")]
    data = typed(document, ("train_data",), Train, given.train_data, barred)
    equipment = Equipment(**fields)
    equipment = replace(equipment, train=replace(equipment.train, **data))
    if mistake := train_fault(standard, equipment.train, equipment.brakes):
        raise document.refusal(("train_data" if data else "train",), mistake)
    return equipment


def _physics(given: schema.PhysicsKeys) -> Physics:
    """The train's real behaviour. By default, the odometer declares all of its error as doubt."""
    values = in_si({key: value for key, value in given if value is not None})
    return Physics(**{"odometer_doubt": abs(values["odometer_error"])} | values)


def _radio(given: schema.RbcKeys) -> dict[str, Any]:
    values = in_si({key: tuple(each) if isinstance(each, list) else each for key, each in given})
    policy = {name: values.pop(name) for name in Policy.__dataclass_fields__ if name in values}
    return {"faults": Faults(**values), "policy": Policy(**policy)}


def _steps(
    document: ScenarioDocument, given: schema.ScenarioKeys, reader: StepReader
) -> tuple[ScenarioStep, ...]:
    """`driver` and `expect` at the top of a file are one more step."""
    if not given.steps and given.line is None:
        hint = "a line file is run from a scenario that names it as its `line`"
        raise document.error((), "there is nothing to run: give `steps` or a `line`", hint)
    steps = list(reader.steps(given.steps))
    style = given.driver or (None if steps else "careful")
    if style or given.expect:
        number = len(given.steps) + 1
        steps.append(ScenarioStep(number=number, drive=style, expect=expectation(given.expect)))
    return tuple(steps)
