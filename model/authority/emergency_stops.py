"""Conditional and unconditional emergency stops from the RBC, and their revocation."""

from etcs.model.authority.authority import Authority
from etcs.model.authority.movement_authority import MovementAuthority
from etcs.model.authority.shortening import DataShortening
from etcs.model.contract import Data, Sensed, Situation, messages
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.stored_profile import ROUNDING


class EmergencyStops(Function):
    """Stores the accepted emergency stops, and shortens the MA for a conditional one.

    A new stop replaces a stored one with the same identifier (3.10.1.3.1). It is the spec that
    trips the train and rejects new MAs, and the radio that sends the acknowledgement.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        authority: Authority,
        shortening: DataShortening,
    ) -> None:
        super().__init__(kernel)
        self._position, self._authority = position, authority
        self._shortening = shortening
        self._stops: dict[int, Data] = {}

    def describe(self, message: Message, sensed: Sensed) -> None:
        if message.medium != "rbc":
            return
        if (place := self._location(message)) is not None:
            sensed.stop_location_passed = self._is_passed(message, place)
        for revocation in message.find(messages.EmergencyStopRevocation):
            left = self._without(revocation.NID_EM).values()
            sensed.revokes_conditional = Data.conditional_stop not in left
            sensed.revokes_unconditional = Data.unconditional_stop not in left

    def _location(self, message: Message) -> Place | None:
        for stop in message.find(messages.ConditionalEmergencyStop):
            distance = self.standard.read.D_EMERGENCYSTOP(stop)
            # One that cannot be located stops the train where it is.
            return message.anchor.at(distance) if message.anchor else self._position.here().at(0)
        return None

    def _is_passed(self, message: Message, place: Place) -> bool:
        """Whether the min safe front end had passed the stop location (3.10.2.2).

        What counts is the time at which the message arrived, even if it was then buffered
        (4.8.5.7).
        """
        if message.notes.stop_passed is None:
            message.notes.stop_passed = self._position.front_min > place.min
        return message.notes.stop_passed

    def _without(self, identifier: int) -> dict[int, Data]:
        """Give the stops that remain (3.10.3.3) when a revocation names one (3.10.3.1)."""
        return {each: kind for each, kind in self._stops.items() if each != identifier}

    def take(self, message: Message) -> None:
        if message.medium != "rbc":
            return
        for revocation in message.taken(messages.EmergencyStopRevocation):
            self._stops = self._without(revocation.NID_EM)
        for order in message.taken(messages.UnconditionalEmergencyStop):
            self._stops[order.NID_EM] = Data.unconditional_stop
        for stop in message.taken(messages.ConditionalEmergencyStop):
            if (place := self._location(message)) is not None:
                self._decide(message, stop.NID_EM, place)

    def _decide(self, message: Message, identifier: int, place: Place) -> None:
        """Accept a conditional stop unless its location is passed (3.10.2.1, 3.10.2.2)."""
        passed = self._is_passed(message, place)
        verdict = "rejected: its location is passed" if passed else "accepted"
        text = f"the conditional emergency stop {identifier} is {verdict}"
        self.log("emergency", text, "3.10.2.2", identifier=identifier, accepted=not passed)
        if not passed:
            self._stops[identifier] = Data.conditional_stop
            ma = self._authority.ma
            message.notes.eoa_changed = ma is not None and _stop_at(ma, place)
            self._shortening.apply(Situation.emergency_stop, place, "3.10.2.2")

    def forget(self, data: Data) -> None:
        if self._stops:
            self._stops = {each: kind for each, kind in self._stops.items() if kind != data}


def _stop_at(ma: MovementAuthority, place: Place) -> bool:
    """Shorten an MA by the four cases of 3.10.2.2 b, and say whether it has a new EOA.

    The "max" item of the stop location is compared with the "min" item of the EOA or LOA
    (3.6.4.2.4).
    """
    ma.emergency_stopped = True
    if place.max <= ma.passed_at + ROUNDING:
        ma.withdraw(place)
        return True
    if ma.svl is None:
        ma.withdraw(ma.end)
        return True
    if place.max <= ma.svl.max + ROUNDING:
        ma.withdraw_svl(place)
    return False
