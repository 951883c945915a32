"""The operated system version (3.17.2)."""

from etcs.model.contract import Acceptance, Dmi, Information, Level, Origin, held, packets
from etcs.model.data.national_values import NationalValues
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message


def major(m_version: int) -> int:
    """Give the X of a system version X.Y, which is the three high bits of M_VERSION (7.5.1.79)."""
    return m_version >> 4


def _x_of(version: str) -> int:
    return int(version.partition(".")[0])


def _is_balise_infill(message: Message) -> bool:
    """Whether a message is the infill part of a balise group's message."""
    return message.medium == "balise" and message.origin == Origin.infill


class OperatedVersion(Function):
    """Decides which system version the on-board operates.

    Only one is operated at a time (3.17.2.2), and `x` is the X of its number X.Y. It is remembered
    in No Power (3.17.2.9).
    """

    def __init__(self, kernel: Kernel, national: NationalValues) -> None:
        super().__init__(kernel)
        self._national = national
        # Each X of the spec is supported (3.17.2.1), with its highest Y (3.17.2.1.1).
        self._names = {_x_of(version): version for version in self.standard.language.versions}
        self.highest = self.x = max(self._names)  # 3.17.2.9.1
        self.of_rbc: str | None = None
        """The system version of the RBC whose area the train is in or is about to enter."""

    def note_rbc(self, version: str | None) -> None:
        """Take note of the RBC's system version. It is operated from the next cycle on."""
        if version != self.of_rbc:
            self.of_rbc = version
            self.state.wake_all()

    def start(self, start: Start) -> None:
        if start.system_version and _x_of(start.system_version) in self._names:
            self.x = _x_of(start.system_version)

    def update(self) -> None:
        if self.of_rbc:
            self._follow_rbc(self.state.level)

    def _follow_rbc(self, level: Level) -> bool:
        """In level 2 the version of the RBC takes precedence (3.17.2.8)."""
        if level != Level.L2 or (version := self.of_rbc) is None:
            return False
        self._operate(_x_of(version), "that of the RBC", "3.17.2.8")
        return True

    def determine(self, message: Message) -> None:
        """Settle the version before anything else of a message is evaluated (3.17.3.3)."""
        if not self._follow_rbc(self.state.level):
            self._follow_trackside(message)

    def prepare(self, message: Message) -> None:
        """A message that orders a level counts under the version of that level (3.17.2.8.1,
        3.17.2.8.2).
        """
        state = self.state
        fresh = message.medium in ("balise", "loop", "riu") and not state.signals.releasing
        due = self.standard.rules.level_order_due(state.signals)
        by_rbc = self._follow_rbc(state.signals.next_level if due else state.level)
        if fresh and message.version and not by_rbc and not _is_balise_infill(message):
            self._follow_trackside(message)

    def _follow_trackside(self, message: Message) -> None:
        """Follow the version of a balise group, a loop or an RIU.

        A version order prevails (3.17.2.5). Otherwise the version only rises (3.17.2.3), except in
        an area of other national values (3.17.2.6).
        """
        x, country = _x_of(message.version), held.NID_C(message.header)
        if orders := message.find(packets.SystemVersionOrder):
            self._operate(major(orders[0].M_VERSION), f"ordered by {message}", "3.17.2.5")
        elif message.medium != "riu" and self._foreign(message, country):
            self._operate(x, f"{message} is outside the area of the national values", "3.17.2.6")
        else:
            self._operate(max(x, self.x), f"that of {message}", "3.17.2.3")

    def _foreign(self, message: Message, country: int | None) -> bool:
        """Whether a message comes from outside the countries of the national values (3.17.2.6).

        National values in the message itself count if they apply at once.
        """
        countries = set(self._national.countries)
        for packet in message.find(packets.NationalValues) if self._takes_values() else ():
            if not self.standard.read.D_VALIDNV(packet):
                countries = set(packet.countries)
        return bool(countries) and country not in countries

    def _takes_values(self) -> bool:
        state, kind = self.state, Information.national_values
        answer = self.standard.tables.accepted_in_mode(state.signals, kind, state.mode)
        return bool(answer.result == Acceptance.accept)

    def _operate(self, x: int, why: str, clause: str) -> None:
        """Change to a version, unless the on-board does not support it (3.17.2.7)."""
        if x != self.x and x in self._names:
            self.x = x
            self.log("version", f"system version {self._names[x]}: {why}", clause, x=x)
            self.planner.replan()

    def show(self, outputs: Outputs) -> None:
        if self.state.offered(Dmi.show_system_version):
            outputs.system_version = self._names[self.x]
