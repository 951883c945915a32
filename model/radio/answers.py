"""The train's answers to shortening requests, emergency stops and "track ahead free" requests."""

from etcs.model.contract import Content, Data, Dmi, Sensed, codes, messages
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.sessions import Sessions

_Use = codes.Q_EMERGENCYSTOP


class RbcAnswers(Function):
    """Tells the RBC what has become of its shortening requests and emergency stops.

    The decisions are taken elsewhere. A message that the filters reject gets no answer (A.3.3.2).
    """

    def __init__(self, kernel: Kernel, sessions: Sessions) -> None:
        super().__init__(kernel)
        self._sessions = sessions
        self._stops: list[tuple[Message, int, bool]] = []

    def take(self, message: Message) -> None:
        if message.peer is None:
            return
        signals, layouts = self.state.signals, self.standard.messages
        for request in message.taken(messages.ShorteningRequest):  # 3.8.6.1
            granted = signals.shortening_granted
            answer = layouts.ShorteningGranted if granted else layouts.ShorteningRejected
            self._sessions.send_to(message.peer, answer, T_TRAIN_request=request.T_TRAIN)
        for order in message.taken(messages.UnconditionalEmergencyStop):
            self._acknowledge(message, order.NID_EM, _Use.unconditional)
        for stop in message.taken(messages.ConditionalEmergencyStop):
            self._stops.append((message, stop.NID_EM, Content.stop_passed in signals.says))

    def react(self) -> None:
        for message, identifier, passed in self._stops:
            accepted = (
                _Use.authority_changed if message.notes.eoa_changed else _Use.authority_unchanged
            )
            self._acknowledge(message, identifier, _Use.rejected if passed else accepted)
        self._stops.clear()

    def _acknowledge(self, message: Message, identifier: int, outcome: _Use) -> None:
        """Answer an emergency message with its identifier and the use made of it (3.10.1.4)."""
        use = self.standard.encode.Q_EMERGENCYSTOP(outcome)
        if message.peer:
            layout = self.standard.messages.EmergencyStopAcknowledgement
            self._sessions.send_to(message.peer, layout, NID_EM=identifier, Q_EMERGENCYSTOP=use)


class TrackAheadFree(Function):
    """The RBC's request that the driver confirm that the track ahead is free."""

    def __init__(self, kernel: Kernel, sessions: Sessions, position: TrainPosition) -> None:
        super().__init__(kernel)
        self._sessions, self._position = sessions, position
        self._area: tuple[Place, Place] | None = None
        self._reached = False

    def start(self, start: Start) -> None:
        self.on_action(Dmi.confirm_track_ahead_free, self._confirm)

    @property
    def shown(self) -> bool:
        """Whether the request is displayed, which only some modes allow (4.4.11.1.9, 4.4.12.1.5,
        4.4.19.1.5).
        """
        return self._reached and self.state.offered(Dmi.show_taf_request)

    def _confirm(self, _: Entered) -> str | None:
        """Take the confirmed request off the display and tell the RBC (3.15.5.3, 3.15.5.4)."""
        if not self.shown:
            return "the RBC does not ask"
        self.forget(Data.taf_request)
        if session := self._sessions.serving:
            granted = self.standard.messages.TrackAheadFreeGranted
            self._sessions.send_to(session.contact.peer, granted)
        return None

    def is_watching(self) -> bool:
        return self._area is not None

    def update(self) -> None:
        """Show the request between two locations (3.15.5.2), each of which counts once (A.3.5.1).

        Staff Responsible (4.4.11.1.9) and On Sight (4.4.12.1.5) are among the modes that show it.
        """
        if self._area:
            front, (start, end) = self._position.front, self._area
            self._reached |= front >= start.est
            if front > end.est:
                self.forget(Data.taf_request)

    def sense(self, sensed: Sensed) -> None:
        if self._area is None:
            sensed.expires.add(Data.taf_request)

    def take(self, message: Message) -> None:
        """A new request replaces the stored one (3.15.5.6)."""
        if message.anchor is None:
            return
        for request in message.taken(messages.TrackAheadFreeRequest):
            start = message.anchor.at(self.standard.read.D_TAFDISPLAY(request))
            end = start + self.standard.read.L_TAFDISPLAY(request)
            self._area, self._reached = (start, end), False
            self.update()

    def forget(self, data: Data) -> None:
        if data == Data.taf_request:
            self._area, self._reached = None, False

    def cut(self, data: Data, beyond: Place | None) -> None:
        self.forget(data)
