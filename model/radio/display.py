"""What the driver sees of the radio."""

from etcs.model.contract import ConnectionEvent, ConnectionStatus, Data, Dmi, StartOfMission
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Outputs, RadioDisplay
from etcs.model.radio.answers import TrackAheadFree
from etcs.model.radio.contacts import Contacts
from etcs.model.radio.handover import Handover
from etcs.model.radio.indication import Indication
from etcs.model.radio.infill import RadioInfill
from etcs.model.radio.network_entry import NetworkEntry
from etcs.model.radio.networks import Networks
from etcs.model.radio.session import Session
from etcs.model.radio.sessions import Sessions


class Display(Function):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._sessions, self._question = board[Sessions], board[TrackAheadFree]
        self._entry = board[NetworkEntry]
        self._indication = Indication()
        self._shown = RadioDisplay()
        self._key: object = None

    def _relevant(self) -> Session | None:
        """The supervising RBC, the accepting one once the other is left behind (3.5.7.6), or the
        unit of the current infill area (3.5.7.7).
        """
        board, sessions = self.board, self._sessions
        order, area = board[Handover].order, board[RadioInfill].area
        if order and order.rear_passed and sessions.accepting:
            return sessions.accepting
        return sessions.find(area.contact) if area else None

    def react(self) -> None:
        """A failure in Start of Mission is shown until that ends."""
        self._key = None
        starting = self.board.signals.start_of_mission != StartOfMission.S0
        if not (starting or self._sessions.all):
            self._indication.note(self.board, ConnectionEvent.attempts_stopped)

    def show(self, outputs: Outputs) -> None:
        sessions = self._sessions
        if sessions.all and (session := sessions.supervisor or self._relevant()):
            self._indication = session.indication
        key = self._indication.status, self._question.shown, self._entry.on_offer
        if key != self._key or sessions.established or self.board.inputs.driver:
            self._key, self._shown = key, self._display(*key)
        outputs.radio_display = self._shown

    def _display(
        self, status: ConnectionStatus, asked: bool, on_offer: tuple[str, ...] | None
    ) -> RadioDisplay:
        """The status of the connection (3.5.7.1), and the radio data if it is valid (3.18.6.2)."""
        board, networks, contact = self.board, self.board[Networks], self.board[Contacts].contact
        valid = board.stored(Data.rbc_contact) and board.offered(Dmi.show_rbc_contact)
        network = networks.kind, networks.network
        return RadioDisplay(
            connection=str(status) if board.offered(Dmi.show_radio_connection) else None,
            network=network if board.offered(Dmi.show_radio_network) else None,
            contact=(contact.peer, contact.number) if contact and valid else None,
            track_ahead_free=asked,
            networks=on_offer,
        )
