"""Gives every coded value a name, also in a spec that has only labels."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from operator import attrgetter

from etcs.spec.language.layout_tree import Code, WireVariable
from etcs.spec.language.specification import Spec

# The units that are not SI: the unit that the on-board uses, and the fraction that converts to it.
CONVERSIONS = {"km/h": ("m/s", 5, 18), "permille": ("", 1, 1000), "%": ("", 1, 100)}

_PERCENTAGE = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?%?")


def newest_variables(spec: Spec) -> dict[str, WireVariable]:
    """The variables of the newest system version, into which the on-board translates all others."""
    if (layouts := spec.layouts) is None:
        return {}
    return {each.name: each for each in layouts.variables if layouts.versions[-1] in each.versions}


def with_names(variable: WireVariable, baseline: WireVariable) -> WireVariable:
    """The variable with a name for each of its coded values.

    A value without a name takes that of the baseline's value with the same label, or else that
    of the one with the same code. A value that the baseline lacks is named after its code.
    """
    codes = list(variable.codes)
    for key in (attrgetter("label"), attrgetter("raw")):
        for index, code in enumerate(codes):
            taken = {each.name for each in codes}
            free = (
                old for old in baseline.codes if old.name not in taken and key(old) == key(code)
            )
            if not code.name and (old := next(free, None)):
                codes[index] = _inherit(code, old)
    named = (replace(code, name=code.name or f"code_{code.raw}") for code in codes)
    if any(old.worth for old in baseline.codes):
        named = (replace(code, worth=code.worth or _percentage(code.label)) for code in named)
    return replace(variable, codes=tuple(named))


def former_labels(variable: WireVariable, baseline: Spec) -> dict[str, int]:
    """The baseline's labels that a variable has reworded, each with its raw value in the edit.

    Scenarios and telegram files that were written for the baseline give values by these.
    """
    forms = (each for each in _variables(baseline) if each.name == variable.name)
    if (
        old := next((each for each in forms if variable.versions[-1] in each.versions), None)
    ) is None:
        return {}
    labels = {code.name: code.label for code in old.codes}
    codes = reversed(with_names(variable, old).codes)
    return {labels[c.name]: c.raw for c in codes if labels.get(c.name, c.label) != c.label}


def _inherit(code: Code, old: Code) -> Code:
    worth = code.worth or (old.worth and (_percentage(code.label) or old.worth))
    return replace(code, name=old.name, worth=worth)


def _percentage(label: str) -> tuple[Decimal, str] | None:
    """A spec with labels only gives the confidence levels of M_NVEBCL in them, as "99.9 %"."""
    found = _PERCENTAGE.fullmatch(label)
    return (Decimal(found[1]), "%") if found else None


def unit_of(variable: WireVariable) -> str | None:
    """The unit in which the on-board reads a variable, or None if the variable is no amount."""
    units = {run.unit for run in variable.values if run.origin is not None}
    units |= {code.worth[1] for code in variable.codes if code.worth}
    converted = {CONVERSIONS[unit][0] if unit in CONVERSIONS else unit for unit in units}
    return " or ".join(sorted(converted)) if units else None


def renamed_values(old: Spec, new: Spec) -> Iterator[tuple[str, str, str]]:
    """Each coded value whose name or amount differs between two specs: its title and both forms.

    A value that one side leaves without a name is taken to have the other side's.
    """
    before, after = ({(v.name, v.versions): v for v in _variables(spec)} for spec in (old, new))
    for key in sorted(before.keys() & after.keys()):
        was = {code.raw: code for code in before[key].codes if code.name}
        for code in (code for code in after[key].codes if code.name and code.raw in was):
            if _spelling(was[code.raw]) != _spelling(code):
                title = f"value {code.raw} of {key[0]} up to {key[1][-1]}"
                yield title, _spelling(was[code.raw]), _spelling(code)


def _variables(spec: Spec) -> tuple[WireVariable, ...]:
    return spec.layouts.variables if spec.layouts else ()


def _spelling(code: Code) -> str:
    return f"{code.name} is {code.worth[0]:f} {code.worth[1]}".strip() if code.worth else code.name
