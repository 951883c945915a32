"""Blames an edited spec for a name that it lacks and the written code asks for."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from etcs.model.contract import Standard
from etcs.model.generated import v4_0_0
from etcs.support.diagnostics import input_error


@contextmanager
def naming_what_lacks(standard: Standard, srs: str | Path) -> Iterator[None]:
    """Constants, rules and packets are looked up as they are needed, so only a run can tell."""
    try:
        yield
    except AttributeError as error:
        owner = error.obj
        home = owner.__name__ if isinstance(owner, ModuleType) else getattr(owner, "__module__", "")
        if standard.package == v4_0_0.__name__ or not home.startswith(standard.package):
            raise
        message = f"the spec lacks `{error.name}`, which the on-board needs"
        hint = "an edit may change what 4.0.0 declares, but not its name"
        raise input_error(srs, "unsuitable", message, hint) from None
