"""Turns the `train` and national values of a file, which are as in a braking file, into the
on-board's types.
"""

from typing import Any

from etcs.model.contract import Reaction, Standard
from etcs.simulation.braking import rolling_stock
from etcs.simulation.braking import schema as braking
from etcs.simulation.files.documents import ScenarioDocument
from etcs.simulation.files.schema import ScenarioNationalValues

_REACTIONS = {
    "trip": Reaction.trip_reaction,
    "service_brake": Reaction.apply_brake,
    "no_reaction": Reaction.no_reaction,
}
_ONLY_FOR_CURVES = ("brake_model_inhibited", "consist_length_doubt_m")


def national_values(given: ScenarioNationalValues) -> dict[str, Any]:
    """Give the national values that a scenario sets, by name and in SI units."""
    values = rolling_stock.national_values(given)
    return values | ({"M_NVCONTACT": _REACTIONS[given.M_NVCONTACT]} if given.M_NVCONTACT else {})


def fitted(
    document: ScenarioDocument, standard: Standard, given: braking.TrainKeys
) -> dict[str, Any]:
    """The fields of `Equipment` that a train settles."""
    for key in (key for key in _ONLY_FOR_CURVES if getattr(given, key)):
        raise document.refusal(("train", key), "this key is only for `etcs curves`")
    train, interfaces, _ = rolling_stock.rolling_stock(
        document, standard.braking, given, running=True
    )
    return {"train": train, "brakes": interfaces, "antenna_to_front": given.antenna_to_front_m}
