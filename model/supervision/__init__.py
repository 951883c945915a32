"""Speed supervision and the brake (3.13, 3.14)."""

from etcs.model.data.change import ConsistLoss, TrainDataChange
from etcs.model.onboard.function import Function
from etcs.model.supervision.adhesion import Adhesion
from etcs.model.supervision.brakes import BrakeCommands
from etcs.model.supervision.movement import MovementProtection
from etcs.model.supervision.overrun import Overrun
from etcs.model.supervision.speed import SpeedMonitoring

# The first two belong to Train Data, but need this cycle's position and driver action.
FUNCTIONS: tuple[type[Function], ...] = (
    TrainDataChange,
    ConsistLoss,
    Adhesion,
    MovementProtection,
    SpeedMonitoring,
    Overrun,
    BrakeCommands,
)
