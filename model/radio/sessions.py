"""Establishing, maintaining and terminating communication sessions (3.5.3 to 3.5.5)."""

import math
from typing import Any

from etcs.model.codec.bits import Bits
from etcs.model.codec.language import version_number
from etcs.model.codec.records import Header
from etcs.model.conditions.track_conditions import TrackConditions
from etcs.model.contract import ConnectionEvent, ConnectionStatus, Dmi, Mode, Sensed, StartOfMission
from etcs.model.data.radio_networks import GSMR, UNKNOWN_RBC, Contact, Peer, RadioNetworks
from etcs.model.data.system_version import OperatedVersion
from etcs.model.interface.cycle import RadioEvent
from etcs.model.kernel.function import Function, Kernel
from etcs.model.radio.session_state import (
    Awaited,
    ConnectionIndication,
    MessageDraft,
    Repetition,
    SafeConnection,
    Session,
    SessionPhase,
)

SILENT_MODES = (Mode.NP, Mode.SF, Mode.IS)
"""The modes in which the on-board keeps no session."""


class Sessions(Function):
    """Holds the sessions that have not ended, and manages their connections and timers.

    It also knows which RBC supervises the train, and the part that each plays in a handover.
    """

    def __init__(
        self,
        kernel: Kernel,
        networks: RadioNetworks,
        version: OperatedVersion,
        conditions: TrackConditions,
    ) -> None:
        super().__init__(kernel)
        self._networks, self._version, self._conditions = networks, version, conditions
        self._kernel = kernel
        self.all: list[Session] = []
        self.supervisor: Session | None = None
        self.accepting: Session | None = None
        """The session with the accepting RBC of a handover, until that RBC takes over."""
        self.former: Session | None = None
        """The session with the handing over RBC, once the accepting RBC has taken over."""
        self.received: list[tuple[Session, Bits]] = []
        self._requests: list[RadioEvent] = []
        self.established: list[Session] = []
        """The sessions that have been established in this cycle."""
        self.reconnected: list[Session] = []
        """The sessions whose connection has come back in this cycle."""
        self._in_hole = False

    # What the other functions use

    def _new_session(self, contact: Contact, **options: Any) -> Session:
        report = MessageDraft(self.standard.messages.TrainPositionReport)
        return Session(contact, ConnectionIndication(self._kernel), report, **options)

    def find(self, contact: Contact) -> Session | None:
        """Give the session with a peer, unless it is being terminated."""
        found = (s for s in self.all if _same_peer(s.contact, contact))
        return next((s for s in found if s.phase != SessionPhase.closing), None)

    def of(self, medium: str) -> list[Session]:
        """Give the sessions with RBCs ("rbc") or with radio infill units ("riu")."""
        return [session for session in self.all if session.contact.medium == medium]

    def open_rbcs(self) -> list[Session]:
        """Give the open sessions with RBCs, of which a handover has two."""
        return [session for session in self.of("rbc") if session.is_open]

    @property
    def serving(self) -> Session | None:
        """The session with the supervising RBC, if messages can be sent in it."""
        return self.supervisor if self.supervisor and self.supervisor.is_open else None

    def send_to(self, peer: Peer, layout: type[Header], **values: Any) -> None:
        """Send an RBC a message, if a session with it is open."""
        if session := self.find(Contact(peer)):
            session.send(MessageDraft(layout, values))

    def add(self, contact: Contact, clause: str, **options: Any) -> Session:
        """Begin a session, unless one with that peer is open or on its way (3.5.3.4.1)."""
        if (session := self.find(contact)) is None:
            self.all.append(session := self._new_session(contact, **options))
            self._log(session, "a session is to be established", clause)
        return session

    def resume(self, contact: Contact, version: str | None) -> None:
        """Start the run with a session that is already established."""
        session = self._new_session(contact, phase=SessionPhase.open, link=SafeConnection.up)
        session.version = version or self.standard.language.newest.version
        session.system = self._networks.systems_for(contact)[0]
        self._networks.prefer(session.system)
        session.indication.status = ConnectionStatus.connection_up
        self._equip(session)
        self.all, self.supervisor = [session], session
        self._version.note_rbc(session.version)

    def establish(self, contact: Contact, clause: str, **options: Any) -> None:
        """Begin a session with a new supervising RBC, and end those with other RBCs (3.5.3.5.2).

        An RBC that already has a part in a handover keeps it, and no session then ends.
        """
        session = self.add(contact, clause, **options)
        if session not in (self.supervisor, self.accepting, self.former):
            for other in self.of("rbc"):
                if other is not session:
                    self.terminate(other, "3.5.3.5.2")
            self.supervisor = session

    def begin_handover(self, contact: Contact, clause: str) -> None:
        """Give an RBC the part of the accepting one, and begin a session with it if need be."""
        self.accepting = self.add(contact, clause)
        if self.former is self.accepting:
            self.former = None
        self.accepting.stop_awaiting(Awaited.termination_order)

    def end_handover(self, taken_over: bool, keep_former: bool = True) -> None:
        """End the part of the accepting RBC. If it has taken over, it supervises from now on."""
        if taken_over and self.accepting:
            self.former = self.supervisor if keep_former else self.former
            self.supervisor = self.accepting
        self.accepting = None

    def transmit(self, session: Session, data: Bits) -> None:
        """Have the radio equipment send an encoded message in a session."""
        contact = session.contact
        self._requests.append(RadioEvent("data", contact.peer, data, contact.medium))

    def pop_requests(self) -> tuple[RadioEvent, ...]:
        """Give out what the radio equipment is asked to do in this cycle."""
        requests, self._requests = tuple(self._requests), []
        return requests

    def terminate(self, session: Session, clause: str) -> None:
        """End a session (3.5.5.1, 3.5.5.2), or give up establishing it (3.5.3.8)."""
        if session.phase in (SessionPhase.waiting, SessionPhase.opening):
            self.end(session, "the establishment is aborted", clause)
        elif session.is_open:
            self._log(session, "the session is to be terminated", clause)
            session.awaited.clear()
            session.send(draft := MessageDraft(self.standard.messages.SessionTermination))
            self.expect(session, Awaited.termination_ack, draft, "3.5.5.3.1")
            session.phase = SessionPhase.closing

    def terminate_all(self, clause: str) -> None:
        """Terminate every session, citing a clause in the log."""
        for session in self.all[:]:
            self.terminate(session, clause)

    def expect(self, session: Session, answer: Awaited, draft: MessageDraft, clause: str) -> None:
        """Repeat a message that has just been sent, until it is answered."""
        values = self.standard.values
        once = answer == Awaited.session_ack
        period, times = (values.T_session_ack, 1) if once else (values.T_repeat, values.N_repeat)
        if session.is_open:
            due = self.state.time + period
            session.awaited[answer] = Repetition(draft, clause, due, period, int(times))

    def await_termination_order(self, session: Session, clause: str) -> None:
        """Repeat the position report until the RBC orders the session to be terminated."""
        self.expect(session, Awaited.termination_order, session.plain_report, clause)

    def end(self, session: Session, why: str, clause: str) -> None:
        """Drop a session at once, with no message, and release its connection and its terminal."""
        self._log(session, why, clause)
        self._give_up(session)
        self._free_terminal(session)
        session.phase = SessionPhase.ended
        self.all.remove(session)
        self._pass_role(session, None)

    def reconnect(self, session: Session, clause: str) -> None:
        """Release the connection and set it up again, within the session."""
        self._log(session, "the connection is released, to be set up again", clause)
        self._release(session)
        session.indication.note(ConnectionEvent.released)
        self._await_connection(session)

    def accept_version(self, session: Session, version: str) -> None:
        """Answer the trackside's system version, which opens the session (step d of 3.5.3.7).

        In a session that is already open, only the report of it is repeated (3.5.4.7).
        """
        if session.phase == SessionPhase.opening:
            session.phase, session.deadline = SessionPhase.open, math.inf
            if self.standard.language.dialect(version) is None:
                self._refuse_version(session, version)
                return
            session.version = version
            self.established.append(session)
            self._log(session, f"the session is established in version {version}", "3.5.3.7")
        self._report_session(session)

    def _report_session(self, session: Session) -> None:
        """Report the session as established.

        From version 2.3 on, the report must be acknowledged (3.5.3.7.4, 6.6.3.4.1.2).
        """
        standard = self.standard
        numbers = [version_number(name) for name in reversed(standard.language.versions)]
        versions = standard.packets.SupportedVersions.of({"versions": numbers})
        draft = MessageDraft(standard.messages.SessionEstablished, packets=(versions,))
        session.send(draft)
        if not session.older_than("2.3"):
            self.expect(session, Awaited.session_ack, draft, "3.5.3.7.4")
        elif self.state.mode == Mode.SM:
            self.terminate(session, "6.6.3.4.1.3")

    def _refuse_version(self, session: Session, version: str) -> None:
        """End a session for which no supported version fits (3.17.3.7).

        A sleeping engine tells no driver (4.4.6.1.13).
        """
        session.send(MessageDraft(self.standard.messages.NoCompatibleVersion))
        text = f"trackside not compatible: {session.contact} has version {version}"
        self.log.notify(Dmi.show_incompatible_trackside, text, "3.5.3.7")
        self.terminate(session, "3.5.3.7")

    # The cycle

    def is_watching(self) -> bool:
        return bool(self.all)

    def update(self) -> None:
        state = self.state
        if self.established or self.reconnected:
            self.established, self.reconnected = [], []
        if self._conditions.in_radio_hole != self._in_hole:
            self._in_hole = self._conditions.in_radio_hole
            if self._in_hole:
                self._enter_hole()
        for event in state.inputs.radio:
            self._follow(event)
        for session in self.all[:]:
            unconnected = session.link is not SafeConnection.up
            if unconnected or session.awaited or state.time >= session.deadline:
                self._supervise(session)

    def sense(self, sensed: Sensed) -> None:
        if session := self.supervisor:
            sensed.session_open = session.version is not None

    def react(self) -> None:
        if self.all and self.state.mode in SILENT_MODES:
            for session in self.all[:]:
                self.end(session, f"the session is dropped in {self.state.mode}", "4.5.2")

    def call(self, session: Session) -> None:
        """Ask for a connection if it can be had, which it cannot in a radio hole (3.5.4.4)."""
        if not self._in_hole and not self._must_wait(session):
            self._request(session)

    # The safe connection

    def _must_wait(self, session: Session) -> bool:
        """Whether an earlier session with the same peer is still being terminated (3.5.3.4.2)."""
        earlier = self.all[: self.all.index(session)]
        return any(_same_peer(other.contact, session.contact) for other in earlier)

    def _request(self, session: Session) -> None:
        """Ask for a safe connection (step a of 3.5.3.7).

        A lost connection is sought by the same radio system (3.5.4.2).
        """
        contact = session.contact
        first = session.phase in (SessionPhase.waiting, SessionPhase.opening)
        if first:
            systems = self._networks.systems_for(contact)
            session.system = systems[session.failures % len(systems)]
        if not self._equip(session):
            return
        if session.phase == SessionPhase.waiting:
            session.phase = SessionPhase.opening
        if not first or (session.timed and not session.failures):
            self._time_attempts(session)
        session.link = SafeConnection.requested
        number = contact.number if session.system == GSMR else ""
        event = RadioEvent("connect", contact.peer, None, contact.medium, session.system, number)
        self._requests.append(event)

    def _time_attempts(self, session: Session) -> None:
        if session.indication.status != ConnectionStatus.connection_lost:
            session.indication.start_timer()

    def _equip(self, session: Session) -> bool:
        """Find a session its radio equipment, and say whether there is any.

        With one GSM-R terminal, the accepting RBC must wait for it (3.15.1.3.2).
        """
        networks = self._networks
        if session.system != GSMR or (session.terminal or 0) >= networks.terminals:
            self._free_terminal(session)
        if session.system != GSMR:
            return networks.registered(session.system)
        if session.terminal is None:
            session.terminal = networks.acquire()
        return session.terminal is not None

    def _free_terminal(self, session: Session) -> None:
        if session.terminal is not None:
            self._networks.free(session.terminal)
            session.terminal = None

    def _release(self, session: Session) -> None:
        if session.link != SafeConnection.down:
            contact, session.link = session.contact, SafeConnection.down
            self._requests.append(RadioEvent("disconnect", contact.peer, None, contact.medium))

    def _give_up(self, session: Session) -> None:
        events = [ConnectionEvent.released, ConnectionEvent.lost_for_good]
        if self.state.signals.start_of_mission == StartOfMission.S0:
            events.append(ConnectionEvent.attempts_stopped)
        session.indication.note(*events)
        self._release(session)

    def _enter_hole(self) -> None:
        """Stop all attempts to connect until the radio hole ends (3.5.3.8, 3.5.4.4)."""
        for session in self.all:
            if session.phase == SessionPhase.opening:
                self._give_up(session)
                session.phase = SessionPhase.waiting
                session.deadline, session.failures = math.inf, 0
            elif session.link != SafeConnection.up:
                self._give_up(session)

    def _follow(self, event: RadioEvent) -> None:
        """Act on an event from the radio, unless its connection was never asked for (3.5.2.5)."""
        linked = [s for s in self.of(event.medium) if s.link != SafeConnection.down]
        named = [s for s in linked if s.contact.peer == event.peer]
        session = next(iter(named or (s for s in linked if s.contact.peer == UNKNOWN_RBC)), None)
        if session is None:
            return
        if event.kind == "connected" and session.link == SafeConnection.requested:
            session.contact = session.contact._replace(peer=event.peer)
            self._connected(session)
        elif event.kind in ("failed", "lost"):
            self._disconnected(session)
        elif event.kind == "data" and session.link == SafeConnection.up:
            self.received.append((session, event.data or Bits()))

    def _connected(self, session: Session) -> None:
        session.link, session.deadline = SafeConnection.up, math.inf
        session.indication.note(ConnectionEvent.set_up)
        self._log(session, f"the connection is set up by {session.system}", "3.5.3.7")
        if session.phase != SessionPhase.opening:
            self.reconnected.append(session)
            return
        self._networks.prefer(session.system)  # 3.5.3.7.2
        session.outbox.append(MessageDraft(self.standard.messages.SessionInitiation))
        session.last_stamp = None
        session.deadline = self.state.time + self.standard.values.T_system_version

    def _disconnected(self, session: Session) -> None:
        """Note a failed or lost connection, to be sought in this cycle (3.5.3.7, 3.5.4.3)."""
        was_up, session.link = session.link == SafeConnection.up, SafeConnection.down
        if session.phase == SessionPhase.opening:
            self._attempt_failed(session)
        elif was_up:
            self._log(session, "the connection is lost", "3.5.4.1")
            self._await_connection(session)
            if self._in_hole:
                session.indication.note(ConnectionEvent.lost_in_hole)

    def _await_connection(self, session: Session) -> None:
        """The session outlives its connection for a while (3.5.4.1)."""
        limit = self.state.time + self.standard.values.T_maintain
        session.deadline = min(session.deadline, limit)

    def _attempt_failed(self, session: Session) -> None:
        session.failures, session.deadline = session.failures + 1, math.inf
        if session.indication.status == ConnectionStatus.connection_up:
            session.indication.note(ConnectionEvent.released)
        if session.failures >= session.attempts:
            self.end(session, f"no connection after {session.failures} attempts", "3.5.3.7")
            if self.state.signals.start_of_mission != StartOfMission.S0:
                session.indication.note(ConnectionEvent.last_attempt_failed)

    # The timers

    def _supervise(self, session: Session) -> None:
        time = self.state.time
        if time >= session.indication.expiry:
            session.indication.note(ConnectionEvent.timer_expired)
        for answer, repetition in list(session.awaited.items()):
            if time >= repetition.due and answer in session.awaited:
                self._repeat(session, answer, repetition)
        if time >= session.deadline and session.phase == SessionPhase.opening:
            self._start_again(session)
        elif time >= session.deadline and session.phase != SessionPhase.ended:
            self._lose(session)

    def _start_again(self, session: Session) -> None:
        self._log(session, "no system version has come: the set-up begins again", "3.5.3.7.3")
        self._release(session)
        session.indication.note(ConnectionEvent.released)
        session.deadline, session.failures = math.inf, 0

    def _lose(self, session: Session) -> None:
        """End a session whose connection stays lost, and try for a new one (3.5.4.2.1, 3.5.3.4)."""
        if session.is_open:
            renewed = self._renew(session)
            renewed.indication.status = session.indication.status
        self.end(session, "the connection has not come back: the session is over", "3.5.4.2.1")

    def _renew(self, session: Session) -> Session:
        renewed = self._new_session(session.contact, timed=False)
        # It keeps the turn for a terminal, before the accepting RBC (3.15.1.3.2).
        self.all.insert(self.all.index(session) + 1, renewed)
        # The peer keeps its part in a handover, whatever the stored contact is (3.15.1.3.8).
        self._pass_role(session, renewed)
        return renewed

    def _pass_role(self, session: Session, heir: Session | None) -> None:
        roles = self.supervisor, self.accepting, self.former
        self.supervisor, self.accepting, self.former = (heir if s is session else s for s in roles)

    def _repeat(self, session: Session, answer: Awaited, repetition: Repetition) -> None:
        if repetition.left:
            repetition.left -= 1
            repetition.due = self.state.time + repetition.period
            session.outbox.append(repetition.draft)
            self._log(session, f"{answer.value} is still awaited", repetition.clause)
        else:
            del session.awaited[answer]
            self._stop_waiting(session, answer, repetition.clause)

    def _stop_waiting(self, session: Session, answer: Awaited, clause: str) -> None:
        """Give up on an answer after the last repetition (5.6.4.1.2, 5.6.4.3, 5.11.4.1.2)."""
        if answer == Awaited.termination_ack:
            self.end(session, "the session is over, unacknowledged", "3.5.5.3.2")
        elif answer == Awaited.session_ack:
            self.terminate(session, "3.5.3.7.4.1")
            self._renew(session)
        elif answer != Awaited.manoeuvre:
            self.terminate(session, clause)

    def _log(self, session: Session, text: str, clause: str) -> None:
        contact = session.contact
        self.log("radio", f"{contact}: {text}", clause, peer=list(contact.peer))


def _same_peer(one: Contact, other: Contact) -> bool:
    return (one.peer, one.medium) == (other.peer, other.medium)
