"""Sessions with radio infill units in level 1 (3.9.3)."""

from dataclasses import dataclass

from etcs.model.contract import Data, Level, Sensed, codes, packets
from etcs.model.data.radio_networks import GSMR, Contact, RadioNetworks
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import GroupId, Place
from etcs.model.kernel.messages import Message
from etcs.model.position.announced_groups import AnnouncedGroups
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.rbc_contacts import telephone_number
from etcs.model.radio.session_state import MessageDraft, SafeConnection, Session
from etcs.model.radio.sessions import SILENT_MODES, Sessions


@dataclass
class InfillArea:
    """A radio infill area, as a balise group orders it.

    An order without a main signal is an order to end the session.
    """

    contact: Contact
    start: Place
    main_signal: GroupId | None
    informed: Session | None = None
    """The session in which the infill unit has been told of the train's entry."""
    announced: bool = False
    """Whether linking has announced the group at the main signal."""


class RadioInfill(Function):
    """Calls the radio infill unit of each infill area, and tells it of entry and exit."""

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        networks: RadioNetworks,
        position: TrainPosition,
        announced: AnnouncedGroups,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._networks, self._position = sessions, networks, position
        self._announced = announced
        self.area: InfillArea | None = None
        """The infill area that the train is in."""
        self._ahead: list[InfillArea] = []

    def is_watching(self) -> bool:
        return bool(self.area or self._ahead)

    def update(self) -> None:
        if self.area:
            self._follow(self.area)
        if self._ahead:
            front = self._position.front
            for order in [each for each in self._ahead if front >= each.start.est]:
                self._ahead.remove(order)
                self._execute(order)

    def _execute(self, order: InfillArea) -> None:
        """Carry out an order at its location, ending the sessions with other units (3.9.3.5).

        The session leaves the level and the rest of the group's message as they are (3.9.3.9).
        """
        if order.main_signal is None:
            self._terminate(order.contact)
            return
        for session in self._sessions.of("riu"):
            if session.contact.peer != order.contact.peer:
                self._sessions.terminate(session, "3.9.3.5")
        self._call(order.contact, "3.9.3.5")
        self.area = order
        self._follow(order)

    def _call(self, contact: Contact, clause: str) -> None:
        """Begin a session with an infill unit, if a GSM-R terminal is registered (3.5.6.8)."""
        if self._networks.registered(GSMR):
            self._sessions.add(contact, clause)
        else:
            self.log("radio", f"{contact} is not called, for want of a network", "3.5.6.8")

    def _terminate(self, contact: Contact) -> None:
        """End a session as ordered (3.9.3.16), without seeking a lost connection (3.5.4.3)."""
        if session := self._sessions.find(contact):
            if session.is_open and session.link != SafeConnection.up:
                self._sessions.end(session, "the session is given up", "3.5.4.3")
            else:
                self._sessions.terminate(session, "3.9.3.16")

    def _follow(self, area: InfillArea) -> None:
        """The unit is told of the entry, and of the main signal's group being missed (3.9.3.10)."""
        session = self._sessions.find(area.contact)
        if session and session.is_open and area.informed is not session:
            area.informed = session
            self._inform(area, codes.Q_INFILL.enter)
        announced = self._announced.find(area.main_signal) is not None
        if area.announced and not announced:
            self._leave(area)
        area.announced = announced

    def _leave(self, area: InfillArea) -> None:
        self._inform(area, codes.Q_INFILL.exit)
        self.area = None

    def _inform(self, area: InfillArea, what: codes.Q_INFILL) -> None:
        """Message 153 names the main signal, beside the train and its position (3.9.3.11)."""
        if area.informed and (group := area.main_signal):
            qualifier = self.standard.encode.Q_INFILL(what)
            values = {"NID_C": group.nid_c, "NID_BG": group.nid_bg, "Q_INFILL": qualifier}
            area.informed.send(MessageDraft(self.standard.messages.RadioInfillRequest, values))

    def sense(self, sensed: Sensed) -> None:
        if not (self.area or self._ahead):
            sensed.expires.add(Data.radio_infill_area)

    def take(self, message: Message) -> None:
        """Follow the orders about radio infill, unless the train has no GSM-R (3.9.3.3)."""
        if self.area and message.medium == "balise" and message.group == self.area.main_signal:
            self._leave(self.area)
        if not self.equipment.gsmr_terminals:
            return
        for area in message.taken(packets.RadioInfillArea):
            self._store(area, message)
        for order in message.taken(packets.InfillSessionManagement):
            if self.standard.read.Q_RIU(order) == codes.Q_RIU.establish:
                self._call_neighbour(self._contact(order))
            else:
                self._terminate(self._contact(order))

    def _contact(self, order: packets.RadioInfillArea | packets.InfillSessionManagement) -> Contact:
        return Contact((order.NID_C, order.NID_RIU), telephone_number(self.standard, order), "riu")

    def _store(self, packet: packets.RadioInfillArea, message: Message) -> None:
        """Store an order, which replaces those for its location and beyond."""
        if message.anchor:
            distance = self.standard.read.D_INFILL(packet)
            calls = self.standard.read.Q_RIU(packet) == codes.Q_RIU.establish
            signal = GroupId(packet.NID_C_signal, packet.NID_BG) if calls else None
            order = InfillArea(self._contact(packet), message.anchor.at(distance), signal)
            earlier = (each for each in self._ahead if each.start.est < order.start.est)
            self._ahead = [*earlier, order]

    def _call_neighbour(self, contact: Contact) -> None:
        """Call a second unit beside that of the current area (3.9.3.6).

        This needs two terminals (3.9.3.6.1).
        """
        if self._networks.terminals < 2:
            self.log("ignored", f"the order to call {contact}: one terminal", "3.9.3.6.1")
            return
        sessions = self._sessions.of("riu")
        current = [self.area.contact] if self.area else [each.contact for each in sessions[:1]]
        kept = [each.peer for each in (contact, *current)]
        for session in sessions if len(sessions) > 1 else ():
            if session.contact.peer not in kept:
                self._sessions.terminate(session, "3.9.3.6")
        self._call(contact, "3.9.3.6")

    def forget(self, data: Data) -> None:
        if data == Data.radio_infill_area:
            self.area, self._ahead = None, []

    def cut(self, data: Data, beyond: Place | None) -> None:
        if data == Data.radio_infill_area:
            self._ahead = [each for each in self._ahead if beyond and each.start.est <= beyond.max]
            self.area = self.area if beyond else None

    def react(self) -> None:
        """Leaving level 1 ends all infill sessions (3.9.3.16, 3.5.3.8)."""
        if self.state.level != Level.L1 or self.state.mode in SILENT_MODES:
            self.forget(Data.radio_infill_area)
            for session in self._sessions.of("riu"):
                self._sessions.terminate(session, "3.9.3.16")
