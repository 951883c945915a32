"""The radio data, and the reasons for establishing a session with an RBC (3.5.3.4, 3.18.4.3)."""

from typing import Any

from etcs.model.codec.records import Packet
from etcs.model.conditions.track_conditions import TrackConditions
from etcs.model.contract import (
    Data,
    Dmi,
    Level,
    Mode,
    Sensed,
    Standard,
    StartOfMission,
    Status,
    Task,
    codes,
    held,
    packets,
)
from etcs.model.data.radio_networks import (
    FRMCS,
    GSMR,
    SHORT_NUMBER,
    UNKNOWN_RBC,
    Contact,
    RadioNetworks,
)
from etcs.model.dmi.desk import Desk
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.radio.session_state import SessionPhase
from etcs.model.radio.sessions import Sessions

SessionOrder = packets.SessionManagement | packets.SessionManagementFrmcs
RbcOrder = SessionOrder | packets.RbcTransition | packets.RbcTransitionFrmcs


def telephone_number(standard: Standard, packet: Packet) -> str:
    """Give the telephone number in an order, which may be the short number (3.5.3.15).

    An order for FRMCS has no number.
    """
    raw, variable = held.NID_RADIO(packet), standard.variables.NID_RADIO
    return "" if raw is None else variable.digits(raw) or SHORT_NUMBER


def session_orders(message: Message, taken: bool) -> list[SessionOrder]:
    """Give the session management orders of a message: all, or those that were accepted."""
    find = message.taken if taken else message.find
    return [*find(packets.SessionManagement), *find(packets.SessionManagementFrmcs)]


class RbcContacts(Function):
    """Holds the RBC contact, and calls that RBC when the driver or the trackside asks for it.

    `contact` is the one stored RBC contact (3.18.4.3.1). The spec says whether it is valid.
    """

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        networks: RadioNetworks,
        desk: Desk,
        conditions: TrackConditions,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._networks, self._desk = sessions, networks, desk
        self._conditions = conditions
        self.contact: Contact | None = None
        self._chosen: Contact | None = None
        """What the driver has last selected."""
        self._in_hole = False

    def start(self, start: Start) -> None:
        self.on_action(Dmi.enter_rbc_contact, self._enter_contact)
        if start.rbc:
            self.contact = Contact(start.rbc, SHORT_NUMBER)
            status = Status.invalid if start.mode == Mode.NP else Status.valid
            self.state.signals.status[Data.rbc_contact] = status
        if self.contact and start.mode != Mode.NP:
            self._sessions.resume(self.contact, start.system_version)

    def call(self, clause: str, **options: Any) -> bool:
        """Establish a session with the stored RBC, and say whether that has begun.

        It needs a valid contact and a registered network.
        """
        if not (self.contact and self.state.stored(Data.rbc_contact) and self._networks.ready):
            return False
        self._sessions.establish(self.contact, clause, **options)
        return True

    def substitute(self, contact: Contact) -> None:
        """Store the contact of the accepting RBC in place of the former one (3.15.1.3.7)."""
        self.contact = contact

    def pop_choice(self) -> Contact | None:
        """Give the RBC that Start of Mission is to call: the driver's choice, or the stored one."""
        chosen, self._chosen = self._chosen, None
        return chosen or self.contact

    def may_call(self, contact: Contact) -> bool:
        """Whether a network is registered by which to call an RBC. If none is, log it (3.5.6.7)."""
        networks = self._networks
        if networks.ready and any(map(networks.registered, networks.systems_for(contact))):
            return True
        self.log("radio", f"{contact} is not called, for want of a network", "3.5.6.7")
        return False

    def named(self, order: RbcOrder) -> Contact | None:
        """Give the RBC that an order names, which may be the last known one (3.5.3.13)."""
        if self.standard.read.NID_RBC(order) is None:
            return self.contact
        return Contact((order.NID_C, order.NID_RBC), telephone_number(self.standard, order))

    def concerns_us(self, order: RbcOrder) -> bool:
        """Whether an order applies to this engine, as not all do in Sleeping (3.5.2.6.1,
        4.4.6.1.10).
        """
        return self.state.mode != Mode.SL or self.standard.read.Q_SLEEPSESSION(order)

    # The driver

    def _enter_contact(self, values: Entered) -> str | None:
        """Take the driver's choice among the three options of step S3 (3.18.4.3.2).

        The short number needs no RBC identity (3.5.3.11).
        """
        networks = self._networks
        if self.state.level != Level.L2:
            return "the level is not 2"
        if not networks.ready:
            return "the radio network is not registered"
        if values.get("short"):
            if networks.kind == FRMCS or not networks.registered(GSMR):
                return "the short number needs GSM-R"
            chosen: Contact | str | None = Contact(UNKNOWN_RBC, SHORT_NUMBER)
        else:
            chosen = self._typed(values) if "rbc" in values else self.contact
        if not isinstance(chosen, Contact):
            return chosen or "no RBC contact is stored"
        self._chosen = chosen
        self.contact = None if chosen.peer == UNKNOWN_RBC else chosen
        return None

    def _typed(self, values: Entered) -> Contact | str:
        """Give the contact that the driver has typed, or the reason for refusing it.

        The ranges are those of the variables (3.18.4.3.5).
        """
        variables, peer = self.standard.variables, values["rbc"]
        highest = (variables.NID_C.mask, variables.NID_RBC.largest)
        whole = isinstance(peer, tuple | list) and [type(part) for part in peer] == [int, int]
        if not whole or not all(0 <= n <= most for n, most in zip(peer, highest, strict=True)):
            return "the RBC is not a pair of NID_C and NID_RBC"
        if self._networks.needed() == (FRMCS,):
            return Contact(tuple(peer))
        number = str(values.get("number", ""))
        if not variables.NID_RADIO.holds_digits(number):
            return "the telephone number is missing, too long or not made of digits"
        return Contact(tuple(peer), number)

    # The cycle

    def update(self) -> None:
        for session in self._sessions.established:
            if self.contact is None and session is self._sessions.supervisor:
                self.contact = session.contact  # 3.18.4.3.4
        if self._conditions.in_radio_hole != self._in_hole:
            self._in_hole = self._conditions.in_radio_hole
            if not self._in_hole and self.state.level == Level.L2:
                self._leave_hole()

    def _leave_hole(self) -> None:
        """Call the RBC at the end of a radio hole, by item e of 3.5.3.4.

        This is done even if the last session is still being terminated (3.5.3.4.2).
        """
        state, session = self.state, self._sessions.supervisor
        unconnected = session is None or session.phase == SessionPhase.closing
        if unconnected and state.active(Task.report_session) and state.mode != Mode.SH:
            self.call("3.5.3.4")

    def describe(self, message: Message, sensed: Sensed) -> None:
        """An order for a last known RBC that is not known is ignored (3.5.3.13.1)."""
        for order in session_orders(message, taken=False):
            sensed.opens_session &= self.concerns_us(order) and self.named(order) is not None

    @property
    def _entered(self) -> bool:
        action = self._desk.action
        return action is not None and action.name == Dmi.enter_rbc_contact

    def sense(self, sensed: Sensed) -> None:
        sensed.enters_rbc_contact = self._entered

    def take(self, message: Message) -> None:
        for order in session_orders(message, taken=True):
            if (contact := self.named(order)) is None or not self.concerns_us(order):
                continue
            if self.standard.read.Q_RBC(order) == codes.Q_RBC.establish:
                self._obey(contact)
            elif session := self._sessions.find(contact):
                self._sessions.terminate(session, "3.5.5.1")

    def _obey(self, contact: Contact) -> None:
        """Store an ordered contact, and call it unless shunting (4.4.8.1.5.2, 4.4.20.1.12)."""
        self.contact = contact
        if self.state.mode not in (Mode.SH, Mode.PS) and self.may_call(contact):
            self._sessions.establish(contact, "3.5.3.4")

    def forget(self, data: Data) -> None:
        if data == Data.rbc_contact:
            self.contact = None

    def react(self) -> None:
        """Outside Start of Mission, the driver's choice is called at once (3.5.3.4)."""
        starting = self.state.signals.start_of_mission != StartOfMission.S0
        if self._entered and self._chosen and not starting:
            self._sessions.establish(self._chosen, "3.5.3.4", timed=False)
            self._chosen = None
