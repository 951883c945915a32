"""The national values that apply (3.18.2)."""

from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.start import Start


class NationalValues(Function):
    """`board.national.V_NVSHUNT` and so on, in SI units. Infinity stands for no limit."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        board.national = self

    def start(self, start: Start) -> None:
        values = self.board.standard.values
        self.V_NVSHUNT: float = values.V_NVSHUNT
        self.V_NVSTFF: float = values.V_NVSTFF
        self.V_NVONSIGHT: float = values.V_NVONSIGHT
        self.V_NVLIMSUPERV: float = values.V_NVLIMSUPERV
        self.V_NVUNFIT: float = values.V_NVUNFIT
        self.V_NVALLOWOVTRP: float = values.V_NVALLOWOVTRP
        self.V_NVSUPOVTRP: float = values.V_NVSUPOVTRP
        self.D_NVROLL: float = values.D_NVROLL
        self.D_NVOVTRP: float = values.D_NVOVTRP
        self.T_NVOVTRP: float = values.T_NVOVTRP
        self.D_NVPOTRP: float = values.D_NVPOTRP
        self.M_NVDERUN: bool = values.M_NVDERUN
        self.Q_NVDRIVER_ADHES: bool = values.Q_NVDRIVER_ADHES
        self.M_NVCONTACT: str = values.M_NVCONTACT
        self.T_NVCONTACT = self.D_NVSTFF = float("inf")
        braking = self.board.standard.braking.Train()
        self.V_NVREL: float = braking.V_NVREL
        self.Q_NVLOCACC: float = braking.Q_NVLOCACC
        vars(self).update(start.national_values)
