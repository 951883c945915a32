"""The running on-board, to be stepped by a program of your own."""

from pathlib import Path

from etcs.codegen.loader import codec_of
from etcs.model.braking.train_data import BrakeInterfaces, Train
from etcs.model.codec.bits import Bits
from etcs.model.contract import Level, Mode, Standard, UnsuitableStandardError
from etcs.model.onboard.interface import Action, Balise, Event, Inputs, Outputs, RadioEvent
from etcs.model.onboard.onboard import OnBoard
from etcs.model.onboard.start import Equipment, Start
from etcs.support.diagnostics import input_error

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


def standard_of(srs: str | Path = "4.0.0") -> Standard:
    """The generated code of 4.0.0, or of a folder with an edit of it, as `OnBoard` takes it."""
    package = codec_of(srs).__name__.rpartition(".")[0]
    hint = "the on-board computes the inputs of 4.0.0; an edit may change what is made of them"
    try:
        return Standard(package)
    except UnsuitableStandardError as error:
        raise input_error(srs, "unsuitable", str(error), hint) from None
    except ModuleNotFoundError as error:
        message = f"the spec lacks the part `{str(error.name).rpartition('.')[2]}`"
        raise input_error(srs, "unsuitable", message, hint) from None
