"""What the driver sees of the radio."""

from etcs.model.contract import ConnectionEvent, ConnectionStatus, Data, Dmi, StartOfMission
from etcs.model.data.radio_networks import RadioNetworks
from etcs.model.interface.cycle import Outputs, RadioDisplay
from etcs.model.kernel.function import Function, Kernel
from etcs.model.radio.answers import TrackAheadFree
from etcs.model.radio.handover import Handover
from etcs.model.radio.network_entry import NetworkEntry
from etcs.model.radio.radio_infill import RadioInfill
from etcs.model.radio.rbc_contacts import RbcContacts
from etcs.model.radio.session_state import ConnectionIndication, Session
from etcs.model.radio.sessions import Sessions


class RadioStatusDisplay(Function):
    """Shows the connection status, the radio data and the "track ahead free" request."""

    def __init__(
        self,
        kernel: Kernel,
        sessions: Sessions,
        networks: RadioNetworks,
        contacts: RbcContacts,
        network_entry: NetworkEntry,
        handover: Handover,
        infill: RadioInfill,
        track_ahead_free: TrackAheadFree,
    ) -> None:
        super().__init__(kernel)
        self._sessions, self._networks, self._contacts = sessions, networks, contacts
        self._network_entry, self._handover, self._infill = network_entry, handover, infill
        self._track_ahead_free = track_ahead_free
        self._indication = ConnectionIndication(kernel)
        self._shown = RadioDisplay()
        self._key: object = None

    def _relevant(self) -> Session | None:
        """Give the session whose status is shown when no RBC supervises.

        It is that with the accepting RBC once the other is left behind (3.5.7.6), or that with the
        unit of the current infill area (3.5.7.7).
        """
        sessions = self._sessions
        order, area = self._handover.order, self._infill.area
        if order and order.rear_passed and sessions.accepting:
            return sessions.accepting
        return sessions.find(area.contact) if area else None

    def react(self) -> None:
        """Clear the status when no session is left, though not before Start of Mission ends."""
        self._key = None
        starting = self.state.signals.start_of_mission != StartOfMission.S0
        if not (starting or self._sessions.all):
            self._indication.note(ConnectionEvent.attempts_stopped)

    def is_watching(self) -> bool:
        return (
            bool(self._sessions.all)
            or self._track_ahead_free.is_watching()
            or self._network_entry.is_watching()
        )

    def show(self, outputs: Outputs) -> None:
        sessions = self._sessions
        if sessions.all and (session := sessions.supervisor or self._relevant()):
            self._indication = session.indication
        key = self._indication.status, self._track_ahead_free.shown, self._network_entry.on_offer
        if key != self._key or sessions.established or self.state.inputs.driver:
            self._key, self._shown = key, self._display(*key)
        outputs.radio_display = self._shown

    def _display(
        self, status: ConnectionStatus, asked: bool, on_offer: tuple[str, ...] | None
    ) -> RadioDisplay:
        """Compose the connection status (3.5.7.1), and the radio data if it is valid (3.18.6.2)."""
        state, networks, contact = self.state, self._networks, self._contacts.contact
        valid = state.stored(Data.rbc_contact) and state.offered(Dmi.show_rbc_contact)
        network = networks.kind, networks.network
        return RadioDisplay(
            connection=str(status) if state.offered(Dmi.show_radio_connection) else None,
            network=network if state.offered(Dmi.show_radio_network) else None,
            contact=(contact.peer, contact.number) if contact and valid else None,
            track_ahead_free=asked,
            networks=on_offer,
        )
