"""The operated system version (3.17.2)."""

from etcs.model.balises.telegram import major
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Outputs
from etcs.model.onboard.message import Message
from etcs.model.onboard.names import Dmi, Sensed, packets
from etcs.model.onboard.start import Start


def _x(version: str) -> int:
    return int(version.partition(".")[0])


class OperatedVersion(Function):
    """`x` is the one version that is operated (3.17.2.2). It outlasts No Power (3.17.2.9)."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        # Each X of the spec is supported (3.17.2.1), with its highest Y (3.17.2.1.1).
        self._names = {_x(version): version for version in board.standard.language.versions}
        self.highest = self.x = max(self._names)  # 3.17.2.9.1
        self._overruled: tuple[int, str, str] | None = None

    def start(self, start: Start) -> None:
        if start.system_version and _x(start.system_version) in self._names:
            self.x = _x(start.system_version)
            self.board.position.engine_only = self.x == 1

    def update(self) -> None:
        """The RBC takes precedence (3.17.2.8), until a group ends level 2 (3.17.2.8.2)."""
        if self._overruled:
            overruled, self._overruled = self._overruled, None
            if not self._rbc_rules():
                self._operate(*overruled)
        if (version := self.board.rbc_version) and self._rbc_rules():
            self._operate(_x(version), "that of the RBC", "3.17.2.8")

    def _rbc_rules(self) -> bool:
        return self.board.rbc_version is not None and self.board.level == "L2"

    def offer(self, message: Message, x: int, country: int) -> None:
        """Only a message that has passed the checks can change the version (3.17.3.4)."""
        if orders := message.find(packets.SystemVersionOrder):
            wish = major(orders[0].M_VERSION), f"ordered by {message}", "3.17.2.5"
        elif self._foreign(message, country):
            wish = x, f"{message} lies outside the area of the national values", "3.17.2.6"
        else:
            wish = max(x, self.x), f"that of {message}", "3.17.2.3"
        if self._rbc_rules():
            self._overruled = wish
        else:
            self._operate(*wish)

    def _foreign(self, message: Message, country: int) -> bool:
        """National values in the message count if they apply at once (3.17.2.6)."""
        countries = set(getattr(self.board.national, "countries", ()))
        for packet in message.find(packets.NationalValues):
            if not self.board.standard.amount("D_VALIDNV", packet.D_VALIDNV, packet.Q_SCALE):
                countries = set(packet.countries)
        return bool(countries) and country not in countries

    def describe(self, message: Message, sensed: Sensed) -> None:
        if message.medium == "riu" and message.version and not self._rbc_rules():
            self._operate(max(self.x, _x(message.version)), "that of the RIU", "3.17.2.3")

    def _operate(self, x: int, why: str, clause: str) -> None:
        """A version that is not supported changes nothing (3.17.2.7)."""
        if x != self.x and x in self._names:
            self.x, self.board.position.engine_only = x, x == 1
            self.board.log("version", f"system version {self._names[x]}: {why}", clause, x=x)
            self.board.replan()

    def show(self, outputs: Outputs) -> None:
        if self.board.offered(Dmi.show_system_version):
            outputs.system_version = self._names[self.x]
