"""What each RBC is told of the train's integrity (3.6.5.2)."""

from collections import deque
from collections.abc import Iterator

from etcs.model.contract import Data, Dmi, Integrity, IntegrityEvent, Mode, Task
from etcs.model.data.train_data import TrainData
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.position.odometry import OdometerMark
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.session_state import Confirmation, Session, prevailing
from etcs.model.radio.sessions import Sessions


class TrainIntegrity(Function):
    """Keeps the train integrity status for each RBC, by evaluating the conditions of Table 2c."""

    def __init__(
        self, kernel: Kernel, sessions: Sessions, position: TrainPosition, train: TrainData
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._position, self._train = sessions, position, train
        self._by_driver = self._lost = self._data_valid = False
        self._length: float | None = None
        self._delay = self.equipment.integrity_delay
        self._past: deque[tuple[float, OdometerMark]] = deque()
        """Where the train was, as far back as a slow device can vouch for it."""

    def start(self, start: Start) -> None:
        self.on_action(Dmi.confirm_integrity, self._confirm)
        self._data_valid, self._length = start.train_data_valid, self._known_length()

    def note(self, session: Session, *events: IntegrityEvent) -> None:
        """Change a session's integrity status as Table 2b says for some events (3.6.5.2.5)."""
        tables, signals = self.standard.tables, self.state.signals
        if event := prevailing(signals, tables.integrity_rank, events, session.integrity):
            session.integrity = tables.integrity_target(signals, event).result

    def _confirm(self, _: Entered) -> str | None:
        """Take the driver's confirmation of integrity, which needs standstill (3.6.5.2.2)."""
        if not self.state.standstill:
            return "the train is moving"
        if not any(map(self._length_agreed, self._sessions.open_rbcs())):
            return "no RBC has acknowledged the train's length"
        self._by_driver = True
        return None

    def _known_length(self) -> float | None:
        """Give the train length, if it is known and not in doubt.

        A non-leading engine knows none (4.4.15.1.3), nor does one without data (4.4.7.1.6).
        """
        state = self.state
        known = state.stored(Data.train_data) or state.inputs.consist is not None
        doubted = state.mode in (Mode.NL, Mode.SL) or "length" in self._train.offered
        return self._train.length if known and not doubted else None

    def _length_agreed(self, session: Session) -> bool:
        state = self.state
        if self._known_length() is None:
            return False
        if state.stored(Data.train_data):
            return bool(session.train_data_acknowledged) and not session.train_data_sent
        return not (session.older_than("2.3") or state.signals.consist_length_unacknowledged)

    def is_watching(self) -> bool:
        return bool(self._delay or self.state.inputs.integrity) or any(
            session.integrity != Integrity.no_information for session in self._sessions.all
        )

    def update(self) -> None:
        sessions, report = self._sessions, self.state.inputs.integrity
        if self._delay:
            self._remember()
        if report or self._by_driver:
            self._lost = report == "lost" and self._known_length() is not None
        for session in sessions.all:
            if report or self._by_driver or session.integrity != Integrity.no_information:
                self._follow(session)
        for session in sessions.established:  # 3.6.5.2.6
            if self._lost:
                self.note(session, IntegrityEvent.device_lost)
        self._by_driver = False

    def _unbroken(self) -> bool:
        """Whether this cycle meets what condition [3] asks since the train was last known whole."""
        position = self._position
        located = self.state.stored(Data.train_position) and position.lrbg is not None
        return located and position.moved >= 0 and self._known_length() == self._length

    def _remember(self) -> None:
        time, past = self.state.time, self._past
        if not self._unbroken():
            past.clear()
        elif not past or time > past[-1][0]:
            past.append((time, self._position.frame.odometry.now()))
        while len(past) > 1 and self._is_old(past[1][0]):
            past.popleft()

    def _is_old(self, time: float) -> bool:
        return round(self.state.time - time, 6) >= self._delay

    def _confirmed_by_device(self) -> Confirmation | None:
        """Give the device's confirmation, which speaks of an earlier moment (3.6.5.2.4.1)."""
        position, past = self._position, self._past
        if self.state.inputs.integrity != "confirmed" or not self._unbroken():
            return None
        if not self._delay:
            return Confirmation.at(position, position.frame.odometry.now())
        return Confirmation.at(position, past[0][1]) if self._is_old(past[0][0]) else None

    def _follow(self, session: Session) -> None:
        before = session.integrity
        if not session.is_open or session.contact.medium != "rbc":
            return
        self.note(session, *self._confirmations(session), *self._events(session))
        task = {
            Integrity.by_driver: Task.report_integrity,
            Integrity.integrity_lost: Task.report_integrity_loss,
        }.get(session.integrity)
        if task and session.integrity != before and self.state.active(task):  # 3.6.5.1.4
            session.report()

    def _confirmations(self, session: Session) -> list[IntegrityEvent]:
        """Evaluate conditions [2] and [3], each of which renews the confirmed rear end."""
        position = self._position
        if not self._length_agreed(session):
            return []
        if self._by_driver:
            session.confirmation = Confirmation.at(position, position.frame.odometry.now())
            return [IntegrityEvent.driver_confirms]
        if (confirmation := self._confirmed_by_device()) and not self._too_long(confirmation):
            session.confirmation = confirmation
            return [IntegrityEvent.device_confirms]
        return []

    def _too_long(self, confirmation: Confirmation | None) -> bool:
        longest = self.standard.variables.L_TRAININT.largest
        return confirmation is not None and confirmation.length(self._position) > longest

    def _events(self, session: Session) -> Iterator[IntegrityEvent]:
        report = self.state.inputs.integrity
        conditions = {
            IntegrityEvent.device_lost: report == "lost" and self._lost,
            IntegrityEvent.device_unsure: report == "unknown",
            IntegrityEvent.length_changed: self._known_length() != self._length,
            IntegrityEvent.moved_backwards: self._position.moved < 0,
            IntegrityEvent.out_of_range: self._too_long(session.confirmation),
        }
        return (event for event, holds in conditions.items() if holds)

    def react(self) -> None:
        valid, length = self.state.stored(Data.train_data), self._known_length()
        conditions = {
            IntegrityEvent.data_invalidated: self._data_valid and not valid,
            IntegrityEvent.length_changed: length != self._length,
            IntegrityEvent.train_turned: self._position.turned,
        }
        self._data_valid, self._length = valid, length
        self._lost &= not conditions[IntegrityEvent.data_invalidated]
        if events := [event for event, holds in conditions.items() if holds]:
            self._past.clear()
            for session in self._sessions.all:
                self.note(session, *events)
