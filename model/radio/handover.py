"""The handover of the train from one RBC to the next (3.15.1.3, 5.15)."""

from dataclasses import dataclass

from etcs.model.contract import Data, Mode, Sensed, Task, held, packets
from etcs.model.data.radio_networks import Contact
from etcs.model.data.system_version import OperatedVersion
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.position_reports import PositionReports
from etcs.model.radio.rbc_contacts import RbcContacts, session_orders
from etcs.model.radio.session_state import Session, SessionPhase
from etcs.model.radio.sessions import Sessions


@dataclass
class HandoverOrder:
    """An RBC transition order, and how far the train has got in carrying it out.

    Each step is taken once, whichever way the train then moves (A.3.5.1).
    """

    contact: Contact
    border: Place
    immediate: bool
    contact_only: bool = False
    """Whether the order only changes the stored contact, and leads to no handover."""
    substituted: bool = False
    """Whether the accepting RBC's contact has replaced the stored one."""
    front_passed: bool = False
    taken_over: bool = False
    rear_passed: bool = False


def _orders(
    message: Message, taken: bool
) -> list[packets.RbcTransition | packets.RbcTransitionFrmcs]:
    find = message.taken if taken else message.find
    return [*find(packets.RbcTransition), *find(packets.RbcTransitionFrmcs)]


class Handover(Function):
    """Carries out RBC transition orders, from the call to the accepting RBC to the border.

    There is one handover at a time: a new order replaces the stored one (3.15.1.3.2.2).
    """

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        contacts: RbcContacts,
        reports: PositionReports,
        position: TrainPosition,
        version: OperatedVersion,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._contacts, self._reports = sessions, contacts, reports
        self._position, self._version = position, version
        self.order: HandoverOrder | None = None
        self._drops = self._substitutes = self._passes = False
        self._buffering: Session | None = None

    # The order

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Say whether a session order names the accepting RBC, for exception [14] of 4.8.3."""
        if sensed.opens_session:
            accepting = [self._contacts.named(each) for each in _orders(message, taken=False)]
            accepting += [self.order.contact] if self.order else []
            orders = session_orders(message, taken=False)
            named = {contact.peer for contact in map(self._contacts.named, orders) if contact}
            sensed.names_accepting_rbc = any(each and each.peer in named for each in accepting)

    def take(self, message: Message) -> None:
        for packet in _orders(message, taken=True):
            contact = self._contacts.named(packet)
            if contact and message.anchor:
                distance = self.standard.read.D_RBCTR(packet)
                immediate = not (distance or held.D_REF(message.header))
                order = HandoverOrder(contact, message.anchor.at(distance), immediate)
                self._store(order, self._contacts.concerns_us(packet))

    def _store(self, order: HandoverOrder, with_session: bool) -> None:
        """Store an order. In shunting only its contact counts (4.4.8.1.5.3, 4.4.20.1.13)."""
        sessions, stored = self._sessions, self.order
        if stored and stored.contact.peer == order.contact.peer:
            stored.border, stored.immediate = order.border, order.immediate
            order = stored
        else:
            self._replace(stored)
            supervises = sessions.supervisor and sessions.supervisor is sessions.find(order.contact)
            order.contact_only = bool(supervises) or self.state.mode in (Mode.SH, Mode.PS)
        self.order = order
        if with_session and not (order.contact_only or order.taken_over):
            self._call(order.contact)

    def _call(self, contact: Contact) -> None:
        """Call the accepting RBC at once (3.15.1.3.1), keeping the supervisor (3.5.3.5.2.1)."""
        sessions = self._sessions
        if self._contacts.may_call(contact):
            sessions.begin_handover(contact, "3.15.1.3.1")
        for other in sessions.of("rbc"):
            if other not in (sessions.supervisor, sessions.accepting):
                sessions.terminate(other, "3.15.1.3.2.3")

    def _replace(self, stored: HandoverOrder | None) -> None:
        """End the handover that a new order replaces.

        The session with the RBC that does not supervise is terminated (3.15.1.3.2.3), unless the
        train is already in that RBC's area and only waits for its one terminal (3.15.1.3.2.4).
        """
        sessions, accepting = self._sessions, self._sessions.accepting
        if stored is None or accepting is None:
            return
        if stored.front_passed and accepting.phase == SessionPhase.waiting:
            if sessions.supervisor:
                sessions.terminate(sessions.supervisor, "3.15.1.3.2.4")
            sessions.end_handover(taken_over=True, keep_former=False)
        else:
            sessions.terminate(accepting, "3.15.1.3.2.3")
            sessions.end_handover(taken_over=False)
        self._note_accepting()

    # The border

    def is_watching(self) -> bool:
        return self.order is not None

    def update(self) -> None:
        self._drops = self._substitutes = self._passes = False
        if self.order:
            self._note_accepting()
            self._advance(self.order)
        self._note_version()

    def _note_accepting(self) -> None:
        """Have an accepting RBC's buffered messages dropped with its session or order (4.8.5.4)."""
        accepting = self._sessions.accepting
        if self._buffering and self._buffering is not accepting:
            self._drops = True
        self._buffering = accepting

    def _advance(self, order: HandoverOrder) -> None:
        active = self.state.active(Task.rbc_handover)
        beyond = self._position.has_reached(order.border)
        if not order.substituted and (order.immediate or (active and beyond)):
            self._substitute(order)
        if order.contact_only:
            self.order = None if order.substituted else order
        elif active:
            self._cross(order)

    def _substitute(self, order: HandoverOrder) -> None:
        """The accepting RBC's contact becomes the valid one (3.15.1.3.7)."""
        self._contacts.substitute(order.contact)
        order.substituted = self._substitutes = True

    def _cross(self, order: HandoverOrder) -> None:
        """Follow the train over the border, even with no balise group there (5.15.1.4)."""
        sessions = self._sessions
        if not order.front_passed and (
            order.immediate or self._position.front_beyond(order.border)
        ):
            order.front_passed = True
            self._reports.send(Task.report_rbc_border)  # 3.15.1.3.1
        accepting = sessions.accepting
        # What has come in before the border is filtered first, all but this cycle's message.
        if accepting and accepting.is_open and order.front_passed and len(self.inbox) < 2:
            self._take_over(order, accepting)
        straddles = order.front_passed and not order.rear_passed
        if straddles and self._position.rear_beyond(order.border):
            self._leave(order)
        if order.rear_passed and (order.taken_over or not sessions.all):
            self.order = None

    def _take_over(self, order: HandoverOrder, accepting: Session) -> None:
        """Let the accepting RBC supervise from the first report beyond the border (3.15.1.3.5).

        This holds even if the report is lost with the connection (3.5.4.5).
        """
        sessions = self._sessions
        accepting.report()
        sessions.end_handover(taken_over=True)
        self._buffering = None
        order.taken_over = self._passes = True
        self.log("radio", f"{accepting.contact} takes over", "3.15.1.3.5")

    def _leave(self, order: HandoverOrder) -> None:
        """Report the rear end's passage until told to end the session (3.15.1.3.9, 5.15.4.3)."""
        sessions, order.rear_passed = self._sessions, True
        self._reports.send(Task.report_rbc_border)
        session = sessions.former if order.taken_over else sessions.supervisor
        if session and session.is_open:
            sessions.await_termination_order(session, "3.15.1.3.9")
        elif session:
            sessions.terminate(session, "3.5.3.8")

    def _note_version(self) -> None:
        """The accepting RBC's version counts from the max safe front end's passage (3.17.2.8)."""
        sessions, order = self._sessions, self.order
        crossing = order and order.front_passed and not order.taken_over
        session = sessions.accepting if crossing else sessions.supervisor
        self._version.note_rbc(session.version if session else None)

    def sense(self, sensed: Sensed) -> None:
        sensed.drops_accepting_rbc, sensed.passes_rbc_border = self._drops, self._passes
        sensed.substitutes_rbc_contact = self._substitutes
        if (self.order is None or self.order.taken_over) and not sensed.passes_rbc_border:
            sensed.expires.add(Data.rbc_transition_order)

    # Deletion

    def forget(self, data: Data) -> None:
        order = self.order
        if data == Data.rbc_transition_order and order and not self._outlives(order):
            self._drop(order)

    def _outlives(self, order: HandoverOrder) -> bool:
        """Whether the order survives a deletion, because the rear end is still to be reported."""
        return order.taken_over and self.state.active(Task.rbc_handover)

    def cut(self, data: Data, beyond: Place | None) -> None:
        order = self.order
        ahead = order and not order.front_passed and (not beyond or order.border.max > beyond.max)
        if data == Data.rbc_transition_order and order and ahead:
            self._drop(order)

    def _drop(self, order: HandoverOrder) -> None:
        """Delete the order.

        The accepting RBC supervises if its contact is already the valid one.
        """
        sessions, self.order, self._buffering = self._sessions, None, None
        sessions.end_handover(taken_over=order.substituted)
