"""The operated system version (3.17.2)."""

from etcs.model.balises.telegram import major
from etcs.model.contract import Acceptance, Dmi, Information, Level, Origin, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Outputs
from etcs.model.onboard.message import Message
from etcs.model.onboard.start import Start


def _x(version: str) -> int:
    return int(version.partition(".")[0])


def _second_part(message: Message) -> bool:
    return message.medium == "balise" and message.origin == Origin.infill


class OperatedVersion(Function):
    """`x` is the one version that is operated (3.17.2.2). It outlasts No Power (3.17.2.9)."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        board.version = self
        # Each X of the spec is supported (3.17.2.1), with its highest Y (3.17.2.1.1).
        self._names = {_x(version): version for version in board.standard.language.versions}
        self.highest = self.x = max(self._names)  # 3.17.2.9.1

    def start(self, start: Start) -> None:
        if start.system_version and _x(start.system_version) in self._names:
            self.x = _x(start.system_version)
            self.board.position.engine_only = self.x == 1

    def update(self) -> None:
        if self.board.rbc_version:
            self._follow_rbc(self.board.level)

    def _follow_rbc(self, level: Level) -> bool:
        """In level 2 the version of the RBC takes precedence (3.17.2.8)."""
        if level != Level.L2 or (version := self.board.rbc_version) is None:
            return False
        self._operate(_x(version), "that of the RBC", "3.17.2.8")
        return True

    def determine(self, message: Message) -> None:
        """The version is determined before anything else of a message is evaluated (3.17.3.3)."""
        if not self._follow_rbc(self.board.level):
            self._follow_trackside(message)

    def prepare(self, message: Message) -> None:
        """A message that orders a level counts under the version of that level (3.17.2.8.1,
        3.17.2.8.2).
        """
        board = self.board
        fresh = message.medium in ("balise", "loop", "riu") and not board.signals.releasing
        due = board.standard.rules.level_order_due(board.signals)
        by_rbc = self._follow_rbc(board.signals.next_level if due else board.level)
        if fresh and message.version and not by_rbc and not _second_part(message):
            self._follow_trackside(message)

    def _follow_trackside(self, message: Message) -> None:
        """An order prevails (3.17.2.5). Otherwise the version only rises (3.17.2.3), except in an
        area of other national values (3.17.2.6).
        """
        x, country = _x(message.version), getattr(message.header, "NID_C", None)
        if orders := message.find(packets.SystemVersionOrder):
            self._operate(major(orders[0].M_VERSION), f"ordered by {message}", "3.17.2.5")
        elif message.medium != "riu" and self._foreign(message, country):
            self._operate(x, f"{message} is outside the area of the national values", "3.17.2.6")
        else:
            self._operate(max(x, self.x), f"that of {message}", "3.17.2.3")

    def _foreign(self, message: Message, country: int | None) -> bool:
        """National values in the message count if they apply at once (3.17.2.6)."""
        countries = set(self.board.national.countries)
        for packet in message.find(packets.NationalValues) if self._takes_values() else ():
            if not self.board.standard.amount("D_VALIDNV", packet.D_VALIDNV, packet.Q_SCALE):
                countries = set(packet.countries)
        return bool(countries) and country not in countries

    def _takes_values(self) -> bool:
        board, kind = self.board, Information.national_values
        answer = board.standard.tables.accepted_in_mode(board.signals, kind, board.mode)
        return bool(answer.result == Acceptance.accept)

    def _operate(self, x: int, why: str, clause: str) -> None:
        """A version that is not supported changes nothing (3.17.2.7)."""
        if x != self.x and x in self._names:
            self.x, self.board.position.engine_only = x, x == 1
            self.board.log("version", f"system version {self._names[x]}: {why}", clause, x=x)
            self.board.replan()

    def show(self, outputs: Outputs) -> None:
        if self.board.offered(Dmi.show_system_version):
            outputs.system_version = self._names[self.x]
