"""Where the train is (3.6)."""

from etcs.model.onboard.function import Function
from etcs.model.position.accuracy import OdometerMonitor
from etcs.model.position.cold import ColdMovementDetector
from etcs.model.position.geography import Geography
from etcs.model.position.linking import Linking
from etcs.model.position.position import Position

FUNCTIONS: tuple[type[Function], ...] = (
    Position,
    Linking,
    Geography,
    OdometerMonitor,
    ColdMovementDetector,
)
