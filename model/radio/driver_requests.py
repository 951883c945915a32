"""The driver's requests for modes that the RBC must grant (5.6, 5.21)."""

from typing import Any

from etcs.model.contract import (
    Dmi,
    Information,
    Mode,
    Move,
    RadioRequest,
    Sensed,
    Stage,
    held,
    messages,
)
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.messages import Message
from etcs.model.radio.session_state import Awaited, MessageDraft, Session
from etcs.model.radio.sessions import Sessions
from etcs.model.radio.train_packets import TrainPackets


class DriverRequests(Function):
    """Asks the RBC for Shunting (5.6.2.2) or Supervised Manoeuvre (5.21.2.2) for the driver."""

    def __init__(self, kernel: Kernel, sessions: Sessions, train_packets: TrainPackets) -> None:
        super().__init__(kernel)
        self._sessions, self._train_packets = sessions, train_packets
        self._unanswered = False

    def is_watching(self) -> bool:
        return RadioRequest.waiting in (
            self.state.signals.shunting_request,
            self.state.signals.manoeuvre_request,
        )

    def update(self) -> None:
        """Tell the driver when no answer can come any more (5.6.4.1.2, 5.21.4.1)."""
        signals = self.state.signals
        self._unanswered = False
        if self._is_given_up(signals.shunting_request, Awaited.shunting):
            self._tell(Dmi.show_sh_unanswered, "Shunting request not answered", "5.6.4.1.2")
        if self._is_given_up(signals.manoeuvre_request, Awaited.manoeuvre):
            self._tell(Dmi.show_sm_unanswered, "SM request not answered", "5.21.4.1")

    def _is_given_up(self, request: RadioRequest, answer: Awaited) -> bool:
        session = self._sessions.serving
        return request == RadioRequest.waiting and not (session and answer in session.awaited)

    def _tell(self, item: Dmi, text: str, clause: str) -> None:
        self._unanswered = True
        self.log.notify(item, text, clause)

    def describe(self, message: Message, sensed: Sensed) -> None:
        """Say whether an answer quotes the latest request, for exception [14] of 4.8.4."""
        if (quoted := held.T_TRAIN_request(message.header)) is not None:
            shunting = message.has(messages.ShuntingAuthorised, messages.ShuntingRefused)
            layouts = self.standard.messages
            stamps = self._sessions.supervisor.stamps if self._sessions.supervisor else {}
            request = layouts.ShuntingRequest if shunting else layouts.ManoeuvreRequest
            sensed.answers_last_request = quoted == stamps.get(request)

    def sense(self, sensed: Sensed) -> None:
        sensed.request_unanswered = self._unanswered

    def take(self, message: Message) -> None:
        if message.accepted(Information.sh_refused):
            self.log.notify(Dmi.show_sh_refused, "Shunting refused", "5.6.2.2")
        if message.accepted(Information.sm_refused):
            self.log.notify(Dmi.show_sm_refused, "Supervised Manoeuvre refused", "5.21.2.2")
        if message.accepted(Information.sm_ma) and (session := self._sessions.serving):
            session.report()

    def react(self) -> None:
        state, session, layouts = self.state, self._sessions.serving, self.standard.messages
        if session and (move := state.moves.get(Stage.shunting_request)):
            request = MessageDraft(layouts.ShuntingRequest)
            self._ask(session, move, Awaited.shunting, request, "5.6.4.1.1")
        if session and (move := state.moves.get(Stage.manoeuvre_request)):
            defaults = () if state.mode == Mode.SM else (self._train_packets.default_train_data(),)
            contents = (self._train_packets.consist_length(), *defaults)
            request = MessageDraft(layouts.ManoeuvreRequest, packets=contents)
            self._ask(session, move, Awaited.manoeuvre, request, "5.21.4.1")

    def _ask(
        self, session: Session, move: Move[Any], answer: Awaited, request: MessageDraft, clause: str
    ) -> None:
        """Send a request, and repeat it while the procedure waits (5.6.4.1.1, 5.21.4.1)."""
        if move.target == RadioRequest.waiting:
            session.send(request)
            self._sessions.expect(session, answer, request, clause)
        else:
            session.stop_awaiting(answer)
