"""The signalling related speed restriction of level 1."""

import math

from etcs.model.braking.track import Restriction
from etcs.model.contract import Data, Information, Origin, Task, packets
from etcs.model.kernel.function import Kernel
from etcs.model.kernel.locations import Anchor
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.stored_profile import ProfileElement, ProfileHolder, StoredProfile


class SignallingRestriction(ProfileHolder):
    """Stores the speed that a signal allows, which comes as V_MAIN in a level 1 MA."""

    def __init__(self, kernel: Kernel, position: TrainPosition) -> None:
        super().__init__(kernel, position)
        self._speeds: StoredProfile[float] = StoredProfile()
        self.held = {Data.signalling_restriction: self._speeds}

    def take(self, message: Message) -> None:
        if message.anchor is None or not message.packets:
            return
        kind = Information.signalling_restriction
        for packet in message.taken(packets.Level1MovementAuthority, kind):
            # Zero is an order to trip, and no speed (3.11.6.4).
            if speed := self.standard.read.V_MAIN(packet):
                self._replace(speed, message.anchor, message.origin == Origin.infill)
        # 3.11.6.3.1
        if message.origin == Origin.rbc and message.accepted(Information.ma):
            self._speeds.cut(None)

    def _replace(self, speed: float, anchor: Anchor, infill: bool) -> None:
        """Store a signal's speed (3.11.6.1), which lasts until the next is received (3.11.6.3).

        The speed applies at once, or from the signal onwards if it comes as infill (3.11.6.2).
        """
        start = anchor.at(0 if infill else -math.inf)
        self._speeds.replace(start, [ProfileElement(start, anchor.at(math.inf), speed)])

    def plan(self, plan: Plan) -> None:
        if self.state.active(Task.mrsp_signalling):
            plan.restrictions += [Restriction(e.start.max, e.until, e.value) for e in self._speeds]
