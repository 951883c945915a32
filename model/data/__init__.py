"""National values and Train Data (3.18)."""

from etcs.model.data.national import NationalValues
from etcs.model.data.train import TrainData
from etcs.model.onboard.function import Function

FUNCTIONS: tuple[type[Function], ...] = (NationalValues, TrainData)
