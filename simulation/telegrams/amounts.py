"""Finds the raw value for what an engineer writes: an amount, a meaning, digits or flags."""

import re
from decimal import Decimal

from etcs.model.codec.variables import NO_DIGIT, ValueRange, Variable
from etcs.simulation.telegrams.draft import DraftError
from etcs.support.diagnostics import suggestion

_AMOUNT = re.compile(r"([-+]?[0-9]{1,20}(?:\.[0-9]{1,20})?) *([^0-9.,\s]\S*)?")
_OTHER_UNITS = {("km", "m"): Decimal(1000), ("cm", "m"): Decimal("0.01"), ("min", "s"): Decimal(60)}
_SPELLINGS = {"‰": "permille", "m/s²": "m/s2", "m/s^2": "m/s2"}


class ScaleError(DraftError):
    """A distance cannot be written at this Q_SCALE."""


def raw_of(variable: Variable, given: object, scale: Decimal | None) -> int:
    """Return the raw value for what a user wrote.

    A number is in the variable's unit, if it has one, and `{raw = 5}` is taken as it is.
    """
    labels = {label.lower(): raw for label, raw in variable.former_labels.items()}
    labels |= {run.label.lower(): run.low for run in reversed(variable.runs) if run.label}
    if isinstance(given, bool):
        if given in variable.answers:
            return variable.answers[given]
        given = "yes" if given else "no"
    elif isinstance(given, str) and (given := " ".join(given.split())).lower() in labels:
        return labels[given.lower()]
    if isinstance(given, dict) and list(given) == ["raw"] and type(given["raw"]) is int:
        return given["raw"]
    if runs := [run for run in variable.runs if run.origin]:
        return _quantity(variable, runs, given, scale)
    if variable.form == "digits":
        return _digits(variable, given)
    if variable.form == "bits" and isinstance(given, list):
        return _flags(variable, given)
    if variable.joins and isinstance(given, dict):
        return _joined(variable, given)
    if isinstance(given, int):
        return given
    raise _refusal(variable, given)


def _refusal(variable: Variable, given: object, hint: str = "") -> DraftError:
    labels = [run.label for run in variable.runs if run.label] + list(variable.flags.values())
    hint = hint or suggestion(str(given), labels) or "expected a whole number"
    return DraftError(f"{variable.name} cannot be {_shown(given)} ({variable.clause})", hint)


def _shown(given: object) -> str:
    return (repr(given) if isinstance(given, str) else str(given))[:60]


def _amount(given: object, unit: str) -> Decimal | None:
    if isinstance(given, int | Decimal):
        amount = Decimal(given)
        return amount if amount.is_finite() and abs(amount.adjusted()) < 20 else None
    if not isinstance(given, str) or not (found := _AMOUNT.fullmatch(given.strip())):
        return None
    written = _SPELLINGS.get(found[2], found[2] or unit)
    factor = 1 if written == unit else _OTHER_UNITS.get((written, unit))
    return None if factor is None else Decimal(found[1]) * factor


def _quantity(
    variable: Variable, runs: list[ValueRange], given: object, scale: Decimal | None
) -> int:
    ranges = []
    for run in runs:
        factor = (scale or Decimal(1)) if run.scaled else Decimal(1)
        origin, step = Decimal(run.origin) * factor, Decimal(run.step) * factor
        if (amount := _amount(given, run.unit)) is not None:
            steps = (amount - origin) / (step or 1)
            if 0 <= steps <= run.high - run.low and steps % 1 == 0:
                return run.low + int(steps)
        text = f"{origin.normalize():f}"
        if step:
            top = origin + step * (run.high - run.low)
            text += f" to {top.normalize():f} {run.unit} in steps of {step.normalize():f}"
        ranges.append(text if step else f"{text} {run.unit}")
    ranges += [f'"{run.label}"' for run in variable.runs if run.label]
    error = _refusal(variable, given, f"expected {', or '.join(ranges)}")
    if runs[0].scaled and _amount(given, runs[0].unit) is not None:
        raise ScaleError(error.message, error.hint)
    raise error


def _digits(variable: Variable, given: object) -> int:
    most = variable.width // 4
    if not isinstance(given, str | int) or not re.fullmatch(f"[0-9]{{1,{most}}}", str(given)):
        raise _refusal(variable, given, f"expected a string of 1 to {most} digits")
    return int(str(given).ljust(most, NO_DIGIT), 16)


def _flags(variable: Variable, given: list[object]) -> int:
    bits = {label.lower(): raw for label, raw in variable.former_labels.items()}
    bits |= {label.lower(): 1 << bit for bit, label in variable.flags.items()}
    for each in given:
        if str(each).lower() not in bits:
            raise _refusal(variable, each)
    return sum({bits[str(each).lower()] for each in given})


def _joined(variable: Variable, given: dict[str, object]) -> int:
    raw = 0
    for name, width in variable.joins:
        part = given.get(name)
        if len(given) != len(variable.joins) or not isinstance(part, int) or part >> width:
            parts = ", ".join(f"{name} (below {1 << width})" for name, width in variable.joins)
            raise _refusal(variable, given, f"expected a table of {parts}")
        raw = raw << width | part
    return raw
