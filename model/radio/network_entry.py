"""The driver's choice of radio network (3.18.4.3.6, and steps S3 and S5 of 5.4.3.2)."""

from typing import Literal

from etcs.model.contract import Dmi, Sensed, StartOfMission
from etcs.model.data.radio_networks import BOTH, FRMCS, GSMR, RadioNetworks
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Entered, Function, Kernel
from etcs.model.radio.session_state import SafeConnection
from etcs.model.radio.sessions import Sessions

_Outcome = Literal[
    "network changed", "registration failed", "one radio selected", "one radio declined"
]
_NOT_ON_OFFER = "that GSM-R network is not on offer"


class NetworkEntry(Function):
    """The dialogue in which the driver chooses the type of radio network and a GSM-R network."""

    def __init__(self, kernel: Kernel, sessions: Sessions, networks: RadioNetworks) -> None:
        super().__init__(kernel)
        self._sessions, self._networks = sessions, networks
        self.on_offer: tuple[str, ...] | None = None
        """The list of GSM-R networks from which the driver is to choose."""
        self._searching = False
        self._wanted: str | None = None
        self._noted: list[_Outcome] = []
        self._inputs: list[_Outcome] = []

    def start(self, start: Start) -> None:
        self.on_action(Dmi.enter_radio_network, self._enter)
        self.on_action(Dmi.select_one_radio, self._select_one_radio)
        self.on_action("decline_one_radio", self._decline_one_radio)

    def _enter(self, values: Entered) -> str | None:
        """Take a new type of network, or the wish for another GSM-R network (3.18.4.3.6)."""
        networks = self._networks
        kind = values.get("type", networks.kind)
        wanted = str(values["network"]) if "network" in values else None
        search = wanted is not None or bool(values.get("search"))
        if kind not in (FRMCS, BOTH, GSMR):
            return f"the type of network is none of {FRMCS}, {BOTH} and {GSMR}"
        if search and (kind == FRMCS or not networks.terminals):
            return "there is no GSM-R network to choose"
        if wanted is not None and not self.standard.variables.NID_MN.holds_digits(wanted):
            return _NOT_ON_OFFER
        if search or kind != networks.kind:
            self._sessions.terminate_all("3.18.4.3.6.1")
        self._searching, self._wanted, self.on_offer = search, wanted, None
        self._store(kind, None)
        if FRMCS in networks.needed() and not networks.registered(FRMCS):
            self._fail(FRMCS)
        return None

    def _search(self) -> None:
        """The terminals are asked for their list once no connection is left (3.18.4.3.6.2)."""
        if any(session.link != SafeConnection.down for session in self._sessions.all):
            return
        networks, wanted, found = self._networks, self._wanted, self.state.inputs.gsmr_networks
        if found is None:
            found = (wanted or networks.network,)
        self._searching, self._wanted = False, None
        if not found:
            self._fail(GSMR)
        elif wanted in found:
            self._store(networks.kind, wanted)
        else:
            self.on_offer = found
            if wanted is not None:
                why, name = f"{_NOT_ON_OFFER}: {wanted}", str(Dmi.enter_radio_network)
                self.log("refused", f"{name}: {why}", "3.18.4.3.6.2", action=name)

    def _store(self, kind: str, network: str | None) -> None:
        """Store the chosen network. A change puts the RBC contact in doubt (3.18.4.3.6.3)."""
        networks = self._networks
        if (kind, network or networks.network) != (networks.kind, networks.network):
            self._noted.append("network changed")
        networks.choose(kind, network, "3.18.4.3.6")

    def _fail(self, system: str) -> None:
        self.tell_failure((system,))
        if len(self._networks.needed()) == 1:
            self._noted.append("registration failed")

    def tell_failure(self, systems: tuple[str, ...] = ()) -> None:
        """Tell the driver that the registration with some radio systems has failed.

        If none is given, these are the systems that are needed and not registered.
        """
        networks = self._networks
        for system in systems or (s for s in networks.needed() if not networks.registered(s)):
            text = f"{system} network registration failed"
            self.log.notify(Dmi.show_registration_failure, text, "5.4.3.2")

    def _select_one_radio(self, _: Entered) -> str | None:
        """Take the driver's choice to run with only one of the two radio systems (5.4.3.2).

        At step S3 it leads to the question of S5, and at S5 it is the answer.
        """
        step, system = self.state.signals.start_of_mission, self._networks.one_left
        if system is None or step not in (StartOfMission.S3, StartOfMission.S5, StartOfMission.S0):
            return "there is no choice between one and two radio systems"
        if step == StartOfMission.S3:
            self.tell_failure()
        else:
            self._networks.run_with_one(system)
        self._noted.append("one radio selected")
        return None

    def _decline_one_radio(self, _: Entered) -> str | None:
        if self.state.signals.start_of_mission != StartOfMission.S5:
            return "the driver is not asked"
        self._noted.append("one radio declined")
        return None

    def is_watching(self) -> bool:
        return bool(self._searching or self.on_offer or self._noted or self._inputs)

    def update(self) -> None:
        if self._searching or self.on_offer:
            self._follow_entry()
        if self._noted or self._inputs:
            self._inputs, self._noted = self._noted, []

    def _follow_entry(self) -> None:
        """The entry ends when the train moves, the desk closes or the mode has no such entry."""
        state = self.state
        attended = state.inputs.powered and state.inputs.cab and state.standstill
        if not (attended and state.offered(Dmi.enter_radio_network)):
            self._searching, self._wanted, self.on_offer = False, None, None
        elif self._searching:
            self._search()

    def sense(self, sensed: Sensed) -> None:
        sensed.changes_radio_network = "network changed" in self._inputs
        sensed.registration_fails |= "registration failed" in self._inputs
        sensed.selects_one_radio = "one radio selected" in self._inputs
        sensed.declines_one_radio = "one radio declined" in self._inputs
