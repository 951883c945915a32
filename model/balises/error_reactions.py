"""Errors in the reading of balises: message consistency, and the reactions (3.16.2, 3.14.1.6)."""

from etcs.model.balises.group_passage import GroupPassage
from etcs.model.balises.message_content import valid
from etcs.model.contract import (
    BrakeReason,
    Dmi,
    Information,
    Reaction,
    Sensed,
    Situation,
    codes,
    of_layout,
    packets,
)
from etcs.model.kernel.function import Component, Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.position.announced_groups import AnnouncedGroup
from etcs.model.reception.translation import Translator

# For an inconsistent message: the error, the situation, and the clauses for brake and display.
_LINKED = (
    codes.M_ERROR.inconsistent_linked_group,
    Situation.linked_group_fault,
    "3.16.2.4.4",
    "3.16.2.4.4.3",
)
_UNLINKED = (
    codes.M_ERROR.inconsistent_unlinked_group,
    Situation.unlinked_group_fault,
    "3.16.2.5.1",
    "3.16.2.5.3",
)


class BaliseErrorReactions(Function):
    """Brakes or trips the train after a balise error, and tells the driver and the RBC."""

    def __init__(self, kernel: Kernel) -> None:
        super().__init__(kernel)
        self._trip = self._wrong_direction = self._version_too_high = False
        self._until_standstill: list[tuple[BrakeReason, Situation]] = []

    def update(self) -> None:
        self._trip = self._wrong_direction = self._version_too_high = False
        if self._until_standstill:
            self._release()

    def _release(self) -> None:
        """At standstill the brake is released (3.14.1.6), and location based information is cut
        back to the train (3.16.2.4.4.2, 3.16.2.5.2, 3.16.2.6.2).
        """
        state = self.state
        braking = [each for each in self._until_standstill if each[0] in state.signals.braking]
        self._until_standstill = [] if state.standstill else braking
        for reason, situation in braking if state.standstill else ():
            self.brakes.release(reason)
            self.shortenings.report(situation)

    def sense(self, sensed: Sensed) -> None:
        if self._trip:
            sensed.linking_inconsistent, sensed.linking_reaction = True, Reaction.trip_reaction
        sensed.group_in_wrong_direction = self._wrong_direction
        sensed.version_too_high = self._version_too_high

    def take(self, message: Message) -> None:
        if message.accepted(Information.default_information):
            row = str(Dmi.show_trackside_malfunction)
            self.log("notice", "Trackside malfunction", "3.16.2.4.9", dmi=row)

    def report(self, error: codes.M_ERROR, text: str, clause: str) -> None:
        """Log an error and queue it for the RBC, whether or not there is a reaction (3.16.4.2)."""
        self.errors.append(error)
        self.log("inconsistent", text, clause, error=self.standard.encode.M_ERROR(error))

    def report_wrong_direction(self, text: str) -> None:
        """Have the spec trip the train, as an announced group is passed the wrong way."""
        self._wrong_direction = True
        self.report(codes.M_ERROR.linking_error, text, "3.4.4.4.7")

    def report_version_too_high(self) -> None:
        """Tell the spec that a balise has a system version which the on-board does not support."""
        self._version_too_high = True

    def react_as_linked(
        self, link: AnnouncedGroup, error: codes.M_ERROR, text: str, clause: str
    ) -> None:
        """React as linking says for this group, and tell the driver why (3.16.2.6.1)."""
        self.report(error, text, clause)
        if link.reaction == Reaction.trip_reaction:
            self._trip = True
            self._tell("3.16.2.6.1", Dmi.show_trip_reason)
        elif link.reaction == Reaction.apply_brake:
            self.brake(
                BrakeReason.linking_error, Situation.linking_brake, text, clause, "3.16.2.6.1"
            )

    def brake(
        self, reason: BrakeReason, situation: Situation, text: str, clause: str, told: str
    ) -> None:
        """Command the service brake until standstill, if the spec lets this reason do so now.

        `clause` calls for the brake, and `told` is the clause by which the driver is informed.
        """
        if not self.standard.rules.can_trigger(self.state.signals, reason):
            return
        self.brakes.trigger(reason, text, clause)
        self._tell(told, Dmi.show_brake_reason)
        if (reason, situation) not in self._until_standstill:
            self._until_standstill.append((reason, situation))

    def _tell(self, clause: str, row: Dmi) -> None:
        self.log("notice", "Balise read error", clause, dmi=str(row))


class MessageConsistency(Component):
    """Checks the message of a balise group to which no linking check applies."""

    def __init__(
        self, kernel: Kernel, reactions: BaliseErrorReactions, translator: Translator
    ) -> None:
        super().__init__(kernel)
        self._reactions, self._translator = reactions, translator

    def consistent(self, passage: GroupPassage, nominal: bool | None) -> bool:
        """Whether a group's message is consistent.

        If not, it is rejected (3.16.1.4), the error is reported, and as a rule the train is braked.
        """
        fault = passage.fault()
        problem = fault or passage.gap() or self._direction_lost(passage)
        if problem:
            error, situation, clause, told = _LINKED if passage.linked else _UNLINKED
            text = f"{passage}: {problem}"
            self._reactions.report(error, text, clause)
            # Packet 145 excuses a lacking balise (3.16.2.4.4.1, 3.16.2.5.1.1, 4.8.2.2).
            if fault or not passage.holds(packets.ConsistencyReactionInhibition, nominal):
                self._reactions.brake(BrakeReason.message_error, situation, text, clause, told)
        return not problem

    def _direction_lost(self, passage: GroupPassage) -> str:
        """A duplicate makes up for a balise only if its information for ETCS can still be given a
        direction (3.16.2.4.4.1, 3.16.2.5.1.1).
        """
        if not passage.lacking or passage.nominal is not None:
            return ""
        [telegram] = passage.read.values()
        outside = packets.OutsideData.LAYOUT.number
        directed = [
            p for p in telegram.packets if not valid(p, None) and p.LAYOUT.number != outside
        ]
        directed = [
            p for p in directed if not of_layout([p], packets.ConsistencyReactionInhibition)
        ]
        lost = self._translator.packets([(packet, telegram.version) for packet in directed])
        return "only one duplicate is read, and its information needs a direction" if lost else ""
