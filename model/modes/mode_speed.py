"""A speed limit that is given for the whole of a mode (3.11.7)."""

import math

from etcs.model.braking.track import Restriction
from etcs.model.contract import Data, Information, Mode, Task, messages
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.kernel.state import CycleState


def supervise_ceiling(state: CycleState, plan: Plan, speed: float | None) -> None:
    """Supervise a speed given by trackside or the driver, instead of the mode's national value."""
    if speed is not None and state.active(Task.mrsp_mode):
        plan.mode_speed = speed
        plan.restrictions.append(Restriction(-math.inf, math.inf, speed))


class ManoeuvreSpeed(Function):
    """Supervises the speed limit of Supervised Manoeuvre.

    That limit has no national value: each authorisation gives it (3.11.7.1.2).
    """

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._speed: float | None = None

    def take(self, message: Message) -> None:
        if message.accepted(Information.sm_ma):
            for header in message.find(messages.ManoeuvreAuthorisation):
                self._speed = self.standard.read.V_SM(header)

    def forget(self, data: Data) -> None:
        if data == Data.sm_ma:
            self._speed = None

    def plan(self, plan: Plan) -> None:
        if self.state.mode == Mode.SM:
            supervise_ceiling(self.state, plan, self._speed)
