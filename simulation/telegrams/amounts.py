"""Finds the raw value for what an engineer writes: an amount, a meaning, digits or flags."""

import re
from decimal import Decimal
from fractions import Fraction

from etcs.model.codec.variables import NO_DIGIT, ValueRange, Variable
from etcs.model.generated.v4_0_0.enums import FULL_MODE_NAMES
from etcs.simulation.telegrams.draft import DraftError
from etcs.support.diagnostics import suggestion
from etcs.support.typed_values import TypedValueError, exact_quantity, level_spellings, name_among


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
    elif isinstance(given, str) and (raw := _labelled(labels, given)) is not None:
        return raw
    if isinstance(given, dict) and list(given) == ["raw"] and type(given["raw"]) is int:
        return given["raw"]
    if runs := [run for run in variable.runs if run.origin]:
        return _quantity(variable, runs, given, scale)
    if variable.form == "digits":
        return _digits(variable, given)
    if variable.form == "bits" and isinstance(given, list | str):
        return _flags(variable, given if isinstance(given, list) else [given])
    if variable.joins and isinstance(given, dict):
        return _joined(variable, given)
    if isinstance(given, int):
        return given
    if isinstance(given, str) and f"level {given.strip()}" in labels:
        hint = f'it could be a code or a level: write "L{given.strip()}" for the level'
        raise _refusal(variable, given, hint)
    raise _refusal(variable, given)


def _refusal(variable: Variable, given: object, hint: str = "") -> DraftError:
    labels = [run.label for run in variable.runs if run.label] + list(variable.flags.values())
    hint = hint or suggestion(str(given), labels) or "expected a whole number"
    return DraftError(f"{variable.name} cannot be {_shown(given)} ({variable.clause})", hint)


def _shown(given: object) -> str:
    return (repr(given) if isinstance(given, str) else str(given))[:60]


def _labelled(labels: dict[str, int], given: str) -> int | None:
    """Find a meaning by its label. A mode may have its full name, and a level may be `L2`."""
    if given.lower() in labels:
        return labels[given.lower()]
    spellings = {
        label: level_spellings(label)[1:]
        if label.startswith("level ")
        else (FULL_MODE_NAMES.get(label.upper(), label),)
        for label in labels
    }
    try:
        return labels[name_among(given, spellings)]
    except TypedValueError:
        return None


def _amount(given: object, unit: str) -> Fraction | None:
    if isinstance(given, int | Decimal):
        amount = Decimal(given)
        return Fraction(amount) if amount.is_finite() and abs(amount.adjusted()) < 20 else None
    try:
        return exact_quantity(given, unit) if isinstance(given, str) else None
    except TypedValueError:
        return None


def _quantity(
    variable: Variable, runs: list[ValueRange], given: object, scale: Decimal | None
) -> int:
    ranges = []
    for run in runs:
        factor = (scale or Decimal(1)) if run.scaled else Decimal(1)
        origin, step = Decimal(run.origin) * factor, Decimal(run.step) * factor
        if (amount := _amount(given, run.unit)) is not None:
            steps = (amount - Fraction(origin)) / Fraction(step or 1)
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
    raw = 0
    for each in given:
        if (bit := _labelled(bits, str(each))) is None:
            raise _refusal(variable, each)
        raw |= bit
    return raw


def _joined(variable: Variable, given: dict[str, object]) -> int:
    raw = 0
    for name, width in variable.joins:
        part = given.get(name)
        if len(given) != len(variable.joins) or not isinstance(part, int) or part >> width:
            parts = ", ".join(f"{name} (below {1 << width})" for name, width in variable.joins)
            raise _refusal(variable, given, f"expected a table of {parts}")
        raw = raw << width | part
    return raw
