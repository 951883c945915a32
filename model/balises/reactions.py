"""What follows from an error in the reading of balises (3.16.2.6, 3.14.1.6)."""

from etcs.model.contract import BrakeReason, Dmi, Information, Reaction, Sensed
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.position.errors import Error
from etcs.model.position.linking import Link


class Reactions(Function):
    """The attributes are inputs of the spec that hold for one cycle."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.trip = self.wrong_direction = self.version_too_high = False
        self._until_standstill: list[tuple[BrakeReason, str]] = []

    def update(self) -> None:
        self.trip = self.wrong_direction = self.version_too_high = False
        if self._until_standstill:
            self._release()

    def _release(self) -> None:
        """At standstill the brake is released (3.14.1.6), and location based information is cut
        back to the train (3.16.2.4.4.2, 3.16.2.5.2, 3.16.2.6.2).
        """
        board = self.board
        braking = [each for each in self._until_standstill if each[0] in board.signals.braking]
        self._until_standstill = [] if board.position.standstill else braking
        for reason, situation in braking if board.position.standstill else ():
            board.release(reason)
            board.shorten(situation)

    def sense(self, sensed: Sensed) -> None:
        if self.trip:
            sensed.linking_inconsistent, sensed.linking_reaction = True, Reaction.trip_reaction
        sensed.group_in_wrong_direction = self.wrong_direction
        sensed.version_too_high = self.version_too_high

    def take(self, message: Message) -> None:
        if message.accepted(Information.default_information):
            row = str(Dmi.show_trackside_malfunction)
            self.board.log("notice", "Trackside malfunction", "3.16.2.4.9", dmi=row)

    def report(self, error: Error, text: str, clause: str) -> None:
        """The RBC hears of an error whether or not there is a reaction (3.16.4.2)."""
        self.board.errors.append(error)
        self.board.log("inconsistent", text, clause, error=int(error))

    def linking(self, link: Link, error: Error, text: str, clause: str) -> None:
        """React as linking says for this group, and tell the driver why (3.16.2.6.1)."""
        self.report(error, text, clause)
        if link.reaction == Reaction.trip_reaction:
            self.trip = True
            self._tell("3.16.2.6.1", Dmi.show_trip_reason)
        elif link.reaction == Reaction.apply_brake:
            self.brake(BrakeReason.linking_error, "h", text, clause, "3.16.2.6.1")

    def brake(self, reason: BrakeReason, situation: str, text: str, clause: str, told: str) -> None:
        """The service brake until standstill. `told` is the clause that informs the driver."""
        board = self.board
        if not board.standard.rules.can_trigger(board.signals, reason):
            return
        board.brake(reason, text, clause)
        self._tell(told, Dmi.show_brake_reason)
        if (reason, situation) not in self._until_standstill:
            self._until_standstill.append((reason, situation))

    def _tell(self, clause: str, row: Dmi) -> None:
        self.board.log("notice", "Balise read error", clause, dmi=str(row))
