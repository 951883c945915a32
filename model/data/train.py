"""Train Data (3.18.3)."""

from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.names import Data, Status
from etcs.model.onboard.start import Start


class TrainData(Function):
    """`board.train`. Categories and gauges are the raw values of their variables."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        board.train = self
        self.length = 200.0
        self.max_speed = 160 * 5 / 18
        self.NC_CDTRAIN = 2
        self.NC_TRAIN = 4
        self.M_AXLELOADCAT = 0
        self.M_LOADINGGAUGE = 1
        self.M_AIRTIGHT = 0
        self.N_AXLE = 32
        self.consist = None
        self.manoeuvring = False
        self.traction: tuple[tuple[int, int | None], ...] = ((1, 0),)
        """Pairs of M_VOLTAGE and NID_CTRACTION."""

    def start(self, start: Start) -> None:
        if start.train_data_valid:
            self.board.signals.status[Data.train_data] = Status.valid
