"""The keys of `expect` and `until`. What could never fail is refused."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from etcs.simulation.expectations import CLAUSE, lies_within
from etcs.simulation.files.sent_messages import between, sent_message
from etcs.simulation.files.spec_names import citable_clauses, member_of, standard_in
from etcs.simulation.keys import Keys, one_of
from etcs.simulation.record import KINDS
from etcs.simulation.scenario import Between, Expectation, Logged
from etcs.support.diagnostics import suggestion

# Stands for a value that does not exist at present, since TOML has no null.
ABSENT = "none"


def _listed(given: object) -> object:
    return given if isinstance(given, list) else [given]


def _is_absent(given: object) -> bool:
    return isinstance(given, str) and given.lower() == ABSENT


def _range(given: object) -> Between:
    """A single number stands for all that round to it."""
    if isinstance(given, list):
        return between(given)
    value = between([given, given]).low
    return Between(value - 0.5, value + 0.5)


def _range_or_absent(given: object) -> object:
    return ABSENT if _is_absent(given) else _range(given)


def _step(given: str) -> str:
    return ABSENT if _is_absent(given) else given.upper()


def _clause(given: str) -> str:
    if not CLAUSE.fullmatch(given):
        raise ValueError('it must be the number of a clause, such as "4.8.3"')
    return given


def _some_text(given: str) -> str:
    if not given:
        raise ValueError("an empty text is part of every text, so it checks nothing")
    return given


def _not_empty(given: list[str]) -> list[str]:
    if not given:
        raise ValueError("an empty list here checks nothing; name at least one")
    return given


def _sent(given: object, info: ValidationInfo) -> object:
    return sent_message(standard_in(info).language, given)


def _signals(given: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
    standard = standard_in(info)
    if not given:
        raise ValueError("it names nothing to check")
    for name, value in given.items():
        if name not in standard.signal_defaults:
            hint = suggestion(name, standard.signal_defaults) or "name an input or a state"
            raise ValueError(f"the spec's cycle has no signal `{name}`; {hint}")
        if fault := standard.value_fault(name, value):
            raise ValueError(f"`{name}` {fault}")
    return given


OneOrMore = BeforeValidator(_listed)
ModeName = Annotated[str, member_of("Mode")]
LevelName = Annotated[str, member_of("Level")]
DataNames = Annotated[
    list[Annotated[str, member_of("Data")]], OneOrMore, AfterValidator(_not_empty)
]
Text = Annotated[str, AfterValidator(_some_text)]
Range = Annotated[Any, AfterValidator(_range)]
RangeOrAbsent = Annotated[Any, AfterValidator(_range_or_absent)]
Supervision = Literal["normal", "indication", "overspeed", "warning", "intervention", "none"]


class _Check(Keys):
    @model_validator(mode="after")
    def _checks_something(self) -> Self:
        if all(value is None for key, value in self if key != "count"):
            raise ValueError("it names nothing to check")
        return self


class LoggedKeys(_Check):
    """An event that is expected, by its kind, its clause or part of its text."""

    kind: Annotated[str, one_of(KINDS)] | None = None
    clause: Annotated[str, AfterValidator(_clause)] | None = None
    text: Text | None = None
    count: Annotated[int, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _could_occur(self, info: ValidationInfo) -> Self:
        """A mistyped clause would be absent from every run."""
        if (wanted := self.clause) and self.count == 0:
            citable = citable_clauses(standard_in(info).package)
            if not any(lies_within(clause, wanted) for clause in citable):
                message = f"no event cites {wanted} or a clause below it, so this could not fail"
                raise ValueError(f"{message}; `etcs run --verbose` shows each event's clause")
        return self


class Expect(_Check):
    """What must hold after a step."""

    mode: ModeName | None = None
    level: LevelName | None = None
    emergency_brake: bool | None = None
    service_brake: bool | None = None
    traction_cut_off: bool | None = None
    requests: Annotated[list[Annotated[str, member_of("Request")]], OneOrMore] | None = None
    override: bool | None = None
    procedure_step: Annotated[str, AfterValidator(_step)] | None = None
    session: bool | None = None
    monitoring: Literal["CSM", "TSM", "RSM", "none"] | None = None
    status: Supervision | None = None
    permitted_kmh: RangeOrAbsent | None = None
    release_speed_kmh: RangeOrAbsent | None = None
    to_end_m: RangeOrAbsent | None = None
    to_svl_m: RangeOrAbsent | None = None
    speed_kmh: Range | None = None
    position_m: Range | None = None
    time_s: Range | None = None
    stored: DataNames | None = None
    not_stored: DataNames | None = None
    signals: Annotated[dict[str, Any], AfterValidator(_signals)] | None = None
    text: Annotated[list[Text], OneOrMore] | None = None
    not_text: Annotated[list[Text], OneOrMore, AfterValidator(_not_empty)] | None = None
    sent: Annotated[list[Annotated[Any, AfterValidator(_sent)]], OneOrMore] | None = None
    events: Annotated[list[LoggedKeys], OneOrMore] | None = None


def expectation(given: Expect | None) -> Expectation:
    """Turn the keys of `expect` or `until` into an expectation."""
    found: dict[str, Any] = {}
    for key, value in given or ():
        if key == "events" and value is not None:
            found[key] = [Logged(**dict(each)) for each in value]
        elif key == "requests" and value is not None:
            found[key] = sorted(set(value))
        elif value is not None:
            found[key] = None if value == ABSENT else value
    return found
