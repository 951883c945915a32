"""The running on-board, to be stepped by a program of your own."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from etcs.codegen.loader import codec_of, committed_package, load_package
from etcs.model.braking.train_data import BrakeInterfaces, Train
from etcs.model.codec.bits import Bits
from etcs.model.contract import Level, Mode, Standard
from etcs.model.interface.cycle import Action, Balise, Event, Inputs, Outputs, RadioEvent
from etcs.model.interface.setup import Equipment, Start
from etcs.model.onboard.onboard import OnBoard
from etcs.support.diagnostics import InputError

if TYPE_CHECKING:
    from etcs.spec.language.specification import Spec

__all__ = [
    "Action",
    "Balise",
    "Bits",
    "BrakeInterfaces",
    "Equipment",
    "Event",
    "Inputs",
    "Level",
    "Mode",
    "OnBoard",
    "Outputs",
    "RadioEvent",
    "Start",
    "Train",
    "standard_of",
]


def standard_of(srs: "str | Path | Spec" = "4.0.0") -> Standard:
    """The generated code of 4.0.0, or of a folder with an edit of it, as `OnBoard` takes it.

    Raises `InputError` with everything that the on-board needs and the edit lacks.
    """
    if committed_package(srs):
        return Standard(codec_of(srs).__name__.rpartition(".")[0])
    from etcs.codegen.older_copies import load_to_run
    from etcs.codegen.python.contract import obstacles

    spec = load_to_run(srs) if isinstance(srs, str | PathLike) else srs
    if spec.layouts is None:
        codec_of(srs)  # It says that the layouts are missing, which is shorter than listing each.
    if errors := obstacles(spec):
        raise InputError(errors)
    standard = Standard(load_package(spec).__name__)
    for name in {"format", "start", "equipment", *Inputs.__dataclass_fields__}:
        if name in standard.added_inputs:
            declared = spec.variables[name].excerpt
            source = next(each for each in spec.sources if each.name == declared.file)
            message = f"`{name}` already has a meaning among the on-board's inputs"
            errors.append(
                source.diagnostic(declared.line, 1, 5, "unsuitable", message, "rename it")
            )
    if errors:
        raise InputError(errors)
    return standard
