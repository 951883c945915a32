"""The names that a scenario may use: those of the spec that it runs on.

The validators here need that spec's `Standard` as pydantic's context.
"""

import functools
import re
import sys
from collections.abc import Mapping
from enum import StrEnum
from importlib import import_module
from typing import Any

from pydantic import BeforeValidator, ValidationInfo

from etcs.model.contract import Standard
from etcs.simulation.expectations import CLAUSE
from etcs.support import typed_values

_WRITTEN = re.compile(r"etcs\.model\.(?!generated)")
_QUOTED_CLAUSES = re.compile(rf"""["']({CLAUSE.pattern}[^"'\n]*)["']""")


def enumeration(standard: Standard, name: str) -> type[StrEnum]:
    """Give an enumeration of the spec, such as `Mode`, with any members that an edit has added."""
    found: type[StrEnum] = getattr(import_module(f"{standard.package}.enums"), name)
    return found


def member_named(standard: Standard, name: str, given: object) -> str:
    """Find the member of an enumeration that a user means, as `SR` for `staff responsible`."""
    members = enumeration(standard, name)
    if name == "Mode":
        full: Mapping[str, str] = import_module(f"{standard.package}.enums").FULL_MODE_NAMES
        return typed_values.mode_named(given, members, full)
    if name == "Level":
        return typed_values.level_named(given, members)
    return typed_values.name_among(given, members)


def member_of(name: str) -> BeforeValidator:
    """Take a member of one of the spec's enumerations: `Annotated[str, member_of("Mode")]`."""

    def read(given: object, info: ValidationInfo) -> str:
        return member_named(standard_in(info), name, given)

    return BeforeValidator(read)


def standard_in(info: ValidationInfo) -> Standard:
    """Give the spec against which a file is being checked."""
    assert isinstance(info.context, Standard)
    return info.context


@functools.cache
def citable_clauses(package: str) -> frozenset[str]:
    """The clauses that the on-board's code quotes as texts. No event cites any other."""
    import_module("etcs.model.onboard.onboard")
    loaded: list[tuple[str, Any]] = list(sys.modules.items())
    ours = ((n, m) for n, m in loaded if _WRITTEN.match(n) or n.startswith(f"{package}."))
    sources = (module.__loader__.get_source(name) or "" for name, module in ours)
    quoted = (text for source in sources for text in _QUOTED_CLAUSES.findall(source))
    return frozenset(clause for text in quoted for clause in CLAUSE.findall(text))
