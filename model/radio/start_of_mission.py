"""The radio side of Start of Mission (5.4)."""

from typing import Any

from etcs.model.contract import Dmi, Information, Mission, Mode, Move, Sensed, Stage, StartOfMission
from etcs.model.data.radio_networks import RadioNetworks
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.radio.network_entry import NetworkEntry
from etcs.model.radio.rbc_contacts import RbcContacts
from etcs.model.radio.session_state import SafeConnection, Session, SessionPhase
from etcs.model.radio.sessions import Sessions
from etcs.model.radio.train_data_reports import TrainDataReports

_STEP = StartOfMission


class StartOfMissionRadio(Function):
    """Opens and ends the session with the RBC as the steps of Start of Mission ask (5.4.3.2)."""

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        networks: RadioNetworks,
        contacts: RbcContacts,
        network_entry: NetworkEntry,
        train_data_reports: TrainDataReports,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._networks, self._contacts = sessions, networks, contacts
        self._network_entry, self._train_data_reports = network_entry, train_data_reports
        self._rejected_by: Session | None = None
        self._desk_was_open = True

    def start(self, start: Start) -> None:
        if start.rbc and start.mode == Mode.SB:
            self.state.signals.start_of_mission = _STEP.S10

    def is_watching(self) -> bool:
        return self.state.mode == Mode.SB

    def update(self) -> None:
        if self._rejected_by and self._rejected_by.phase == SessionPhase.ended:
            self._rejected_by = None
            self.log.notify(Dmi.show_train_rejected, "the train is rejected", "5.4.3.2")

    def sense(self, sensed: Sensed) -> None:
        step = self.state.signals.start_of_mission
        if step == _STEP.S0 and self.state.mode == Mode.SB:
            sensed.session_opening = any(
                s.phase == SessionPhase.opening for s in self._sessions.all
            )
        elif step == _STEP.A31:
            session = self._sessions.supervisor
            sensed.session_fails = session is None or self._is_hopeless(session)
            sensed.session_open &= not sensed.session_fails

    def _is_hopeless(self, session: Session) -> bool:
        """Whether a session cannot open, for an incompatible version or for want of a network."""
        stuck = session.link == SafeConnection.down and not (
            session.is_open or self._networks.ready
        )
        return stuck or session.phase == SessionPhase.closing

    def take(self, message: Message) -> None:
        if message.accepted(Information.train_rejected) and (session := self._sessions.serving):
            self._rejected_by = session
            self._sessions.terminate(session, "5.4.3.2")

    def react(self) -> None:
        state, signals = self.state, self.state.signals
        if move := state.moves.get(Stage.start_of_mission):
            self._follow(move)
        opened, self._desk_was_open = not self._desk_was_open, signals.desk_open
        held_up = (
            state.mode == Mode.SB and signals.desk_open and signals.start_of_mission == _STEP.S0
        )
        if held_up and (opened or signals.mission != Mission.ending):
            for session in self._sessions.open_rbcs():
                self._sessions.terminate(session, "5.4.1.4")

    def _follow(self, move: Move[Any]) -> None:
        if move.source == _STEP.S4 and move.target in (_STEP.S5, _STEP.S10):
            self._network_entry.tell_failure()
        if move.target == _STEP.A31:
            self._open_session()
        elif move.target == _STEP.S0 and not self.state.signals.desk_open:
            self._sessions.terminate_all("5.4.3.2.2")
        elif move.source == _STEP.A31 and move.target != _STEP.S0:
            self._session_decided()

    def _open_session(self) -> None:
        """Call the RBC at step A31, with a limited number of attempts (3.5.3.4, 3.5.3.7)."""
        attempts = self.standard.values.N_connect
        if contact := self._contacts.pop_choice():
            self._sessions.establish(contact, "5.4.3.2", attempts=attempts, timed=False)
            if session := self._sessions.supervisor:
                session.attempts = attempts

    def _session_decided(self) -> None:
        if session := self._sessions.serving:
            self._train_data_reports.report_start_of_mission(session)
        else:
            self._sessions.terminate_all("5.4.3.2")
            self.log.notify(Dmi.show_radio_connection, "no session with the RBC", "5.4.3.2")
