"""Reads `onboard.needs`, the list of the spec's names that the written on-board code uses."""

from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

from etcs.spec.language.evaluator import Evaluator
from etcs.spec.language.specification import Spec

NEEDS_FILE = Path(__file__).with_name("onboard.needs")


@dataclass(frozen=True)
class Needs:
    """The needed names of each kind. The head of `onboard.needs` explains the kinds."""

    enum: tuple[str, ...]
    stage: tuple[str, ...]
    previous: tuple[str, ...]
    rule: tuple[str, ...]
    table: tuple[str, ...]
    constant: tuple[str, ...]
    national: tuple[str, ...]
    braking: tuple[str, ...]
    message: tuple[str, ...]
    packet: tuple[str, ...]
    variable: tuple[str, ...]
    encode: tuple[str, ...]
    versioned: tuple[str, ...]


@cache
def onboard_needs() -> Needs:
    """What the on-board needs. Each line of the file gives a kind and one or more names."""
    found: dict[str, set[str]] = {kind.name: set() for kind in fields(Needs)}
    for line in NEEDS_FILE.read_text("utf-8").splitlines():
        if words := line.partition("#")[0].split():
            found[words[0]].update(words[1:])
    found["variable"] |= found["encode"] | found["versioned"]
    return Needs(**{kind: tuple(sorted(names)) for kind, names in found.items()})


def is_infinite(spec: Spec, name: str) -> bool:
    """Whether a default national value is infinite, which the constant `NAME_infinite` says."""
    flag = spec.definitions.get(f"{name}_infinite")
    return flag is not None and flag.kind == "constant" and bool(Evaluator(spec, {}).use(flag.name))
